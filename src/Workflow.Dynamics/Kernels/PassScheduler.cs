using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Kernels;

/// <summary>
/// Cuts terms into operations. A pass computes all that it can inline. What lies in another space, is read at other
/// subscripts, is summed, or is the same for all lanes, is computed before it and kept in a buffer.
/// </summary>
/// <param name="isShared">
/// Whether a term has one value in all lanes, as a sine input has unless its frequency is swept.
/// </param>
/// <param name="isOneVector">Whether scalar passes will run on one vector at a time.</param>
internal sealed partial class PassScheduler(Layout layout, Func<Term, bool> isShared, bool isOneVector)
{
    /// <summary>Beyond this many terms in one method, the JIT stops optimising.</summary>
    private const int LargestPass = 1000;

    /// <summary>A pass of so few operations spends its time on memory.</summary>
    private const int LightPass = 8;

    private readonly Dictionary<Term, Buffer> materialised = [];
    private readonly List<Operation> operations = [];

    /// <summary>Gives stored values their new values, all at once.</summary>
    /// <param name="stages">
    /// Terms to compute beforehand, a pass for each list: the slopes of a Runge-Kutta step.
    /// </param>
    /// <param name="alarms">Masks, each over the space of some of the stores.</param>
    public List<Operation> Assign(
        IEnumerable<(Term Target, Term Value)> stores,
        IReadOnlyList<Term[]>? stages = null,
        IEnumerable<Term>? alarms = null
    )
    {
        (Term Target, Term Value)[] given = [.. stores];
        Term[] values = Lowering.Expand([.. given.Select(store => store.Value)]);
        (Term Target, Term Value)[] written = [.. given.Select(store => store.Target).Zip(values)];
        Term[][] slopes = [.. (stages ?? []).Select(Lowering.Expand)];
        Term[] masks = Lowering.Expand([.. alarms ?? []]);

        // Terms of the time and the noise are the same in several stages.
        List<Term> drive = Walk.PostOrder(slopes.SelectMany(stage => stage), term =>
            term.Variability == Variability.PerState
        );
        bool IsReused(Term term) => term.Variability == Variability.PerStep && (slopes.Length > 1 || isShared(term));
        Materialise([.. drive.Where(IsReused)]);
        foreach (Term[] stage in slopes.SkipLast(1))
        {
            Materialise(stage);
        }

        Store(written, masks);
        layout.Return(materialised.Values);

        return Fusion.Apply(operations, IsWorthJoining);
    }

    /// <summary>
    /// Heavy passes stay apart, so that the processor overlaps their turns, unless there is only one turn.
    /// </summary>
    private bool IsWorthJoining(Pass first, Pass second)
    {
        bool gains = second.Size <= LightPass || (isOneVector && second.Space.IsScalar);
        return gains && first.Size + first.Operands.Count + second.Size + second.Operands.Count <= LargestPass;
    }

    private void Store((Term Target, Term Value)[] stores, Term[] alarms)
    {
        StoreGroup[] groups =
        [
            .. stores
                .GroupBy(store => store.Target.Space)
                .Select(group => new StoreGroup(
                    group.Key,
                    [.. group],
                    [.. alarms.Where(a => a.Space.Equals(group.Key))]
                )),
        ];
        Materialise([
            .. groups.SelectMany(group => Prerequisites(group.Roots, group.Space, group.Space.Inner, shared: false)),
        ]);

        // A value that other elements or other passes still read is written aside first, and copied back at the end.
        HashSet<Term> stillRead = [.. groups.SelectMany(ReadAcrossElements)];
        foreach (StoreGroup group in groups.Where(IsTooLarge))
        {
            stillRead.UnionWith(group.Stores.Select(store => store.Target).Where(target => !layout[target].HoldsBits));
        }

        foreach (StoreGroup group in groups)
        {
            var redirected = group.Stores.Select(store =>
                (stillRead.Contains(store.Target) ? Aside(store.Target) : store.Target, store.Value)
            );
            EmitGroup(group with { Stores = [.. redirected] });
        }

        IEnumerable<Term> writtenAside = stores.Select(store => store.Target).Where(stillRead.Contains);
        foreach (IGrouping<Space, Term> targets in writtenAside.GroupBy(target => target.Space))
        {
            EmitInParts(targets.Key, [.. targets.Select(target => (layout[target], Aside(target)))]);
        }
    }

    private Term Aside(Term target)
    {
        Term aside = Term.Stored($"(next) {target.Name}", target.Space);
        layout[aside].IsScratch = true;
        return aside;
    }

