using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Workflow.Engine.Storage;

/// <summary>
/// Shows that a run is at work, and which keys it uses, so that gc spares them. It names the run's process. The run
/// also
/// holds a shared lock on it, for which nobody waits, and which is all that the leases of version 0.1 have. A killed
/// run's lease goes on naming the keys that it used, until its pipeline has run to the end.
/// </summary>
internal sealed class Lease : IDisposable
{
    /// <summary>A run on another machine counts as alive for so long after its last sign of life.</summary>
    private static readonly TimeSpan RemoteLifetime = TimeSpan.FromDays(7);

    private readonly string path;
    private readonly Appender file;
    private readonly SafeFileHandle held;
    private readonly Heartbeat heartbeat;

    /// <param name="journal">The journal that will take over its keys, if any.</param>
    public Lease(string path, string journal)
    {
        this.path = path;
        file = new Appender(path);

        // On network file systems, .NET locks only what it opens for reading.
        held = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
        heartbeat = new Heartbeat(path);
        try
        {
            file.AppendFrame(Encoding.UTF8.GetBytes($"{ProcessMark.Current}\n{journal}"));
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>Whether it stays when the run ends, since no journal names its keys.</summary>
    public bool OutlivesRun { get; set; }

    /// <summary>The last frame of a lease that its run has given up. It is too short for a key.</summary>
    private static ReadOnlySpan<byte> Ended => "ended"u8;

    /// <summary>Whether its run is still at work, on this machine or perhaps on another.</summary>
    public static bool IsLive(string path)
    {
        if (IsLocked(path))
        {
            return true;
        }

        List<byte[]> entries = Entries(path);
        if (entries.Count == 0)
        {
            return Heartbeat.AgeOf(path) < TimeSpan.FromMinutes(1);
        }

        string owner = Encoding.UTF8.GetString(entries[0]).Split('\n')[0];
        bool? isAlive = owner == Environment.MachineName ? false : ProcessMark.Parse(owner)?.IsAlive;
        return !Ended.SequenceEqual(entries[^1]) && (isAlive ?? Heartbeat.AgeOf(path) < RemoteLifetime);
    }

    /// <summary>Whether a process holds the file. An empty one is about to be locked, and must not be tried.</summary>
    public static bool IsLocked(string path)
    {
        try
        {
            if (new FileInfo(path) is not { Exists: true, Length: > 0 })
            {
                return Heartbeat.AgeOf(path) < TimeSpan.FromMinutes(1);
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
        heartbeat.Dispose();
        if (OutlivesRun)
        {
            MarkEnded();
        }

        file.Dispose();
        held.Dispose();
        if (!OutlivesRun)
        {
            File.Delete(path);
        }
    }

    private void MarkEnded()
    {
        try
        {
            file.AppendFrame([.. Ended]);
        }
        catch (IOException)
        {
            // On a full disk, the end of the process says the same.
        }
    }

    /// <summary>The process and the journal, from the first frame.</summary>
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
