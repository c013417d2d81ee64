using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Kernels;

// How a pass reads what it does not compute: in place, with a halo for neighbours beyond the edges.
internal sealed partial class PassScheduler
{
    /// <summary>In elements. Neighbours that are further away are gathered.</summary>
    private const int WidestHalo = 8;

    private readonly Dictionary<Term, Edge> haloEdges = [];
    private readonly HashSet<Buffer> haloed = [];

    private Dictionary<Term, Operand> OperandsOf(Term[] roots, Space space, Axis? along, bool shared) =>
        Frontier(roots, space, shared).ToDictionary(leaf => leaf, leaf => OperandOf(leaf, along));

    private Operand OperandOf(Term leaf, Axis? along)
    {
        bool streams = along is null || leaf.Space.Contains(along);
        if (IsInMemory(leaf))
        {
            return new Operand(BufferOf(leaf), null, streams);
        }

        Buffer source = BufferOf(leaf.Args[0]);
        Term last = leaf.Args[^1];
        source.HasZeroRow |= leaf.Args[1..].Any(subscript => (Edge)subscript.Detail == Edge.Zero);
        if (along is null || !streams)
        {
            return new Operand(source, leaf.Args[1..], Streams: false);
        }

        int shift = (int)last.Args[0].ShiftOf(along)!.Value;
        double overhang = Overhang(shift, along, last.Axis!);
        if (overhang > 0)
        {
            NeedHalo(source, (int)overhang, (Edge)last.Detail);
        }

        return new Operand(source, leaf.Args[1..], Streams: true, shift);
    }

    private void NeedHalo(Buffer buffer, int width, Edge edge)
    {
        buffer.Halo = Math.Max(buffer.Halo, width);
        buffer.HasCopiesInHalo |= edge is Edge.Wrap or Edge.Clamp;
        bool isFirstUse = haloed.Add(buffer);
        if (isFirstUse)
        {
            operations.Add(new FillHalo(buffer, edge));
        }
    }

    /// <summary>Whether a pass that runs along an axis can read an element of an array in place.</summary>
    private bool CanReadInPlace(Term at, Axis? along)
    {
        Term[] subscripts = at.Args[1..];
        bool areKnown = subscripts.All(subscript => subscript.Variability == Variability.Literal);
        bool changesRow = subscripts[..^1].Any(subscript => subscript.Space.Contains(along));
        if (!areKnown || changesRow)
        {
            return false;
        }

        Term last = subscripts[^1];
        if (along is null || !last.Space.Contains(along))
        {
            return true;
        }

        if (last.Args[0].ShiftOf(along) is not { } shift)
        {
            return false;
        }

        double overhang = Overhang(shift, along, last.Axis!);
        if (overhang <= 0)
        {
            return true;
        }

        if (!(overhang <= WidestHalo))
        {
            return false;
        }

        // A halo holds one kind of edge: the first that is asked for.
        var edge = (Edge)last.Detail;
        haloEdges.TryAdd(at.Args[0], edge);
        return haloEdges[at.Args[0]] == edge;
    }

    /// <summary>How far a shifted index reaches beyond either end of the axis that it reads.</summary>
    private static double Overhang(double shift, Axis along, Axis read) =>
        Math.Max(-shift, along.Size + shift - read.Size);
}
