using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Kernels;

/// <summary>
/// Cuts terms into operations. A pass computes all that it can inline. What lies in another space, is read at other subscripts,
/// is summed, or is the same for all lanes, is computed before it and kept in a buffer.
/// </summary>
/// <param name="isShared">Whether a term has one value in all lanes, as a sine input has unless its frequency is swept.</param>
/// <param name="isOneVector">Whether scalar passes will run on one vector at a time.</param>
internal sealed class Scheduler(Layout layout, Func<Term, bool> isShared, bool isOneVector)
{
    /// <summary>Beyond this many terms in one method, the JIT stops optimising.</summary>
    private const int LargestPass = 1000;

    /// <summary>A pass of so few operations spends its time on memory.</summary>
    private const int LightPass = 8;

    private const int WidestHalo = 8;

    private readonly Dictionary<Term, Buffer> kept = [];
    private readonly Dictionary<Term, Edge> edges = [];
    private readonly HashSet<Buffer> haloed = [];
    private readonly List<Operation> operations = [];

    /// <summary>Gives stored values their new values, all at once.</summary>
    /// <param name="stages">Terms to compute beforehand, a pass for each list: the slopes of a Runge-Kutta step.</param>
    /// <param name="alarms">Masks, each over the space of some of the stores.</param>
    public List<Operation> Assign(IEnumerable<(Term Target, Term Value)> stores, IReadOnlyList<Term[]>? stages = null, IEnumerable<Term>? alarms = null)
    {
        (Term Target, Term Value)[] written = [.. stores];
        written = [.. written.Select(store => store.Target).Zip(Lowering.Expand([.. written.Select(store => store.Value)]))];
        Term[][] slopes = [.. (stages ?? []).Select(Lowering.Expand)];
        Term[] masks = Lowering.Expand([.. alarms ?? []]);

        // Terms of the time and the noise are the same in several stages.
        List<Term> drive = Walk.PostOrder(slopes.SelectMany(stage => stage), term => term.Pace == Pace.State);
        Keep([.. drive.Where(term => term.Pace == Pace.Step && (slopes.Length > 1 || isShared(term)))]);
        foreach (Term[] stage in slopes.SkipLast(1))
        {
            Keep(stage);
        }

        Store(written, masks);
        layout.Return(kept.Values);

        // Heavy passes stay apart, so that the processor overlaps their turns, unless there is only one turn.
        return Fusion.Apply(operations, (first, second) => (second.Size <= LightPass || (isOneVector && second.Space.IsScalar))
            && first.Size + first.Operands.Count + second.Size + second.Operands.Count <= LargestPass);
    }

    private void Store((Term Target, Term Value)[] stores, Term[] alarms)
    {
        Space[] spaces = [.. stores.Select(store => store.Target.Space).Distinct()];
        Term[] RootsIn(Space space) => [.. stores.Where(s => s.Target.Space.Equals(space)).Select(s => s.Value), .. alarms.Where(a => a.Space.Equals(space))];
        Keep([.. spaces.SelectMany(space => Needs(RootsIn(space), space, space.Inner, false))]);

        // A value that other elements or other passes still read is written aside first.
        HashSet<Term> stillRead = [.. spaces.SelectMany(space => Frontier(RootsIn(space), space, false)
            .Where(leaf => leaf.Op == Op.At || !leaf.Space.Equals(space))
            .Select(leaf => leaf.Op == Op.At ? leaf.Args[0] : leaf))];
        stillRead.UnionWith(spaces.Where(space => Size(RootsIn(space), space, false) > LargestPass).SelectMany(space => stores.Select(s => s.Target).Where(t => t.Space.Equals(space))));
        Term Aside(Term target) => stillRead.Contains(target) ? Term.Stored($"(next) {target.Name}", target.Space) : target;

        foreach (Space space in spaces)
        {
            (Term Target, Term Value)[] here = [.. stores.Where(store => store.Target.Space.Equals(space))];
            Term? alarm = alarms.Where(a => a.Space.Equals(space)).Aggregate((Term?)null, (any, mask) => any is null ? mask : any | mask);
            if (Size(RootsIn(space), space, false) <= LargestPass)
            {
                Emit(space, [.. here.Select(store => (layout[Aside(store.Target)], store.Value))], alarm);
                continue;
            }

            EmitInParts(space, [.. here.Select(store => (layout[Aside(store.Target)], store.Value))]);
            if (alarm is not null)
            {
                Dictionary<Term, Term> aside = here.DistinctBy(store => store.Value).ToDictionary(store => store.Value, store => Aside(store.Target));
                Emit(space, [], Walk.Fold([alarm], term => !aside.ContainsKey(term), term => term.IsConstant ? term : aside.GetValueOrDefault(term, term), (term, args) => term.With(args))[0]);
            }
        }

        foreach (IGrouping<Space, Term> late in stores.Select(store => store.Target).Where(stillRead.Contains).GroupBy(target => target.Space))
        {
            EmitInParts(late.Key, [.. late.Select(target => (layout[target], Aside(target)))]);
        }
    }

