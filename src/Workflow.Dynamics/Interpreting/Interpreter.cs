using Workflow.Dynamics.Terms;
using Workflow.Numerics;

namespace Workflow.Dynamics.Interpreting;

/// <summary>
/// Computes one element of a term for one lane: constants, initial values, and the actions of events. Most of that
/// happens once or rarely. For a single point, a term that is asked for often goes to the <see cref="ScalarCompiler"/>.
/// </summary>
internal sealed class Interpreter(int axes, IReadOnlyList<IPointInputs> points, IStorage? storage)
{
    /// <summary>In elements. A constant sum with more is computed whenever it is read.</summary>
    private const long LargestCachedSum = 1 << 22;

    /// <summary>Compiling a term takes about as long as interpreting it so many times.</summary>
    private const int RunsBeforeCompiling = 4000;

    private readonly Dictionary<Term, Tape> tapes = [];

    public int Lane { get; set; }

    /// <summary>The value of each index, at its axis's order.</summary>
    public int[] Indices { get; } = GC.AllocateArray<int>(axes, pinned: true);

    /// <summary>The constant arrays that compiled code reads.</summary>
    public Dictionary<Term, double[]?> Tables { get; } = [];

    public IPointInputs Point => points[Lane];

    public IStorage? Storage => storage;

    public ILookups? Lookups { get; set; }

    private int LaneCount => Math.Max(points.Count, 1);

    /// <summary>Every element of a term that is made of numbers and indices.</summary>
    public static IEnumerable<double> Tabulate(Term literal)
    {
        int axes = Walk.PostOrder([literal])
            .SelectMany(term => term.Space.Axes)
            .Select(axis => axis.Order + 1)
            .DefaultIfEmpty()
            .Max();
        var interpreter = new Interpreter(axes, [], null);
        for (long element = 0; element < literal.Space.Size; element++)
        {
            yield return interpreter.Evaluate(literal, literal.Space, element);
        }
    }

    /// <summary>At the present <see cref="Indices"/>.</summary>
    public double Evaluate(Term term) => term.Op == Op.Number ? term.Value : Run(TapeOf(term));

    public double Evaluate(Term term, Space space, long element)
    {
        space.Locate(element, Indices);
        return Evaluate(term);
    }

    /// <summary>As <see cref="Evaluate(Term)"/>, without looking the term up each time.</summary>
    public Func<double> Prepare(Term term)
    {
        Tape tape = TapeOf(term);
        double value = term.Value;
        return term.Op == Op.Number ? () => value : () => Run(tape);
    }

    /// <summary>At the present <see cref="Indices"/>, and never by compiled code.</summary>
    public double Interpret(Term term) => Interpret(TapeOf(term));

    /// <summary>Drops what it knows of a lane, which is to take another point.</summary>
    public void Forget(int lane)
    {
        foreach (Tape tape in tapes.Values)
        {
            tape.Registers[lane] = null;
            foreach (Entry entry in tape.Code)
            {
                entry.Sums?[lane] = null;
                entry.Orders = null;
            }
        }
    }

    private Tape TapeOf(Term root)
    {
        if (!tapes.TryGetValue(root, out Tape? tape))
        {
            tape = NewTape(root);
            tapes[root] = tape;
        }

        return tape;
    }

    private Tape NewTape(Term root)
    {
        // The source of an element and the body of a sum are computed at other indices, so they have tapes of their
        // own.
        static bool IsPlain(Term term) => term.Op is not (Op.At or Op.Sum or Op.WeightedSum or Op.SynapseSum);
        static bool IsComputedOnce(Term term) => term.IsConstant && term.Space.IsScalar;

        Term[] order = [.. Walk.PostOrder([root], IsPlain).OrderBy(term => !IsComputedOnce(term))];
        Dictionary<Term, int> registers = order.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        Entry EntryOf(Term term) =>
            new(term, IsPlain(term) ? [.. term.Args.Select(arg => registers[arg])] : [])
            {
                Stored = term.Op == Op.Stored ? storage!.Find(term) : null,
                Nested = IsPlain(term) ? [] : [.. term.Args.Select(TapeOf)],
            };
        return new Tape(root, [.. order.Select(EntryOf)], order.Count(IsComputedOnce), new double[LaneCount][]);
    }

    private double Run(Tape tape)
    {
        if (tape.Compiled is { } compiled)
        {
            return compiled();
        }

        tape.Runs++;
        if (tape.Runs == RunsBeforeCompiling && points.Count == 1)
        {
            tape.Compiled = ScalarCompiler.Function(tape.Root, this);
        }

        return Interpret(tape);
    }

