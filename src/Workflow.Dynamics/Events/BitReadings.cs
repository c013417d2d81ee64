using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Runtime;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Events;

/// <summary>
/// Readings of one large network, which the kernel leaves as a bit for each element: see <see
/// cref="Buffer.HoldsBits"/>. A step then moves a sixty-fourth of the memory that masks would take.
/// </summary>
internal sealed unsafe class BitReadings : IConditionReadings
{
    private readonly Buffer buffer;
    private readonly ulong* latest;
    private readonly ulong[] holding;
    private readonly List<long> turned = [];
    private readonly bool repeats;

    /// <summary>A vector has 2^this elements.</summary>
    private readonly int shift;

    public BitReadings(EventDetector detector, BatchState batch)
    {
        buffer = batch.Memory.Layout[detector.Holds];
        latest = (ulong*)(batch.Memory.Start + buffer.Start);
        shift = BitOperations.Log2((uint)batch.Compiler.Target.Width);
        repeats = detector.Event.RepeatsEachStep;
        long bytes = (buffer.Rows * buffer.RowLength) >> shift;
        holding = new ulong[Layout.WholeVectors((bytes + sizeof(ulong) - 1) / sizeof(ulong))];
    }

    /// <summary>Takes over what the kernel has just read. True if that may fire an element.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Commit()
    {
        turned.Clear();
        for (int first = 0; first < holding.Length; first += Vector512<ulong>.Count)
        {
            Span<ulong> kept = holding.AsSpan(first, Vector512<ulong>.Count);
            Vector512<ulong> bits = Vector512.Load(latest + first);
            Vector512<ulong> fresh = Vector512.AndNot(bits, Vector512.Create<ulong>(kept));
            bits.CopyTo(kept);
            for (ulong words = (~Vector512.IsZero(fresh)).ExtractMostSignificantBits(); words != 0; words &= words - 1)
            {
                int word = BitOperations.TrailingZeroCount(words);
                List(first + word, fresh[word], turned);
            }
        }

        return repeats ? holding.AsSpan().ContainsAnyExcept(0UL) : turned.Count > 0;
    }

    public bool Holds(int lane, long element)
    {
        (long word, ulong bit) = PlaceOf(element);
        return (holding[word] & bit) != 0;
    }

    public void SetHolds(int lane, long element, bool holds)
    {
        (long word, ulong bit) = PlaceOf(element);
        holding[word] = holds ? holding[word] | bit : holding[word] & ~bit;
    }

    public bool HasTurned(int lane, long element) => turned.BinarySearch(element) >= 0;

    public void FindHolding(int lane, List<long> elements)
    {
        for (int word = 0; word < holding.Length; word++)
        {
            List(word, holding[word], elements);
        }
    }

    public void FindTurned(int lane, List<long> elements)
    {
        foreach (long element in turned)
        {
            elements.Add(element);
        }
    }

    private (long Word, ulong Bit) PlaceOf(long element)
    {
        long offset = buffer.OffsetOf(element) - buffer.Start;
        long vector = offset >> shift;
        long bit = 8 * vector + offset - (vector << shift);
        return (bit >> 6, 1UL << (int)bit);
    }

    /// <summary>The bits of the padding may hold anything, and are left out.</summary>
    private void List(long word, ulong bits, List<long> elements)
    {
        for (; bits != 0; bits &= bits - 1)
        {
            int bit = BitOperations.TrailingZeroCount(bits);
            long offset = ((8 * word + (bit >> 3)) << shift) + (bit & 7);
            long row = offset < buffer.RowLength ? 0 : offset / buffer.RowLength;
            long column = offset - row * buffer.RowLength;
            if (column < buffer.Columns)
            {
                elements.Add(row * buffer.Columns + column);
            }
        }
    }
}
