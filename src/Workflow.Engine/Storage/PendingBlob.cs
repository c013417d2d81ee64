using Workflow.Engine.Tables;

namespace Workflow.Engine.Storage;

/// <summary>Contents on their way into the store. They stay in memory while they are small.</summary>
internal sealed class PendingBlob(Store store) : Stream
{
    private const int LargestInMemory = 1 << 18;

    private Stream contents = new MemoryStream();
    private string? scratch;

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => contents.Length;

    public override long Position
    {
        get => contents.Position;
        set => throw new NotSupportedException();
    }

    public Blob Commit()
    {
        if (scratch is null)
        {
            return store.Add(((MemoryStream)contents).GetBuffer().AsMemory(0, (int)Length));
        }

        bool isPacked = Length <= Store.LargestPacked;
        StorageException.Guard(store.Folder.Name, contents.Dispose);
        return isPacked ? store.Add(File.ReadAllBytes(scratch)) : store.Adopt(scratch);
    }

    /// <summary>What has been written, for contents that are not to be committed.</summary>
    public Stream OpenRead()
    {
        StorageException.Guard(store.Folder.Name, contents.Flush);
        return scratch is null
            ? new MemoryStream(((MemoryStream)contents).GetBuffer(), 0, (int)Length)
            : new BlockingFileStream(scratch, FileMode.Open, FileAccess.Read);
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        try
        {
            if (contents is MemoryStream small && small.Length + buffer.Length > LargestInMemory)
            {
                scratch = store.NewScratchPath();
                contents = new BlockingFileStream(scratch, FileMode.Create, FileAccess.Write);
                small.WriteTo(contents);
            }

            contents.Write(buffer);
        }
        catch (Exception error) when (StorageException.IsCause(error))
        {
            throw new StorageException(store.Folder.Name, error);
        }
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override Task WriteAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        WriteAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask();

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        Write(buffer.Span);
        return ValueTask.CompletedTask;
    }

    public override Task FlushAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public override void Flush() { }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    /// <summary>Removes what was not committed.</summary>
    protected override void Dispose(bool disposing)
    {
        if (scratch is not null)
        {
            File.Delete(scratch);
        }

        StorageException.Guard(store.Folder.Name, contents.Dispose);
        base.Dispose(disposing);
    }
}
