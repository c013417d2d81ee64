using Microsoft.Win32.SafeHandles;

namespace Workflow.Engine.Storage;

/// <summary>
/// A new file that grows by whole entries, while others read it. After a write that failed half way, the next starts at
/// the same place.
/// </summary>
internal sealed class Appender(string path) : IDisposable
{
    private readonly SafeFileHandle file = File.OpenHandle(
        CacheFolder.Prepare(path),
        FileMode.Create,
        FileAccess.Write,
        FileShare.ReadWrite | FileShare.Delete
    );
    private readonly Lock writing = new();
    private long length;

    /// <summary>Gives the offset at which they lie.</summary>
    public long Append(ReadOnlySpan<byte> bytes)
    {
        lock (writing)
        {
            RandomAccess.Write(file, bytes, length);
            length += bytes.Length;
            return length - bytes.Length;
        }
    }

    public void AppendFrame(byte[] contents)
    {
        byte[] frame = FramedFile.Wrap(contents);
        lock (writing)
        {
            Append(length == 0 ? [.. FramedFile.FormatFrame, .. frame] : frame);
        }
    }

    public void FlushToDisk() => RandomAccess.FlushToDisk(file);

    public void Dispose() => file.Dispose();
}
