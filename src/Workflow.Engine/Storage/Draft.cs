using Workflow.Engine.Tables;

namespace Workflow.Engine.Storage;

/// <summary>Contents on their way into the store. They stay in memory while they are small.</summary>
internal sealed class Draft(Store store) : Stream
{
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
        contents.Flush();
        contents.Dispose();
        return scratch is null ? store.Add(((MemoryStream)contents).ToArray()) : store.Adopt(scratch);
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        if (contents is MemoryStream small && small.Length + buffer.Length > Store.LargestPacked)
        {
            contents = new BlockingFileStream(scratch = store.NewScratchPath(), FileMode.Create, FileAccess.Write);
            small.WriteTo(contents);
        }

        contents.Write(buffer);
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override Task WriteAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) => WriteAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask();

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        Write(buffer.Span);
        return ValueTask.CompletedTask;
    }

    public override Task FlushAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public override void Flush()
    {
    }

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

        contents.Dispose();
        base.Dispose(disposing);
    }
}
