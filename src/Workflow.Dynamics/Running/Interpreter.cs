using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Running;

/// <summary>
/// Computes one element of a term for one lane. It does what happens once or rarely, and so is not worth compiling:
/// constants, initial values, and the actions of events.
/// </summary>
internal sealed unsafe class Interpreter(int axes, IReadOnlyList<PointInputs> points, Memory? memory)
{
    private const long LargestMemo = 1 << 22;

    private readonly Dictionary<Term, Tape> tapes = [];

    public int Lane { get; set; }

    /// <summary>The value of each index, at its axis's order.</summary>
    public int[] Indices { get; } = new int[axes];

    /// <summary>Every element of a term that is made of numbers and indices.</summary>
    public static IEnumerable<double> Tabulate(Term literal)
    {
        int axes = Walk.PostOrder([literal]).SelectMany(term => term.Space.Axes).Select(axis => axis.Order + 1).DefaultIfEmpty().Max();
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

    private Tape TapeOf(Term root)
    {
        if (tapes.TryGetValue(root, out Tape? tape))
        {
            return tape;
        }

        // The source of an element and the body of a sum are computed at other indices, so they have tapes of their own.
        static bool IsPlain(Term term) => term.Op is not (Op.At or Op.Sum or Op.WeightedSum);
        static bool IsOnce(Term term) => term.IsConstant && term.Space.IsScalar;
        Term[] order = [.. Walk.PostOrder([root], IsPlain).OrderBy(term => !IsOnce(term))];
        Dictionary<Term, int> registers = order.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        Entry[] code = [.. order.Select(term => new Entry(term, IsPlain(term) ? [.. term.Args.Select(arg => registers[arg])] : [])
        {
            Buffer = term.Op == Op.Stored ? memory!.Layout[term.Equals(Clock.Position) ? Kernel.Here : term] : null,
            Nested = IsPlain(term) ? [] : [.. term.Args.Select(TapeOf)],
        })];
        return tapes[root] = new Tape(code, order.Count(IsOnce), new double[Math.Max(points.Count, 1)][]);
    }

    private double Run(Tape tape)
    {
        double[] r = tape.Registers[Lane] ?? new double[tape.Code.Length];
        for (int i = tape.Registers[Lane] is null ? 0 : tape.ConstantPrefix; i < r.Length; i++)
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
                Op.Stored => memory!.Lane(Lane)[entry.Buffer!.OffsetAt(Indices)],
                Op.Index => Indices[term.Axis!.Order],
                Op.Uniform => Pick(Threefry.Uniforms<Real>((r[a[0]], r[a[1]]), (r[a[2]], r[a[3]])), term.Detail),
                Op.Normal => Pick(Threefry.Normals<Real>((r[a[0]], r[a[1]]), (r[a[2]], r[a[3]])), term.Detail),
                Op.Subscript => Land(term, r[a[0]]),
                Op.At => At(entry),
                Op.Sum when term.IsConstant && term.Space.Size <= LargestMemo => RememberedSum(entry),
                Op.Sum => Sum(entry),
                Op.WeightedSum => WeightedSum(entry),
                Op.Shuffle => Shuffle(entry, (r[a[0]], r[a[1]])),
                _ => Primitives.Apply(term.Op, term.Detail, r[a[0]], r[a[Math.Min(1, a.Length - 1)]], r[a[^1]]).Value,
            };
        }

        tape.Registers[Lane] = r;
        return r[^1];
    }

    private static double Pick((Real, Real) pair, int which) => (which == 0 ? pair.Item1 : pair.Item2).Value;

    private static double Land(Term subscript, double position) => subscript.Axis!.Land(position, (Edge)subscript.Detail) is >= 0 and double landed
        ? landed
        : throw new PointFailedException($"a subscript is {Numbers.Format(position)}, but {subscript.Axis.Name} runs over the whole numbers from 1 to {subscript.Axis.Size}. Correct it, or give the index an edge");

    private double At(Entry at)
    {
        Term[] args = at.Term.Args;
        Span<int> target = stackalloc int[args.Length], before = stackalloc int[Indices.Length];
        for (int n = 1; n < args.Length; n++)
        {
            if ((target[n] = (int)Run(at.Nested[n])) == 0)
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

    private double RememberedSum(Entry sum)
    {
        sum.Memo ??= new double?[Math.Max(points.Count, 1)][];
        return (sum.Memo[Lane] ??= new double?[sum.Term.Space.Size])[sum.Term.Space.ElementAt(Indices)] ??= Sum(sum);
    }

    private int Shuffle(Entry shuffle, (Real, Real) key)
    {
        (Axis axis, long fibre) = (shuffle.Term.Axis!, shuffle.Term.Space.ElementAt(Indices, without: shuffle.Term.Axis));
        if (!(shuffle.Orders ??= []).TryGetValue((Lane, fibre), out int[]? order))
        {
            shuffle.Orders[(Lane, fibre)] = order = [.. Enumerable.Range(1, axis.Size)];
            new RandomSequence(key, fibre).Shuffle(order.AsSpan());
        }

        return order[Indices[axis.Order] - 1];
    }

    private double Sum(Entry sum)
    {
        Axis axis = sum.Term.Axis!;
        int before = Indices[axis.Order];
        Span<double> partial = stackalloc double[Layout.Vector];
        for (int n = 0; n < axis.Size; n++)
        {
            Indices[axis.Order] = n + 1;
            partial[n % Layout.Vector] += Run(sum.Nested[0]);
        }

        Indices[axis.Order] = before;
        return Primitives.Total<double>(partial, (a, b) => a + b);
    }

    private double WeightedSum(Entry sum)
    {
        Axis axis = sum.Term.Axis!;
        (int before, double total) = (Indices[axis.Order], 0);
        for (int n = 1; n <= axis.Size; n++)
        {
            Indices[axis.Order] = n;
            double weight = Run(sum.Nested[0]);
            total = weight == 0 ? total : Math.FusedMultiplyAdd(weight, Run(sum.Nested[1]), total);
        }

        Indices[axis.Order] = before;
        return total;
    }

    /// <param name="ConstantPrefix">So many entries are run once for each lane.</param>
    private sealed record Tape(Entry[] Code, int ConstantPrefix, double[]?[] Registers);

    private sealed record Entry(Term Term, int[] Arguments)
    {
        public Buffer? Buffer { get; init; }

        public required Tape[] Nested { get; init; }

        public double?[]?[]? Memo { get; set; }

        public Dictionary<(int Lane, long Fibre), int[]>? Orders { get; set; }
    }
}
