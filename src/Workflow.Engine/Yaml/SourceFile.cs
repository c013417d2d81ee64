using System.Globalization;
using System.Text.RegularExpressions;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Engine.Yaml;

/// <summary>Reads a pipeline or a model as editors save it, and as it is pasted from a page.</summary>
public static partial class SourceFile
{
    private const int LargestFile = 16 << 20;

    /// <exception cref="IOException">With a message for the user.</exception>
    public static byte[] Read(string path)
    {
        if (!File.Exists(path))
        {
            throw new IOException(ExplainMissing(path));
        }

        // A pipe or a device does not tell its length.
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        var bytes = new byte[file is { CanSeek: true, Length: > 0 and <= LargestFile } ? file.Length : LargestFile + 1];
        int length = file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        if (length > LargestFile)
        {
            throw new IOException(
                $"{path} is larger than {LargestFile >> 20} MB. A pipeline holds settings; give large arrays as tables."
            );
        }

        return bytes[..length];
    }

    public static Source Decode(byte[] bytes, string name)
    {
        string text = TextEncodings.Decode(bytes, TextEncodings.Guess(bytes));

        // Text pasted from a page brings other spaces, dashes and quotes, which YAML would take for letters.
        text = string.Concat(text.Select(c => char.GetUnicodeCategory(c) == UnicodeCategory.SpaceSeparator ? ' ' : c));
        string withDashes = LeadingDash().Replace(text, "$1- ");
        text = CurlyValue().Replace(withDashes, value => Straighten(value, withDashes));

        // Tabs are clear only where no line is indented with spaces alone.
        if (!text.Contains("\n ", StringComparison.Ordinal))
        {
            text = LeadingTabs().Replace(text, tabs => new string(' ', 2 * tabs.Length));
        }

        return new Source(name, text);
    }

    private static string ExplainMissing(string path)
    {
        if (Directory.Exists(path))
        {
            return $"{path} is a folder. Name a .yaml file in it.";
        }

        string folder = Path.GetDirectoryName(Path.GetFullPath(path)) ?? "";
        IEnumerable<string> others = Directory.Exists(folder) ? Directory.EnumerateFiles(folder, "*.y*ml") : [];
        string? near = Wording.DidYouMean(Path.GetFileName(path), others.Select(file => Path.GetFileName(file)));
        return $"there is no file {path}. {near ?? "Check the path."}";
    }

    /// <summary>Inside straight quotes, curly ones are part of the text.</summary>
    private static string Straighten(Match value, string text)
    {
        ReadOnlySpan<char> before = text.AsSpan(0, value.Index);
        char quote = value.Value[0] == '“' ? '"' : '\'';
        bool isInsideQuotes = before[(before.LastIndexOf('\n') + 1)..].Count(quote) % 2 == 1;
        return isInsideQuotes ? value.Value : $"{quote}{value.ValueSpan[1..^1]}{quote}";
    }

    [GeneratedRegex("""(?<=[:,-] |[\[{] ?|^ *)(“[^“”"\\\n]*”|‘[^‘’'\n]*’)(?= *($|[,\]}:#]))""", RegexOptions.Multiline)]
    private static partial Regex CurlyValue();

    [GeneratedRegex(@"^([ \t]*)[–−] ", RegexOptions.Multiline)]
    private static partial Regex LeadingDash();

    [GeneratedRegex(@"^\t+", RegexOptions.Multiline)]
    private static partial Regex LeadingTabs();
}
