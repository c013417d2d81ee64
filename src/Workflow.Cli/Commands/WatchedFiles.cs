using Workflow.Engine.Storage;

namespace Workflow.Cli.Commands;

/// <summary>
/// The files that a pipeline was planned from, as they were then. Asking their stamps works on any file system.
/// </summary>
internal sealed class WatchedFiles
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(25);

    private readonly Dictionary<string, FileStamp> stamps = [];

    /// <summary>To be called before a run, so that what is saved during it is seen.</summary>
    public void Renew()
    {
        foreach (string path in stamps.Keys)
        {
            stamps[path] = FileStamp.Of(path);
        }
    }

    public void Add(IEnumerable<string> paths)
    {
        foreach (string path in paths.Select(Path.GetFullPath))
        {
            stamps.TryAdd(path, FileStamp.Of(path));
        }
    }

    /// <summary>An editor may save in several steps, so it also waits until they rest.</summary>
    public async Task WaitForChangeAsync(CancellationToken cancellation)
    {
        bool HasChanged() => stamps.Any(file => FileStamp.Of(file.Key) != file.Value);
        while (!HasChanged())
        {
            await Task.Delay(Pause, cancellation);
        }

        do
        {
            Renew();
            await Task.Delay(Pause, cancellation);
        } while (HasChanged());
    }
}