    /// <summary>Sees to it that each term has a buffer with its value.</summary>
    private void Keep(IReadOnlyList<Term> terms)
    {
        Term[] missing = [.. terms.Distinct().Where(term => !IsAtHand(term))];
        if (missing.Length == 0)
        {
            return;
        }

        bool IsPlain(Term term) => term.Op is not (Op.Sum or Op.WeightedSum) && (term.Op != Op.At || CanFollow(term, term.Space.Inner));
        var groups = missing.Where(IsPlain).GroupBy(term => (term.Space, Shared: isShared(term))).OrderBy(group => !group.Key.Shared).ToList();
        Term[] structured = [.. missing.Where(term => !IsPlain(term))];
        Keep([
            .. groups.SelectMany(group => Needs([.. group], group.Key.Space, group.Key.Space.Inner, group.Key.Shared)),
            .. structured.SelectMany(term => term.Op == Op.WeightedSum ? Needs([term.Args[1]], Whole(term), term.Space.Inner, false) : [term.Args[0]]),
        ]);

        foreach (Term term in structured.Where(term => !IsAtHand(term)))
        {
            Buffer buffer = layout.Borrow(term.Space, shared: false);
            operations.AddRange(term.Op switch
            {
                Op.Sum => [new Reduce(BufferOf(term.Args[0]), term.Axis!, buffer)],
                Op.At => [new Gather(BufferOf(term.Args[0]), term.Args[1..], buffer)],
                _ => [new Clear(buffer), WeightedPass(term, buffer)],
            });
            kept[term] = buffer;
        }

        foreach (var group in groups)
        {
            (Buffer Buffer, Term Value)[] stores = [.. group.Where(term => !IsAtHand(term)).Select(term => (layout.Borrow(term.Space, group.Key.Shared), term))];
            EmitInParts(group.Key.Space, stores);
            Array.ForEach(stores, store => kept[store.Value] = store.Buffer);
        }
    }

    private Pass WeightedPass(Term sum, Buffer buffer)
    {
        (Term value, Axis? along) = (sum.Args[1], sum.Space.Inner);
        Dictionary<Term, Operand> operands = OperandsOf([value], Whole(sum), along, false);
        operands[sum] = new Operand(buffer, null, Streams: true);

        // A zero weight must add nothing even to an infinite value: whether it is visited depends on the other lanes.
        Term next = Term.Fma(Pass.Weight, Term.Select(Term.Equal(Pass.Weight, 0.0), 0.0, value), sum);
        operands[0.0] = new Operand(layout[0.0], null, Streams: false);
        return new Pass(Whole(sum), along, [(operands[sum], next)], null, operands) { WeightedSum = sum };
    }

    private void EmitInParts(Space space, (Buffer Buffer, Term Value)[] stores)
    {
        if (stores.Length > 1 && Size([.. stores.Select(store => store.Value)], space, stores[0].Buffer.IsShared) > LargestPass)
        {
            EmitInParts(space, stores[..(stores.Length / 2)]);
            EmitInParts(space, stores[(stores.Length / 2)..]);
        }
        else if (stores.Length > 0)
        {
            Emit(space, stores, null);
        }
    }

