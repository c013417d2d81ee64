using System.Runtime.CompilerServices;
using Workflow.Files.Formats;

namespace Workflow.Files.Hdf5;

/// <summary>Stops the library where a damaged file would send it past the end, or round in circles.</summary>
internal sealed class WatchedStream(Stream file) : ReadOnlyStream
{
    /// <summary>No sound file has its own structure read more often than this, for one piece of data.</summary>
    private const int MostReadsPerByte = 16;

    private const int MostReadsOfSmallFile = 1 << 20;

    private long reads;

    public override long Length { get; } = file.Length;

    public void BeginPiece() => reads = 0;

    public override int Read(Span<byte> buffer)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        reads++;
        if (reads > MostReadsOfSmallFile + MostReadsPerByte * Length)
        {
            throw new InvalidDataException("its structure runs in a circle");
        }

        if (Position < 0 || Position + buffer.Length > Length)
        {
            throw new InvalidDataException("it points beyond its end");
        }

        file.Position = Position;
        file.ReadExactly(buffer);
        Position += buffer.Length;
        return buffer.Length;
    }
}
