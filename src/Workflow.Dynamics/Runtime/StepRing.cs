using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Workflow.Dynamics.Kernels;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Runtime;

/// <summary>
/// The polynomials of one variable over the last fixed steps, for all lanes. A slot has a block for each coefficient,
/// and that has the variable's vectors, frame after frame.
/// </summary>
internal sealed unsafe class StepRing
{
    private readonly Memory memory;
    private readonly Buffer[] piece;
    private readonly long[] sources;
    private readonly long frameLength;
    private readonly long slotLength;
    private double[] store = [];
    private double* start;
    private long slots;

    public StepRing(Memory memory, Buffer[] piece)
    {
        this.memory = memory;
        this.piece = piece;
        sources = VectorsOf(piece[0]);
        frameLength = piece[0].Rows * piece[0].RowLength;
        BlockLength = (long)sources.Length * Layout.VectorLength;
        slotLength = piece.Length * BlockLength;
    }

    /// <summary>The doubles from one coefficient to the next.</summary>
    public long BlockLength { get; }

    /// <summary>How many steps have been added.</summary>
    public long Count { get; private set; }

    /// <summary>The lowest coefficient of a lane's first element.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double* At(long step, int lane) =>
        start + (step & (slots - 1)) * slotLength + (lane >> 3) * frameLength + (lane & 7);

    /// <summary>From there to another element.</summary>
    public long OffsetOf(long element) => piece[0].OffsetOf(element) - piece[0].Start;

    /// <summary>For each lane of a frame, from the first lane at step 0 to its own at its step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector512<long> OffsetsOf(Vector512<long> steps) =>
        (steps & Vector512.Create(slots - 1)) * slotLength + Vector512<long>.Indices;

    /// <summary>Where the vectors of a block lie in a buffer, counted from its start in the first frame.</summary>
    public long[] VectorsOf(Buffer buffer) =>
        [
            .. from frame in Enumerable.Range(0, memory.Lanes / memory.Layout.LanesPerFrame)
            from row in Enumerable.Range(0, (int)buffer.Rows)
            from vector in Enumerable.Range(0, (int)(piece[0].RowLength / Layout.VectorLength))
            select frame * (long)memory.Layout.FrameLength + row * buffer.RowLength + vector * Layout.VectorLength,
        ];

    /// <summary>False if there is no room for so many steps.</summary>
    public bool Reserve(double steps)
    {
        if (steps <= slots)
        {
            return true;
        }

        long more = (long)BitOperations.RoundUpToPowerOf2((ulong)Math.Min(steps, 1e15));
        double length = (double)more * slotLength + Layout.VectorLength;
        if (length > Math.Min(Array.MaxLength, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2.0 / sizeof(double)))
        {
            return false;
        }

        double[] larger = LargePages.Allocate<double>((int)length);
        double* aligned = (double*)(((nint)LargePages.AddressOf(larger) + 63) & -64);
        for (long step = Math.Max(Count - slots, 0); step < Count; step++)
        {
            NativeMemory.Copy(
                At(step, 0),
                aligned + (step & (more - 1)) * slotLength,
                (nuint)slotLength * sizeof(double)
            );
        }

        GC.KeepAlive(store);
        store = larger;
        start = aligned;
        slots = more;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add()
    {
        double* to = At(Count, 0);
        foreach (Buffer coefficient in piece)
        {
            double* from = memory.Start + coefficient.Start;
            foreach (long source in sources)
            {
                Vector512.Load(from + source).Store(to);
                to += Layout.VectorLength;
            }
        }

        Count++;
    }
}
