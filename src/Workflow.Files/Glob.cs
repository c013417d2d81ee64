namespace Workflow.Files;

/// <summary>
/// Finds files by a pattern with <c>*</c>, <c>?</c> and <c>**</c>. Paths have '/' between their parts, and are absolute
/// or relative to one folder.
/// </summary>
internal sealed class Glob(string baseFolder)
{
    private static readonly EnumerationOptions CaseSensitive = new() { MatchCasing = MatchCasing.CaseSensitive };
    private static readonly EnumerationOptions Visible = new() { AttributesToSkip = FileAttributes.Hidden };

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

        return Subfolders(folder).Select(found => found.TrimEnd('/'));
    }

    /// <summary>
    /// A folder and all below it, each once. Links come last, and lead neither to a folder that was found nor back up.
    /// </summary>
    private IEnumerable<string> Subfolders(string top)
    {
        HashSet<string> found = [];
        var pending = new PriorityQueue<string, (int Links, string Path)>(
            Comparer<(int Links, string Path)>.Create(
                (a, b) => a.Links != b.Links ? a.Links - b.Links : string.CompareOrdinal(a.Path, b.Path)
            )
        );
        string root = Resolved(PathOf(top));
        pending.Enqueue(top, (0, top));
        while (pending.TryDequeue(out string? folder, out (int Links, string) way))
        {
            string real = Resolved(PathOf(folder));
            bool leadsUp = real != root && root.StartsWith(WithSeparator(real), StringComparison.Ordinal);
            if (leadsUp || !found.Add(real))
            {
                continue;
            }

            yield return folder;
            foreach (DirectoryInfo inner in new DirectoryInfo(PathOf(folder)).EnumerateDirectories("*", Visible))
            {
                string path = $"{folder}{inner.Name}/";
                pending.Enqueue(path, (way.Links + (inner.LinkTarget is null ? 0 : 1), path));
            }
        }
    }

    private static string WithSeparator(string folder) =>
        Path.EndsInDirectorySeparator(folder) ? folder : folder + Path.DirectorySeparatorChar;

    /// <summary>A full path without links.</summary>
    private static string Resolved(string path)
    {
        var folder = new DirectoryInfo(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)));
        if (folder.Parent is null)
        {
            return folder.FullName;
        }

        string parent = Resolved(folder.Parent.FullName);
        string own = Path.Combine(parent, folder.Name);
        return new DirectoryInfo(own).LinkTarget is { } target ? Resolved(Path.Combine(parent, target)) : own;
    }
}