    private void Emit(Space space, (Buffer Buffer, Term Value)[] stores, Term? alarm)
    {
        Term[] roots = [.. stores.Select(store => store.Value).Append(alarm).OfType<Term>()];
        Dictionary<Term, Operand> operands = OperandsOf(roots, space, space.Inner, stores is [{ Buffer.IsShared: true }, ..]);
        operations.Add(new Pass(space, space.Inner, [.. stores.Select(store => (new Operand(store.Buffer, null, Streams: true), store.Value))], alarm, operands));
    }

    private Dictionary<Term, Operand> OperandsOf(Term[] roots, Space space, Axis? along, bool shared) => Frontier(roots, space, shared).ToDictionary(leaf => leaf, leaf =>
    {
        bool streams = along is null || leaf.Space.Contains(along);
        if (IsAtHand(leaf))
        {
            return new Operand(BufferOf(leaf), null, streams);
        }

        (Buffer source, Term last) = (BufferOf(leaf.Args[0]), leaf.Args[^1]);
        source.HasZeroRow |= leaf.Args[1..].Any(subscript => (Edge)subscript.Detail == Edge.Zero);
        if (along is null || !streams)
        {
            return new Operand(source, leaf.Args[1..], Streams: false);
        }

        int shift = (int)last.Args[0].ShiftOf(along)!.Value;
        if (Overhang(shift, along, last.Axis!) is > 0 and double overhang)
        {
            source.Halo = Math.Max(source.Halo, (int)overhang);
            source.HasCopiesInHalo |= (Edge)last.Detail is Edge.Wrap or Edge.Clamp;
            operations.AddRange(haloed.Add(source) ? [new FillHalo(source, (Edge)last.Detail)] : []);
        }

        return new Operand(source, leaf.Args[1..], Streams: true, shift);
    });

    /// <summary>Whether a pass that runs along an axis can read an element of an array in place.</summary>
    private bool CanFollow(Term at, Axis? along)
    {
        Term[] subscripts = at.Args[1..];
        if (subscripts.Any(subscript => subscript.Pace != Pace.Literal) || subscripts[..^1].Any(subscript => subscript.Space.Contains(along)))
        {
            return false;
        }

        Term last = subscripts[^1];
        if (along is null || !last.Space.Contains(along))
        {
            return true;
        }

        // A halo holds one kind of edge.
        return last.Args[0].ShiftOf(along) is { } shift && Overhang(shift, along, last.Axis!) is <= WidestHalo and double overhang
            && (overhang <= 0 || edges.TryAdd(at.Args[0], (Edge)last.Detail) || edges[at.Args[0]] == (Edge)last.Detail);
    }

    private static double Overhang(double shift, Axis along, Axis read) => Math.Max(-shift, along.Size + shift - read.Size);

    private static Space Whole(Term sum) => sum.Space.Union(new Space([sum.Axis!]));

    private IEnumerable<Term> Needs(Term[] roots, Space space, Axis? along, bool shared) =>
        Frontier(roots, space, shared).Select(leaf => !IsAtHand(leaf) && leaf.Op == Op.At && CanFollow(leaf, along) ? leaf.Args[0] : leaf);

    /// <summary>The terms that a pass reads instead of computing.</summary>
    private IEnumerable<Term> Frontier(Term[] roots, Space space, bool shared) =>
        Walk.PostOrder(roots, term => IsInlined(term, space, shared)).Where(term => !IsInlined(term, space, shared));

    private int Size(Term[] roots, Space space, bool shared) => Walk.PostOrder(roots, term => IsInlined(term, space, shared)).Count;

    private bool IsInlined(Term term, Space space, bool shared) =>
        !IsAtHand(term) && term.Op < Op.Subscript && term.Space.Equals(space) && (shared || !isShared(term));

    private bool IsAtHand(Term term) => term.IsConstant || term.Op == Op.Stored || kept.ContainsKey(term);

    private Buffer BufferOf(Term term) => kept.GetValueOrDefault(term) ?? layout[term];
}
