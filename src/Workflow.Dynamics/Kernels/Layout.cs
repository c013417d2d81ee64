using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Kernels;

/// <summary>What the lanes of a vector hold.</summary>
public enum Lanes
{
    /// <summary>Eight points of a sweep.</summary>
    Points,

    /// <summary>Eight neighbouring units of one point's network.</summary>
    Units,
}

/// <summary>
/// Where a kernel keeps its values.
/// <para>
/// Memory is a row of frames, each holding one buffer for every value. With <see cref="Lanes.Points"/>, a frame serves
/// eight points and every element is eight doubles wide; a small model runs several frames at once, which hides the
/// latency of its arithmetic. With <see cref="Lanes.Units"/> there is one frame and one point. The layout is the same
/// for every vector width: narrower hardware goes over it in more turns.
/// </para>
/// <para>
/// An array lies in rows along its inner axis, padded to whole vectors. Before neighbours are read, what lies beyond
/// the edges is copied into a halo around each row, so that x[i-1] is a plain load.
/// </para>
/// <para>
/// Numbers live here too, aligned to 64 bytes. As literals, the JIT hoists them out of loops and spills them to an
/// unaligned stack, which was measured at up to four times the cost. What all points share is read from the first frame
/// alone.
/// </para>
/// </summary>
/// <param name="isCommon">Whether a constant has one value at all points.</param>
internal sealed class Layout(Lanes lanes, Func<Term, bool> isCommon)
{
    /// <summary>The doubles in the widest vector.</summary>
    public const int VectorLength = 8;

    private readonly List<Buffer> buffers = [];
    private readonly Dictionary<Term, Buffer> permanent = [];
    private readonly List<Buffer> free = [];

    public int LanesPerFrame { get; } = lanes == Lanes.Points ? VectorLength : 1;

    /// <summary>
    /// In doubles. It is not a whole type, since it is asked for before a model is known to fit anywhere.
    /// </summary>
    public double FrameLength { get; private set; }

    /// <summary>The constants that kernels read, to be filled in for each point.</summary>
    public IEnumerable<(Term Value, Buffer Buffer)> Constants =>
        permanent.Where(entry => entry.Key.IsConstant).Select(entry => (entry.Key, entry.Value));

    public IReadOnlyList<Buffer> Buffers => buffers;

    /// <summary>The buffer of a stored value or a constant.</summary>
    public Buffer this[Term value] => permanent.GetValueOrDefault(value) ?? Reserve(value);

    public bool Has(Term stored) => permanent.ContainsKey(stored);

    public static long WholeVectors(long doubles) => (doubles + VectorLength - 1) / VectorLength * VectorLength;

    /// <summary>Gives a stored value or a constant its buffer, unless it has one.</summary>
    public Buffer Reserve(Term value)
    {
        if (!permanent.TryGetValue(value, out Buffer? buffer))
        {
            if (FrameLength > 0)
            {
                throw new InvalidOperationException($"'{value.Name}' was given no place before the layout was fixed.");
            }

            bool isShared = (value.IsConstant && isCommon(value)) || value.Equals(Clock.Position);
            buffer = Add(new Buffer(value.Space, isShared));
            permanent[value] = buffer;
        }

        return buffer;
    }

    /// <summary>A scratch buffer, which a later routine may use again.</summary>
    public Buffer Borrow(Space space, bool shared)
    {
        Buffer buffer = free.Find(b => b.IsShared == shared && b.Space.Equals(space)) ?? Add(new Buffer(space, shared));
        free.Remove(buffer);
        buffer.IsScratch = true;
        return buffer;
    }

    public void Return(IEnumerable<Buffer> borrowed) => free.AddRange(borrowed);

    public void AssignOffsets()
    {
        foreach (Buffer buffer in buffers)
        {
            // An absurd model is only measured, so its offsets need not be right, but they must not overflow.
            long offset = (long)Math.Min(FrameLength, 1e18);
            double length = buffer.Place(offset, LanesPerFrame);

            // Arrays a multiple of a page apart would compete for the same cache lines.
            FrameLength += length % 64 == 0 ? length + VectorLength : length;
        }
    }

    private Buffer Add(Buffer buffer)
    {
        buffers.Add(buffer);
        return buffer;
    }
}
