using System.Runtime.InteropServices;
using System.Text;

namespace Workflow.Engine.Storage;

/// <summary>
/// Tells, without reading a file, that it has not changed. On Linux it holds the inode and the time of the last change to it,
/// which no program can set back. Elsewhere it rests on the length and the time of the last write.
/// </summary>
/// <param name="Changed">In ticks of UTC.</param>
internal sealed record Stamp(long Length, long Changed, long Identity)
{
    private static readonly bool HasStatx = OperatingSystem.IsLinux() && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "statx", out _);

    /// <summary>For a path at which there is nothing.</summary>
    public static Stamp Absent { get; } = new(-1, 0, 0);

    /// <summary>False so soon after a change that a second one could get the same time. Some file systems count in twos of seconds.</summary>
    public bool IsSettled => DateTime.UtcNow.Ticks - Changed > (Changed % TimeSpan.TicksPerSecond == 0 ? 2000 : 50) * TimeSpan.TicksPerMillisecond;

    public static Stamp Of(string path)
    {
        const int CurrentFolder = -100;
        const int BasicFields = 0x7FF;

        // In words of struct statx: 4 is the inode, 5 the size, 12 and 13 the change, 14 and 15 the write.
        var status = new long[32];
        if (HasStatx && Statx(CurrentFolder, Encoding.UTF8.GetBytes($"{path}\0"), 0, BasicFields, status) == 0)
        {
            long TicksAt(int word) => DateTime.UnixEpoch.Ticks + status[word] * TimeSpan.TicksPerSecond + (uint)status[word + 1] / TimeSpan.NanosecondsPerTick;
            return new Stamp(status[5], TicksAt(12), status[4] ^ TicksAt(14));
        }

        FileSystemInfo named = Directory.Exists(path) ? new DirectoryInfo(path) : new FileInfo(path);
        return named.Exists && (named.ResolveLinkTarget(returnFinalTarget: true) ?? named) is { Exists: true } entry
            ? new Stamp((entry as FileInfo)?.Length ?? 0, entry.LastWriteTimeUtc.Ticks, entry.CreationTimeUtc.Ticks)
            : Absent;
    }

    public static Stamp Read(BinaryReader reader) => new(reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64());

    public void Write(BinaryWriter writer)
    {
        writer.Write(Length);
        writer.Write(Changed);
        writer.Write(Identity);
    }

    [DllImport("libc", EntryPoint = "statx")]
    private static extern int Statx(int folder, byte[] path, int flags, int fields, [Out] long[] status);
}

/// <summary>A file's SHA-256, which holds for as long as its stamp does.</summary>
internal sealed record KnownFile(Stamp Stamp, Digest Hash)
{
    public static KnownFile Read(BinaryReader reader) => new(Stamp.Read(reader), reader.ReadDigest());

    public void Write(BinaryWriter writer)
    {
        Stamp.Write(writer);
        writer.Write(Hash);
    }
}
