using System.Globalization;
using System.Text;
using System.Text.Unicode;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Engine.Yaml;

/// <summary>Reads a pipeline or a model as editors save it: UTF-8, UTF-16 or UTF-32, with any line ending.</summary>
public static class SourceFile
{
    private const int LargestFile = 16 << 20;

    /// <exception cref="IOException">With a message for the user.</exception>
    /// <exception cref="MistakeException">If the file is not text in one of those encodings.</exception>
    public static Source Read(string path, string name)
    {
        if (!File.Exists(path))
        {
            string folder = Path.GetDirectoryName(Path.GetFullPath(path)) ?? "";
            string? near = Directory.Exists(folder) ? Wording.DidYouMean(Path.GetFileName(path), Directory.EnumerateFiles(folder, "*.y*ml").Select(file => Path.GetFileName(file))) : null;
            throw new IOException(Directory.Exists(path) ? $"{name} is a folder. Name a .yaml file in it." : $"there is no file {name}. {near ?? "Check the path."}");
        }

        return new FileInfo(path).Length <= LargestFile
            ? Decode(File.ReadAllBytes(path), name)
            : throw new IOException($"{name} is larger than {LargestFile >> 20} MB. A pipeline holds settings; give large arrays as tables.");
    }

    public static Source Decode(byte[] bytes, string name)
    {
        Encoding? wide = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };
        string text = (wide ?? Encoding.UTF8).GetString(bytes).TrimStart('\uFEFF').Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');

        // Text pasted from a page brings no-break and other spaces, which YAML would take for letters.
        var source = new Source(name, string.Concat(text.Select(c => char.GetUnicodeCategory(c) == UnicodeCategory.SpaceSeparator ? ' ' : c)));
        return wide is not null || Utf8.IsValid(bytes)
            ? source
            : throw new MistakeException(new Place(source, source.Text.IndexOf('\uFFFD', StringComparison.Ordinal), 1), "this file is not UTF-8 text", "Save it again with the encoding UTF-8.");
    }
}
