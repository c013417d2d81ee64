using Workflow.Engine.Planning;
using Workflow.Engine.Storage;

namespace Workflow.Engine.Results;

/// <summary>
/// A folder of results is named after its pipeline's file, so two pipelines of one name would take each other's results
/// for stale ones. The journal says whose they are. A pipeline that was moved keeps them, since its old file is gone.
/// </summary>
internal static class ResultsOwner
{
    /// <exception cref="InvalidDataException">If the results are another pipeline's.</exception>
    public static void Require(Journal journal, Pipeline pipeline, CacheFolder cache, string results)
    {
        if (OtherOwner(journal, pipeline, cache) is not { } other)
        {
            return;
        }

        // A plain copy computes the same results.
        bool isCopy = pipeline.Sources.Files.Count == 0 && Digest.OfFile(other) == Digest.OfFile(pipeline.Path);
        if (!isCopy && CacheFolder.List(results).Length > 0)
        {
            throw new InvalidDataException(
                $"{results} holds the results of {Path.GetRelativePath(".", other)}, another pipeline of the "
                    + "same name. Rename one of them, name another folder with --results, or remove that folder"
            );
        }
    }

    public static void Record(Journal journal, Pipeline pipeline, CacheFolder cache) =>
        journal.Owner = Path.GetRelativePath(cache.Name, pipeline.Path);

    private static string? OtherOwner(Journal journal, Pipeline pipeline, CacheFolder cache)
    {
        string owner = Path.GetFullPath(Path.Combine(cache.Name, journal.Owner));
        return File.Exists(owner) && FileStamp.Of(owner) != FileStamp.Of(pipeline.Path) ? owner : null;
    }
}