    private bool IsTooLarge(StoreGroup group) => Size(group.Roots, group.Space, shared: false) > LargestPass;

    /// <summary>The values that a group reads at other subscripts, or from another space.</summary>
    private IEnumerable<Term> ReadAcrossElements(StoreGroup group)
    {
        foreach (Term leaf in Frontier(group.Roots, group.Space, shared: false))
        {
            if (leaf.Op == Op.At)
            {
                yield return leaf.Args[0];
            }
            else if (!leaf.Space.Equals(group.Space))
            {
                yield return leaf;
            }
        }
    }

    private void EmitGroup(StoreGroup group)
    {
        Term? alarm = group.Alarms.Length == 0 ? null : group.Alarms.Aggregate((any, mask) => any | mask);
        (Buffer, Term)[] stores = [.. group.Stores.Select(store => (layout[store.Target], store.Value))];
        if (!IsTooLarge(group))
        {
            Emit(group.Space, stores, alarm);
            return;
        }

        EmitInParts(group.Space, stores);
        if (alarm is not null)
        {
            Emit(group.Space, [], ReadingStoredValues(alarm, group));
        }
    }

    /// <summary>
    /// The alarm, made to load the values that a group has just stored and not to compute them again.
    /// </summary>
    private static Term ReadingStoredValues(Term alarm, StoreGroup group)
    {
        Dictionary<Term, Term> targets = group
            .Stores.DistinctBy(store => store.Value)
            .ToDictionary(store => store.Value, store => store.Target);
        return Walk.Fold(
            [alarm],
            enter: term => !targets.ContainsKey(term),
            leaf: term => term.IsConstant ? term : targets.GetValueOrDefault(term, term),
            combine: (term, args) => term.With(args)
        )[0];
    }

    /// <summary>Sees to it that each term has a buffer with its value.</summary>
    private void Materialise(IReadOnlyList<Term> terms)
    {
        Term[] missing = [.. terms.Distinct().Where(term => !IsInMemory(term))];
        if (missing.Length == 0)
        {
            return;
        }

        var groups = missing
            .Where(FitsPlainPass)
            .GroupBy(term => (term.Space, Shared: isShared(term)))
            .OrderBy(group => !group.Key.Shared)
            .ToList();
        Term[] arrayOperations = [.. missing.Where(term => !FitsPlainPass(term))];
        var forGroups = groups.SelectMany(group =>
            Prerequisites([.. group], group.Key.Space, group.Key.Space.Inner, group.Key.Shared)
        );
        Materialise([.. forGroups, .. arrayOperations.SelectMany(InputsOfArrayOperation)]);

        // Some may have come into memory meanwhile, as the prerequisites of others.
        foreach (Term term in arrayOperations.Where(term => !IsInMemory(term)))
        {
            EmitArrayOperation(term);
        }

        foreach (var group in groups)
        {
            (Space space, bool shared) = group.Key;
            (Buffer Buffer, Term Value)[] stores =
            [
                .. group.Where(term => !IsInMemory(term)).Select(term => (layout.Borrow(space, shared), term)),
            ];
            EmitInParts(space, stores);
            foreach ((Buffer buffer, Term value) in stores)
            {
                materialised[value] = buffer;
            }
        }
    }

    private bool FitsPlainPass(Term term) =>
        term.Op switch
        {
            Op.Sum or Op.WeightedSum or Op.SynapseSum or Op.Poisson or Op.Binomial or Op.Past or Op.Signal => false,
            Op.At => CanReadInPlace(term, term.Space.Inner),
            _ => true,
        };

    private IEnumerable<Term> InputsOfArrayOperation(Term term)
    {
        if (term.Op.IsCount() || term.Op.IsLookup())
        {
            return term.Args;
        }

        if (term.Op != Op.WeightedSum)
        {
            return [term.Op == Op.Sum ? Summed(term).Terms : term.Args[0]];
        }

        return Prerequisites([term.Args[1]], SummandSpace(term), term.Space.Inner, shared: false);
    }

    /// <summary>In sum(j, v[j]) over all of v[i], the terms need no copy.</summary>
    private static (Term Terms, Axis Axis) Summed(Term sum) =>
        sum.Args[0] is { Op: Op.At, Args: [var array, { Args: [{ Op: Op.Index } index], Axis: { } axis }] }
        && index.Axis == sum.Axis
        && axis.Size == sum.Axis!.Size
            ? (array, axis)
            : (sum.Args[0], sum.Axis!);

