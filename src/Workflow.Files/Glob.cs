namespace Workflow.Files;

/// <summary>
/// Finds files by a pattern with <c>*</c>, <c>?</c> and <c>**</c>. Paths have '/' between their parts, and are absolute
/// or relative to one folder.
/// </summary>
internal sealed class Glob(string baseFolder)
{
    private static readonly EnumerationOptions CaseSensitive = new() { MatchCasing = MatchCasing.CaseSensitive };
    private static readonly EnumerationOptions VisibleSubfolders = new()
    {
        RecurseSubdirectories = true,
        AttributesToSkip = FileAttributes.Hidden | FileAttributes.ReparsePoint,
    };

    public static bool IsPattern(string text) => text.AsSpan().ContainsAny('*', '?');

    /// <summary>A path by which the file can be opened.</summary>
    public string PathOf(string relative) => Path.Combine(baseFolder.Length == 0 ? "." : baseFolder, relative);

    /// <summary>In order, each spelt as the pattern spells it.</summary>
    public IEnumerable<string> Files(string pattern)
    {
        string root = Path.GetPathRoot(pattern) ?? "";
        IEnumerable<string> paths = [root];
        foreach (string part in pattern[root.Length..].Split('/'))
        {
            paths = paths.SelectMany(folder => Descend(WithSlash(folder), part));
        }

        return paths.Where(path => File.Exists(PathOf(path))).Order(StringComparer.Ordinal);
    }

    private static string WithSlash(string folder) =>
        folder.Length == 0 || folder.EndsWith('/') ? folder : $"{folder}/";

    private IEnumerable<string> Descend(string folder, string part)
    {
        if (!IsPattern(part))
        {
            return [folder + part];
        }

        string path = PathOf(folder);
        if (!Directory.Exists(path))
        {
            return [];
        }

        if (part != "**")
        {
            return Directory
                .EnumerateFileSystemEntries(path, part, CaseSensitive)
                .Select(found => folder + Path.GetFileName(found));
        }

        return Directory
            .EnumerateDirectories(path, "*", VisibleSubfolders)
            .Select(found => folder + Path.GetRelativePath(path, found).Replace('\\', '/'))
            .Prepend(folder.TrimEnd('/'));
    }
}
