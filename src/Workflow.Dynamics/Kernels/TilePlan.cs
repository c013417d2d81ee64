using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Kernels;

/// <summary>
/// Passes over one large space that can be run tile by tile, so that what they hand to each other stays in the cache.
/// The space is cut along its first axis into slabs: single vectors if it has no other. An early pass covers some slabs
/// beyond the tile, which the later ones read as neighbours (Krishnamoorthy and others, "Effective automatic
/// parallelization of stencil computations": overlapped tiling).
/// </summary>
internal sealed class TilePlan
{
    /// <summary>What a tile's buffers take together, which a second-level cache should hold.</summary>
    private const int TileBytes = 400_000;

    private const int FewestTiles = 12;

    private TilePlan(Operation[] operations, Space space, int[] reaches, IEnumerable<Operation> later)
    {
        Operations = operations;
        Space = space;
        Overlaps = [.. reaches.Select((_, n) => reaches.Skip(n + 1).Sum())];
        Border = reaches.Sum();

        HashSet<Buffer> written = [];
        HashSet<Buffer> inputs = [];
        foreach (Operation operation in operations)
        {
            inputs.UnionWith(operation.Reads.Except(written));
            written.UnionWith(operation is Pass ? operation.Writes : []);
        }

        Inputs = [.. inputs];
        HalosReadLater =
        [
            .. operations
                .OfType<FillHalo>()
                .Where(halo => later.Any(operation => operation.Reads.Contains(halo.Target))),
        ];
        Outputs =
        [
            .. written.Where(buffer => !buffer.IsScratch || later.Any(operation => operation.Reads.Contains(buffer))),
        ];
        long slabBytes = sizeof(double) * inputs.Union(written).Where(buffer => !buffer.Space.IsScalar).Sum(SlabLength);
        TileSlabs = (int)Math.Max(TileBytes / slabBytes, 4 * Border + 1);
    }

    public Operation[] Operations { get; }

    public Space Space { get; }

    /// <summary>For each operation, how many slabs beyond the tile it covers.</summary>
    public int[] Overlaps { get; }

    /// <summary>How many slabs beyond a tile are read.</summary>
    public int Border { get; }

    public Buffer[] Inputs { get; }

    public Buffer[] Outputs { get; }

    /// <summary>A routine fills a halo once, so these must be filled in the first frame too.</summary>
    public FillHalo[] HalosReadLater { get; }

    public int TileSlabs { get; }

    /// <summary>The values of the first axis in one slab.</summary>
    public int Thickness => Space.Axes.Count == 1 ? Layout.VectorLength : 1;

    public int Slabs => (Space.Axes[0].Size + Thickness - 1) / Thickness;

    /// <summary>
    /// For the operations from <paramref name="first"/> on, as many as it can take. Null where it would not pay.
    /// </summary>
    public static TilePlan? From(List<Operation> routine, int first)
    {
        if (routine[first].Writes.FirstOrDefault()?.Space is not { IsScalar: false } space)
        {
            return null;
        }

        int[] reaches =
        [
            .. routine.Skip(first).Select(operation => ReachOf(operation, space)).TakeWhile(reach => reach >= 0),
        ];
        Operation[] operations = [.. routine.Skip(first).Take(reaches.Length)];
        if (operations.OfType<Pass>().Count() < 3)
        {
            return null;
        }

        var plan = new TilePlan(operations, space, reaches, routine.Skip(first + reaches.Length));
        return plan.Slabs >= (long)FewestTiles * plan.TileSlabs ? plan : null;
    }

    /// <summary>In doubles.</summary>
    public long SlabLength(Buffer buffer) => buffer.Strides[0].Stride * Thickness;

    /// <summary>The offset of the first slab. Where slabs are rows, each has its halo with it.</summary>
    public long StartOf(Buffer buffer) =>
        Space.Axes.Count == 1 || buffer.HoldsBits ? buffer.Start : buffer.Start - Layout.WholeVectors(buffer.Halo);

    /// <summary>How many slabs to either side an operation reads; -1 if it cannot be cut into tiles.</summary>
    private static int ReachOf(Operation operation, Space space)
    {
        if (operation is FillHalo halo)
        {
            return halo.Target.Space.Equals(space) ? 0 : -1;
        }

        if (operation is not Pass { WeightedSum: null } pass || !pass.Space.Equals(space))
        {
            return -1;
        }

        double[] shifts = [0, .. pass.Operands.Values.Select(operand => Math.Abs(ShiftOf(operand, space)))];
        double reach = Math.Ceiling(shifts.Max() / (space.Axes.Count == 1 ? Layout.VectorLength : 1));
        return reach <= 8 ? (int)reach : -1;
    }

    /// <summary>Along the first axis; infinite for any other subscript.</summary>
    private static double ShiftOf(Operand operand, Space space)
    {
        Axis first = space.Axes[0];
        if (!operand.Buffer.Space.Equals(space))
        {
            return operand.Buffer.Space.IsScalar ? 0 : double.PositiveInfinity;
        }

        if (operand.Subscripts is not { } subscripts)
        {
            return 0;
        }

        bool isElsewhere = subscripts.Skip(1).Any(subscript => subscript.Space.Contains(first));
        return (isElsewhere ? null : subscripts[0].Args[0].ShiftOf(first)) ?? double.PositiveInfinity;
    }
}
