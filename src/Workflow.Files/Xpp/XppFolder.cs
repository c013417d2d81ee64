using Workflow.Engine.Planning;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Files.Xpp;

/// <summary>
/// Opens an .ode file and those that it names, so that they are in the archive and a change to one is seen.
/// </summary>
/// <param name="name">Of the .ode file, relative to the folder.</param>
internal sealed class XppFolder(Sources sources, string folder, string name) : IXppFiles
{
    public static bool IsOde(string path) => path.EndsWith(".ode", StringComparison.OrdinalIgnoreCase);

    /// <summary>Null if it has a mistake.</summary>
    public XppModel? Read(Scalar mention, Mistakes mistakes) =>
        mistakes.Try(() => Open(name, mention)) is { } source ? XppReader.Read(source, this, mistakes) : null;

    public Source Open(string file, Place mention)
    {
        string written = file.Replace('\\', '/');
        string relative = Path.IsPathRooted(written) ? written : name[..(name.LastIndexOf('/') + 1)] + written;
        return Open(relative, new Scalar(new Snippet(written, mention)), isKnownByPath: true);
    }

    private Source Open(string relative, Scalar mention, bool isKnownByPath = false)
    {
        try
        {
            string path = Path.Combine(folder, relative);
            sources.Add(new NamedFile(Path.GetFullPath(path), relative, mention) { IsKnownByPath = isKnownByPath });
            return sources.ReadText(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new MistakeException(
                mention.Place,
                $"the file cannot be read: {error.Message}",
                "A path is relative to the file in which it stands."
            );
        }
    }
}
