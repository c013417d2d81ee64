using System.Runtime.InteropServices;
using System.Text;

namespace Workflow.Engine.Storage;

/// <summary>
/// Tells, without reading a file, that it has not changed. On Linux it holds the inode and the time of the last change
/// to it, which no program can set back. Elsewhere it rests on the length and the time of the last write.
/// </summary>
/// <param name="Changed">In ticks of UTC.</param>
internal sealed record FileStamp(long Length, long Changed, long Identity)
{
    private static readonly bool HasStatx =
        OperatingSystem.IsLinux() && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "statx", out _);

    /// <summary>For a path at which there is nothing.</summary>
    public static FileStamp Absent { get; } = new(-1, 0, 0);

    /// <summary>
    /// False so soon after a change that a second one could get the same time. Some file systems count in twos of
    /// seconds.
    /// </summary>
    public bool IsSettled
    {
        get
        {
            bool hasCoarseClock = Changed % TimeSpan.TicksPerSecond == 0;
            TimeSpan resolution = TimeSpan.FromMilliseconds(hasCoarseClock ? 2000 : 50);
            return DateTime.UtcNow.Ticks - Changed > resolution.Ticks;
        }
    }

    public static FileStamp Of(string path) => FromStatx(path) ?? FromFileInfo(path);

    public static FileStamp Read(BinaryReader reader) =>
        new(reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64());

    public void Write(BinaryWriter writer)
    {
        writer.Write(Length);
        writer.Write(Changed);
        writer.Write(Identity);
    }

    /// <summary>Null where there is no statx, or it fails.</summary>
    private static FileStamp? FromStatx(string path)
    {
        // AT_FDCWD and STATX_BASIC_STATS, and the places in struct statx as 64-bit words. See statx(2).
        const int CurrentFolder = -100;
        const int BasicFields = 0x7FF;
        const int Inode = 4;
        const int Size = 5;
        const int ChangeTime = 12;
        const int WriteTime = 14;
        if (!HasStatx)
        {
            return null;
        }

        var status = new long[32];
        int error = Statx(CurrentFolder, Encoding.UTF8.GetBytes($"{path}\0"), 0, BasicFields, status);
        if (error != 0)
        {
            return null;
        }

        long TicksAt(int word)
        {
            long seconds = status[word];
            uint nanoseconds = (uint)status[word + 1];
            return DateTime.UnixEpoch.Ticks
                + seconds * TimeSpan.TicksPerSecond
                + nanoseconds / TimeSpan.NanosecondsPerTick;
        }

        return new FileStamp(status[Size], TicksAt(ChangeTime), status[Inode] ^ TicksAt(WriteTime));
    }

    private static FileStamp FromFileInfo(string path)
    {
        FileSystemInfo named = Directory.Exists(path) ? new DirectoryInfo(path) : new FileInfo(path);
        if (!named.Exists)
        {
            return Absent;
        }

        FileSystemInfo entry = named.ResolveLinkTarget(returnFinalTarget: true) ?? named;
        if (!entry.Exists)
        {
            return Absent;
        }

        return new FileStamp(
            (entry as FileInfo)?.Length ?? 0,
            entry.LastWriteTimeUtc.Ticks,
            entry.CreationTimeUtc.Ticks
        );
    }

    [DllImport("libc", EntryPoint = "statx")]
    private static extern int Statx(int folder, byte[] path, int flags, int fields, [Out] long[] status);
}

/// <summary>A file's SHA-256, which holds for as long as its stamp does.</summary>
internal sealed record KnownFile(FileStamp Stamp, Digest Hash)
{
    public static KnownFile Read(BinaryReader reader) => new(FileStamp.Read(reader), reader.ReadDigest());

    public void Write(BinaryWriter writer)
    {
        Stamp.Write(writer);
        writer.Write(Hash);
    }
}
