using System.Runtime.InteropServices;
using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Terms;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Runtime;

/// <summary>
/// The frames of one machine, and the tables that point into them. All of it is aligned for the widest vectors.
/// </summary>
internal sealed unsafe class Memory : IStorage, IDisposable
{
    private readonly List<nint> blocks = [];
    private readonly List<nint> sparseBlocks = [];
    private readonly long frameLength;

    public Memory(Layout layout, int points)
    {
        Layout = layout;
        frameLength = (long)layout.FrameLength;
        Lanes = (points + layout.LanesPerFrame - 1) / layout.LanesPerFrame * layout.LanesPerFrame;

        // The padding lanes of a shifted row may be read from just past the last buffer.
        Start = Allocate<double>(Lanes / layout.LanesPerFrame * frameLength + 2 * Layout.VectorLength);
    }

    public Layout Layout { get; }

    /// <summary>The points, rounded up to whole frames.</summary>
    public int Lanes { get; }

    public double* Start { get; }

    public ref double this[Buffer buffer, int lane, long element = 0] => ref Lane(lane)[buffer.OffsetOf(element)];

    public ref double this[Term stored, int lane, long element = 0] => ref this[Layout[stored], lane, element];

    /// <summary>Where a lane's offsets count from. Its frame is lane / 8, and its place there lane % 8.</summary>
    public double* Lane(int lane) => Start + (lane >> 3) * frameLength + (lane & 7);

    /// <summary>The interpreter works on one lane at a time, so its time is that lane's own.</summary>
    public IStoredValue Find(Term stored) =>
        new StoredValue(this, Layout[stored.Equals(Clock.Position) ? RoutineCompiler.LanePosition : stored]);

    /// <summary>Adds the elements of a range at which a mask is set.</summary>
    public void FindSet(Buffer mask, int lane, long first, long end, List<long> elements)
    {
        while (first < end)
        {
            // Most searches start at 0, and a division is slow.
            long firstColumn = first == 0 ? 0 : first % mask.Columns;
            int length = (int)Math.Min(end - first, mask.Columns - firstColumn);
            long* row = (long*)Lane(lane) + mask.OffsetOf(first);
            for (int column = 0; column < length; column++)
            {
                // Where the elements lie side by side, whole vectors of clear ones are skipped.
                int skipped = mask.Pitch == 1 ? new Span<long>(row + column, length - column).IndexOfAnyExcept(0) : 0;
                if (skipped < 0)
                {
                    break;
                }

                column += skipped;
                if (row[(long)column * mask.Pitch] != 0)
                {
                    elements.Add(first + column);
                }
            }

            first += length;
        }
    }

    public T* Allocate<T>(long count)
        where T : unmanaged
    {
        nuint bytes = (nuint)(Math.Max(count, 1) * sizeof(T));
        void* block = NativeMemory.AlignedAlloc(bytes, Layout.VectorLength * sizeof(double));
        LargePages.Advise(block, bytes);
        NativeMemory.Clear(block, bytes);
        blocks.Add((nint)block);
        return (T*)block;
    }

    /// <summary>A frame of zeros, of which only the pages that are used take memory.</summary>
    public double* AllocateSparseFrame()
    {
        const nuint Alignment = Layout.VectorLength * sizeof(double);
        void* block = NativeMemory.AllocZeroed((nuint)frameLength * sizeof(double) + 3 * Alignment);
        sparseBlocks.Add((nint)block);
        return (double*)(((nuint)block / Alignment + 1) * Alignment);
    }

    public T* Copy<T>(List<T> values)
        where T : unmanaged
    {
        T* block = Allocate<T>(values.Count);
        values.CopyTo(new Span<T>(block, values.Count));
        return block;
    }

    public void Dispose()
    {
        foreach (nint block in blocks)
        {
            NativeMemory.AlignedFree((void*)block);
        }

        foreach (nint block in sparseBlocks)
        {
            NativeMemory.Free((void*)block);
        }

        blocks.Clear();
        sparseBlocks.Clear();
    }

    private sealed class StoredValue(Memory memory, Buffer buffer) : IStoredValue
    {
        public double Read(int lane, ReadOnlySpan<int> indices) => memory.Lane(lane)[buffer.OffsetAt(indices)];

        public ArrayPlace PlaceInFirstLane => new((nint)(memory.Start + buffer.Start), buffer.Strides);
    }
}