    private void EmitArrayOperation(Term term)
    {
        Buffer buffer = layout.Borrow(term.Space, shared: false);
        switch (term.Op)
        {
            case Op.Sum:
                (Term terms, Axis axis) = Summed(term);
                operations.Add(new Reduce(BufferOf(terms), axis, buffer));
                break;
            case Op.SynapseSum:
                operations.Add(new Clear(buffer));
                operations.Add(new AddToNeurons(BufferOf(term.Args[0]), term.Axis!, (End)term.Detail, buffer));
                break;
            case Op.Poisson or Op.Binomial:
                operations.Add(new DrawCounts(term.Op, [.. term.Args.Select(BufferOf)], buffer));
                break;
            case Op.Past or Op.Signal:
                operations.Add(new LookUp(term, [.. term.Args.Select(BufferOf)], buffer));
                break;
            case Op.At:
                operations.Add(new Gather(BufferOf(term.Args[0]), term.Args[1..], buffer));
                break;
            default:
                // Making the pass may add the filling of halos, which comes first.
                Pass sum = WeightedPass(term, buffer);
                operations.Add(new Clear(buffer));
                operations.Add(sum);
                break;
        }

        materialised[term] = buffer;
    }

    private Pass WeightedPass(Term sum, Buffer buffer)
    {
        Term value = sum.Args[1];
        Axis? along = sum.Space.Inner;
        Dictionary<Term, Operand> operands = OperandsOf([value], SummandSpace(sum), along, shared: false);
        operands[sum] = new Operand(buffer, null, Streams: true);

        // A zero weight must add nothing even to an infinite value: whether it is visited depends on the other lanes.
        Term next = Term.Fma(Pass.Weight, Term.Select(Term.Equal(Pass.Weight, 0.0), 0.0, value), sum);
        operands[0.0] = new Operand(layout[0.0], null, Streams: false);
        return new Pass(SummandSpace(sum), along, [(operands[sum], next)], null, operands) { WeightedSum = sum };
    }

    private void EmitInParts(Space space, (Buffer Buffer, Term Value)[] stores)
    {
        if (stores.Length == 0)
        {
            return;
        }

        Term[] values = [.. stores.Select(store => store.Value)];
        if (stores.Length > 1 && Size(values, space, stores[0].Buffer.IsShared) > LargestPass)
        {
            EmitInParts(space, stores[..(stores.Length / 2)]);
            EmitInParts(space, stores[(stores.Length / 2)..]);
        }
        else
        {
            Emit(space, stores, null);
        }
    }

    private void Emit(Space space, (Buffer Buffer, Term Value)[] stores, Term? alarm)
    {
        Term[] roots = [.. stores.Select(store => store.Value).Append(alarm).OfType<Term>()];
        bool shared = stores.Length > 0 && stores[0].Buffer.IsShared;
        Dictionary<Term, Operand> operands = OperandsOf(roots, space, space.Inner, shared);
        var targets = stores.Select(store => (new Operand(store.Buffer, null, Streams: true), store.Value));
        operations.Add(new Pass(space, space.Inner, [.. targets], alarm, operands));
    }

    private static Space SummandSpace(Term sum) => sum.Space.Union(new Space([sum.Axis!]));

    /// <summary>What must be in memory before a pass can compute these terms.</summary>
    private IEnumerable<Term> Prerequisites(Term[] roots, Space space, Axis? along, bool shared) =>
        Frontier(roots, space, shared)
            .Select(leaf => !IsInMemory(leaf) && leaf.Op == Op.At && CanReadInPlace(leaf, along) ? leaf.Args[0] : leaf);

    /// <summary>The terms that a pass reads instead of computing.</summary>
    private IEnumerable<Term> Frontier(Term[] roots, Space space, bool shared) =>
        Walk.PostOrder(roots, term => IsInlined(term, space, shared)).Where(term => !IsInlined(term, space, shared));

    private int Size(Term[] roots, Space space, bool shared) =>
        Walk.PostOrder(roots, term => IsInlined(term, space, shared)).Count;

    private bool IsInlined(Term term, Space space, bool shared) =>
        !IsInMemory(term) && term.Op.IsElementwise() && term.Space.Equals(space) && (shared || !isShared(term));

    private bool IsInMemory(Term term) => term.IsConstant || term.Op == Op.Stored || materialised.ContainsKey(term);

    private Buffer BufferOf(Term term) => materialised.GetValueOrDefault(term) ?? layout[term];

    /// <summary>The assignments of a routine that lie in one space, and so can share a pass.</summary>
    private sealed record StoreGroup(Space Space, (Term Target, Term Value)[] Stores, Term[] Alarms)
    {
        public Term[] Roots => [.. Stores.Select(store => store.Value), .. Alarms];
    }
}
