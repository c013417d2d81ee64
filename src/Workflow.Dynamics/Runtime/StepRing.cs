using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Workflow.Dynamics.Kernels;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Runtime;

/// <summary>
/// The polynomials of one variable over the last fixed steps, for all lanes. A slot has a block for each frame and
/// coefficient, which is laid out like the buffer that it was copied from.
/// </summary>
internal sealed unsafe class StepRing(Memory memory, Buffer[] piece)
{
    private readonly int frames = memory.Lanes / memory.Layout.LanesPerFrame;
    private double[] store = [];
    private double* start;
    private long slots;

    /// <summary>The doubles from one coefficient to the next.</summary>
    public long BlockLength { get; } = piece[0].Rows * piece[0].RowLength;

    /// <summary>How many steps have been added.</summary>
    public long Count { get; private set; }

    public long SlotLength => frames * piece.Length * BlockLength;

    /// <summary>The lowest coefficient of a lane's first element.</summary>
    public double* At(long step, int lane) =>
        start + (step & (slots - 1)) * SlotLength + (lane >> 3) * piece.Length * BlockLength + (lane & 7);

    /// <summary>From there to another element.</summary>
    public long OffsetOf(long element) => piece[0].OffsetOf(element) - piece[0].Start;

    /// <summary>False if there is no room for so many steps.</summary>
    public bool Reserve(double steps)
    {
        if (steps <= slots)
        {
            return true;
        }

        long more = (long)BitOperations.RoundUpToPowerOf2((ulong)Math.Min(steps, 1e15));
        double length = (double)more * SlotLength + Layout.VectorLength;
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
                aligned + (step & (more - 1)) * SlotLength,
                (nuint)SlotLength * sizeof(double)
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
        for (int frame = 0; frame < frames; frame++)
        {
            double* memoryOfFrame = memory.Lane(frame * Layout.VectorLength);
            foreach (Buffer coefficient in piece)
            {
                for (long n = 0; n < BlockLength; n += Layout.VectorLength)
                {
                    Vector512.Load(memoryOfFrame + coefficient.Start + n).Store(to + n);
                }

                to += BlockLength;
            }
        }

        Count++;
    }
}
