using PureHDF.VOL.Native;

namespace Workflow.Files.Hdf5;

/// <summary>
/// Keeps the chunks that were unpacked last. The library's own cache sorts all its chunks to drop one.
/// </summary>
internal sealed class ChunkQueue(long mostBytes) : IReadingChunkCache
{
    private readonly Dictionary<ulong, Memory<byte>> chunks = [];
    private readonly Queue<ulong> order = [];
    private long bytes;

    public Memory<byte> GetChunk(ulong chunkIndex, Func<Memory<byte>> chunkReader)
    {
        if (chunks.TryGetValue(chunkIndex, out Memory<byte> chunk))
        {
            return chunk;
        }

        chunk = chunkReader();
        bytes += chunk.Length;
        while (bytes > mostBytes && order.TryDequeue(out ulong oldest))
        {
            bytes -= chunks[oldest].Length;
            chunks.Remove(oldest);
        }

        chunks[chunkIndex] = chunk;
        order.Enqueue(chunkIndex);
        return chunk;
    }
}
