using System.Globalization;

namespace Workflow.Engine.Storage;

/// <summary>
/// Where a cache keeps what.
/// <code>
/// v1/packs/RUN.records       the records that one run made, as frames
/// v1/packs/RUN.data          that run's recipes and all but its largest tables, end to end
/// v1/files/HASH              a large table
/// v1/scratch/RUN.N           large tables on their way in
/// v1/leases/RUN              that a run is at work, and what it uses
/// v1/journals/ID.journal     what a pipeline's last runs used and wrote
/// v1/journals/ID.receipt     how to tell that it has nothing to do
/// v1/jobs/SUBMISSION/        the tasks, script and logs of a job array
/// v1/*.claim                 that gc is at work
/// </code>
/// The number is the format of this layout. Each file of frames also begins with its own.
/// </summary>
internal sealed class CacheFolder
{
    public const int Format = 1;

    /// <exception cref="InvalidDataException">If a later version has used it.</exception>
    public CacheFolder(string path)
    {
        Name = path;
        Root = Path.GetFullPath(Path.Combine(path, $"v{Format}"));
        if (Directory.Exists(path))
        {
            foreach (string other in Directory.GetDirectories(path, "v*"))
            {
                RequireKnown(Path.GetFileName(other).AsSpan(1), $"the cache {path}");
            }
        }
    }

    /// <summary>As the user gave it.</summary>
    public string Name { get; }

    public string Root { get; }

    public string Packs => Path.Combine(Root, "packs");

    public string Files => Path.Combine(Root, "files");

    public string Scratch => Path.Combine(Root, "scratch");

    public string Leases => Path.Combine(Root, "leases");

    public string Journals => Path.Combine(Root, "journals");

    public string Jobs => Path.Combine(Root, "jobs");

    public static void RequireKnown(ReadOnlySpan<char> format, string what)
    {
        if (int.TryParse(format, CultureInfo.InvariantCulture, out int number) && number > Format)
        {
            throw new InvalidDataException(
                $"{what} has format {number}, and this version of workflow knows only format {Format}. "
                    + "Upgrade workflow, or name another folder with --cache"
            );
        }
    }

    /// <summary>In order, and none if the folder is not there.</summary>
    public static string[] List(string folder, string pattern = "*")
    {
        try
        {
            return Directory.Exists(folder)
                ? [.. Directory.GetFileSystemEntries(folder, pattern).Order(StringComparer.Ordinal)]
                : [];
        }
        catch (DirectoryNotFoundException)
        {
            return [];
        }
    }

    /// <summary>Gives the path back, once its folder exists.</summary>
    public static string Prepare(string path)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        return path;
    }

    public string RecordsOf(string pack) => Path.Combine(Packs, $"{pack}.records");

    public string DataOf(string pack) => Path.Combine(Packs, $"{pack}.data");

    public string FileOf(Digest hash) => Path.Combine(Files, $"{hash}");

    public string JournalOf(string id) => Path.Combine(Journals, $"{id}.journal");

    public string ReceiptOf(string id) => Path.Combine(Journals, $"{id}.receipt");

    /// <summary>
    /// Names what is kept about one folder of results. It is relative, so that a study can be moved together with its
    /// cache.
    /// </summary>
    public string IdOf(string results)
    {
        string relative = Path.GetRelativePath(Name, results).Replace('\\', '/');
        return Digest.Of(relative).ToString()[..32];
    }
}
