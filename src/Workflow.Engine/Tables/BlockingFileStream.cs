namespace Workflow.Engine.Tables;

/// <summary>
/// A file whose asynchronous calls finish at once. Parquet.Net has only asynchronous methods, and our workers have
/// nothing else to do while they wait; this spares each call a trip through the thread pool.
/// </summary>
internal sealed class BlockingFileStream(string path, FileMode mode, FileAccess access)
    : FileStream(path, mode, access, FileShare.ReadWrite | FileShare.Delete, 1 << 14)
{
    public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        Task.FromResult(Read(buffer, offset, count));

    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        new(Read(buffer.Span));

    public override Task WriteAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        WriteAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask();

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        Write(buffer.Span);
        return ValueTask.CompletedTask;
    }

    public override Task FlushAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}

/// <summary>Waits for the library's tasks, which with a <see cref="BlockingFileStream"/> have ended already.</summary>
internal static class Blocking
{
    public static void Wait(this ValueTask task) => task.AsTask().GetAwaiter().GetResult();

    public static void Finish(this Task task) => task.GetAwaiter().GetResult();

    public static T Finish<T>(this Task<T> task) => task.GetAwaiter().GetResult();
}