    /// <summary>Entry i puts its value into register i, from the registers of its arguments.</summary>
    private double Interpret(Tape tape)
    {
        double[]? known = tape.Registers[Lane];
        double[] r = known ?? new double[tape.Code.Length];
        for (int i = known is null ? 0 : tape.ConstantPrefix; i < r.Length; i++)
        {
            Entry entry = tape.Code[i];
            (Term term, int[] a) = entry;
            r[i] = term.Op switch
            {
                Op.Add => r[a[0]] + r[a[1]],
                Op.Subtract => r[a[0]] - r[a[1]],
                Op.Multiply => r[a[0]] * r[a[1]],
                Op.Number => term.Value,
                Op.Input => points[Lane].ValueOf(term.Name, term.Space.ElementAt(Indices)),
                Op.Stored => entry.Stored!.Read(Lane, Indices),
                Op.Index => Indices[term.Axis!.Order],
                Op.Uniform or Op.Normal => Primitives
                    .Draw<Real>(term.Op, term.Detail, (r[a[0]], r[a[1]]), (r[a[2]], r[a[3]]))
                    .Value,
                Op.Subscript => ApplyEdge(term, r[a[0]]),
                Op.At => At(entry),
                Op.Sum when term.IsConstant && term.Space.Size <= LargestCachedSum => CachedSum(entry),
                Op.Sum => Sum(entry),
                Op.WeightedSum => WeightedSum(entry),
                Op.SynapseSum => SynapseSum(entry),
                // Outside a run only a model's own tables are read, and they have no ends.
                Op.Signal when Lookups is null => points[Lane]
                    .Signals[(int)r[a[0]]]
                    .At(r[a[2]], 0, isLate: false, term.Detail, out _),
                Op.Past or Op.Signal => Lookups!.Read(
                    term,
                    Lane,
                    [r[a[0]], r[a[1]], r[a[2]], r[a[3]], r[a[4]], r[a[^1]]]
                ),
                Op.Shuffle => Shuffle(entry, (r[a[0]], r[a[1]])),
                _ => Primitives.Apply(term.Op, term.Detail, r[a[0]], r[a[Math.Min(1, a.Length - 1)]], r[a[^1]]).Value,
            };
        }

        tape.Registers[Lane] = r;
        return r[^1];
    }

    public static double ApplyEdge(Term subscript, double position)
    {
        Axis axis = subscript.Axis!;
        double element = axis.Land(position, (Edge)subscript.Detail);
        if (double.IsNaN(element))
        {
            throw new PointFailedException(
                $"a subscript is {Numbers.Format(position)}, but {axis.Name} runs over the whole numbers from "
                    + $"1 to {axis.Size}. Correct it, or give the index an edge"
            );
        }

        return element;
    }

    private double At(Entry at)
    {
        Term[] args = at.Term.Args;
        Span<int> target = stackalloc int[args.Length];
        Span<int> before = stackalloc int[Indices.Length];
        for (int n = 1; n < args.Length; n++)
        {
            target[n] = (int)Run(at.Nested[n]);

            // Beyond a zero edge.
            if (target[n] == 0)
            {
                return 0;
            }
        }

        Indices.CopyTo(before);
        for (int n = 1; n < args.Length; n++)
        {
            Indices[args[n].Axis!.Order] = target[n];
        }

        double value = Run(at.Nested[0]);
        before.CopyTo(Indices);
        return value;
    }

    private double CachedSum(Entry sum)
    {
        sum.Sums ??= new double?[LaneCount][];
        sum.Sums[Lane] ??= new double?[sum.Term.Space.Size];
        double?[] sums = sum.Sums[Lane]!;
        long element = sum.Term.Space.ElementAt(Indices);
        sums[element] ??= Sum(sum);
        return sums[element]!.Value;
    }

    private int Shuffle(Entry shuffle, (Real, Real) key)
    {
        Axis axis = shuffle.Term.Axis!;
        long fibre = shuffle.Term.Space.ElementAt(Indices, without: shuffle.Term.Axis);
        shuffle.Orders ??= [];
        if (!shuffle.Orders.TryGetValue((Lane, fibre), out int[]? order))
        {
            order = [.. Enumerable.Range(1, axis.Size)];
            new RandomSequence(key, fibre).Shuffle(order.AsSpan());
            shuffle.Orders[(Lane, fibre)] = order;
        }

        return order[Indices[axis.Order] - 1];
    }

    private double Sum(Entry sum)
    {
        Axis axis = sum.Term.Axis!;
        int before = Indices[axis.Order];
        Span<double> partial = stackalloc double[Primitives.PartialSums];
        for (int n = 0; n < axis.Size; n++)
        {
            Indices[axis.Order] = n + 1;
            partial[n % Primitives.PartialSums] += Run(sum.Nested[0]);
        }

        Indices[axis.Order] = before;
        return Primitives.AddPartialSums<double>(partial, (a, b) => a + b);
    }

    private double WeightedSum(Entry sum)
    {
        Axis axis = sum.Term.Axis!;
        int before = Indices[axis.Order];
        double total = 0;
        for (int n = 1; n <= axis.Size; n++)
        {
            Indices[axis.Order] = n;
            double weight = Run(sum.Nested[0]);
            if (weight != 0)
            {
                total = Math.FusedMultiplyAdd(weight, Run(sum.Nested[1]), total);
            }
        }

        Indices[axis.Order] = before;
        return total;
    }

    private double SynapseSum(Entry sum)
    {
        Axis connection = sum.Term.Axis!;
        var at = (End)sum.Term.Detail;
        int before = Indices[connection.Order];
        (int[]? order, int first, int end) = Point
            .SynapsesOf(connection)
            .Of(at, Indices[Term.AxisAt(connection, at).Order] - 1);
        double total = 0;
        for (int n = first; n < end; n++)
        {
            Indices[connection.Order] = (order?[n] ?? n) + 1;
            total += Run(sum.Nested[0]);
        }

        Indices[connection.Order] = before;
        return total;
    }

    /// <summary>The terms of an expression, arguments first.</summary>
    /// <param name="ConstantPrefix">So many entries are run once for each lane.</param>
    private sealed record Tape(Term Root, Entry[] Code, int ConstantPrefix, double[]?[] Registers)
    {
        public long Runs { get; set; }

        public Func<double>? Compiled { get; set; }
    }

    private sealed record Entry(Term Term, int[] Arguments)
    {
        public IStoredValue? Stored { get; init; }

        public required Tape[] Nested { get; init; }

        /// <summary>For a constant sum: its value by lane and element, once that is known.</summary>
        public double?[]?[]? Sums { get; set; }

        /// <summary>For a shuffle: the order that was drawn for a lane and an element of the other axes.</summary>
        public Dictionary<(int Lane, long Fibre), int[]>? Orders { get; set; }
    }
}
