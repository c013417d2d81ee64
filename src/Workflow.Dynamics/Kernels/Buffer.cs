using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Kernels;

/// <summary>
/// The memory of one value in a frame. Offsets are in doubles, and known once the <see cref="Layout"/> is fixed.
/// </summary>
internal sealed class Buffer(Space space, bool shared = false)
{
    private (int Order, long Stride)[] strides = [];

    public Space Space { get; } = space;

    /// <summary>The same for every lane, and therefore kept in the first frame only.</summary>
    public bool IsShared { get; } = shared;

    /// <summary>How many elements beyond each end of a row are read.</summary>
    public int Halo { get; set; }

    /// <summary>False if the halo is only ever filled with zeros.</summary>
    public bool HasCopiesInHalo { get; set; }

    /// <summary>Whether a row of zeros follows the last, for subscripts beyond a zero edge.</summary>
    public bool HasZeroRow { get; set; }

    /// <summary>
    /// Whether a pass stores a mask here as one byte for each vector, with a bit for each lane. No pass reads it.
    /// </summary>
    public bool HoldsBits { get; set; }

    /// <summary>Whether its contents mean nothing once a routine has ended.</summary>
    public bool IsScratch { get; set; }

    /// <summary>The offset of the first element.</summary>
    public long Start { get; private set; }

    public long RowLength { get; private set; }

    /// <summary>The doubles from an element to the next: its lanes.</summary>
    public int Pitch { get; private set; }

    public int Columns { get; } = space.Inner?.Size ?? 1;

    public long Rows => Space.Size / Math.Max(Columns, 1);

    /// <summary>For each axis, by its order, the doubles from one of its elements to the next.</summary>
    public IReadOnlyList<(int Order, long Stride)> Strides => strides;

    /// <summary>Takes its place at an offset and gives its length.</summary>
    public double Place(long offset, int pitch)
    {
        long margin = Layout.WholeVectors(Halo * pitch);
        Pitch = pitch;
        Start = offset + margin;
        RowLength = Layout.WholeVectors((long)Columns * pitch) + 2 * margin;

        strides = new (int, long)[Space.Axes.Count];
        long stride = RowLength;
        for (int i = strides.Length - 1; i >= 0; i--)
        {
            Axis axis = Space.Axes[i];
            bool isInner = i == strides.Length - 1;
            strides[i] = (axis.Order, isInner ? pitch : stride);
            if (!isInner)
            {
                stride *= axis.Size;
            }
        }

        return (double)RowLength * (Rows + (HasZeroRow ? 1 : 0));
    }

    public long OffsetOf(long element)
    {
        // The first row needs no division, and most buffers have no other.
        if (element < Columns)
        {
            return Start + element * Pitch;
        }

        (long row, long column) = Math.DivRem(element, Columns);
        return Start + row * RowLength + column * Pitch;
    }

    public long OffsetAt(ReadOnlySpan<int> indices)
    {
        long offset = Start;
        foreach ((int order, long stride) in strides)
        {
            offset += (indices[order] - 1) * stride;
        }

        return offset;
    }
}
