using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Workflow.Engine.Storage;

/// <summary>
/// Shows that a run is at work, and which keys it uses, so that gc spares them. The run holds a shared lock on the
/// file, which the system drops when the process ends in any way, and for which nobody waits. A killed run's lease goes
/// on naming the keys that it used, until its pipeline has run to the end.
/// </summary>
internal sealed class Lease : IDisposable
{
    /// <summary>Locks may not reach across machines, so a run on another counts as alive for so long.</summary>
    private static readonly TimeSpan RemoteLifetime = TimeSpan.FromDays(7);

    private readonly string path;
    private readonly Appender file;
    private readonly SafeFileHandle held;

    /// <param name="journal">The journal that will take over its keys, if any.</param>
    public Lease(string path, string journal)
    {
        this.path = path;
        file = new Appender(path);

        // On network file systems, .NET locks only what it opens for reading.
        held = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
        try
        {
            file.AppendFrame(Encoding.UTF8.GetBytes($"{Environment.MachineName}\n{journal}"));
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>Whether it stays when the run ends, since no journal names its keys.</summary>
    public bool OutlivesRun { get; set; }

    /// <summary>Whether its run is still at work, on this machine or perhaps on another.</summary>
    public static bool IsLive(string path)
    {
        if (IsLocked(path))
        {
            return true;
        }

        bool isRemote = Owner(path) is [var machine, _] && machine != Environment.MachineName;
        return isRemote && AgeOf(path) < RemoteLifetime;
    }

    /// <summary>Whether a process holds the file. An empty one is about to be locked, and must not be tried.</summary>
    public static bool IsLocked(string path)
    {
        try
        {
            if (new FileInfo(path) is not { Exists: true, Length: > 0 })
            {
                return AgeOf(path) < TimeSpan.FromMinutes(1);
            }

            File.OpenHandle(path, access: FileAccess.ReadWrite, share: FileShare.None).Dispose();
            return false;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return error is not FileNotFoundException;
        }
    }

    public static string? JournalOf(string path) => Owner(path).LastOrDefault();

    public static IEnumerable<Digest> KeysOf(string path) =>
        Entries(path)
            .Skip(1)
            .SelectMany(frame => frame.Chunk(Digest.Length))
            .Where(key => key.Length == Digest.Length)
            .Select(key => Digest.From(key));

    public void AddKeys(IEnumerable<Digest> keys)
    {
        foreach (Digest[] some in keys.Chunk(1 << 16))
        {
            file.AppendFrame(
                Binary.Write(writer =>
                {
                    foreach (Digest key in some)
                    {
                        writer.Write(key);
                    }
                })
            );
        }
    }

    public void Dispose()
    {
        file.Dispose();
        held.Dispose();
        if (!OutlivesRun)
        {
            File.Delete(path);
        }
    }

    private static TimeSpan AgeOf(string path) => DateTime.UtcNow - File.GetLastWriteTimeUtc(path);

    /// <summary>The machine and the journal, from the first frame.</summary>
    private static string[] Owner(string path) =>
        Entries(path).FirstOrDefault() is { } frame ? Encoding.UTF8.GetString(frame).Split('\n') : [];

    /// <summary>The file cannot be opened in the instant in which another process tries its lock.</summary>
    private static List<byte[]> Entries(string path)
    {
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                return [.. FramedFile.Read(path)];
            }
            catch (IOException) when (attempt < 10)
            {
                Thread.Sleep(10);
            }
        }
    }
}
