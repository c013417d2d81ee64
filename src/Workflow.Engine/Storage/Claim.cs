using System.Text;

namespace Workflow.Engine.Storage;

/// <summary>
/// Lets one process at a time do something, without a lock. Each puts a file with its mark into a folder, and then
/// looks for those of others. Two that come at once may both stand back, but never both go on.
/// </summary>
internal sealed class Claim : IDisposable
{
    private const string Ending = ".claim";

    /// <summary>A claim of another machine counts until it has not been touched for so long.</summary>
    private static readonly TimeSpan RemoteLifetime = TimeSpan.FromHours(1);

    private readonly string path;
    private readonly Heartbeat heartbeat;

    private Claim(string path)
    {
        this.path = path;
        heartbeat = new Heartbeat(path);
    }

    /// <summary>Null if another process has it.</summary>
    public static Claim? TryTake(string folder)
    {
        // The mark is the file's name, so that it is whole at once and needs no room on a full disk.
        string mark = Convert.ToHexString(Encoding.UTF8.GetBytes($"{ProcessMark.Current}"));
        string path = Path.Combine(folder, $"{mark}.{Random.Shared.Next():x}{Ending}");
        File.OpenHandle(path, FileMode.CreateNew, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete).Dispose();
        var claim = new Claim(path);
        string[] others = [.. CacheFolder.List(folder, $"*{Ending}").Where(other => other != path)];
        if (others.Any(IsLive))
        {
            claim.Dispose();
            return null;
        }

        Array.ForEach(others, File.Delete);
        return claim;
    }

    public static bool IsTaken(string folder) => CacheFolder.List(folder, $"*{Ending}").Any(IsLive);

    public void Dispose()
    {
        heartbeat.Dispose();
        if (File.Exists(path))
        {
            File.Delete(path);
        }
    }

    private static bool IsLive(string path)
    {
        string mark = Path.GetFileName(path).Split('.')[0];
        bool isMark = mark.Length % 2 == 0 && mark.All(char.IsAsciiHexDigit);
        bool? isAlive = isMark
            ? ProcessMark.Parse(Encoding.UTF8.GetString(Convert.FromHexString(mark)))?.IsAlive
            : false;
        return isAlive ?? Heartbeat.AgeOf(path) < RemoteLifetime;
    }
}
