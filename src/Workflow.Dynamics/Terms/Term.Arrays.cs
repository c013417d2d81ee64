using System.Runtime.CompilerServices;

namespace Workflow.Dynamics.Terms;

public sealed partial class Term
{
    /// <summary>A sum is taken apart only so far: terms that share their arguments may stand for a vast tree.</summary>
    private const int MostParts = 1000;

    /// <summary>A position on <paramref name="axis"/>, with the edge applied: see <see cref="Axis.Land"/>.</summary>
    internal static Term Subscript(Term position, Axis axis, Edge edge) =>
        new(Op.Subscript, [position], position.Space, position.Variability, detail: (int)edge, axis: axis);

    /// <summary>
    /// The source at other index values. There is a subscript for each of its axes, and perhaps for more.
    /// </summary>
    internal static Term At(Term source, IReadOnlyList<Term> subscripts)
    {
        Term[] used = [.. source.Space.Axes.Select(axis => subscripts.First(subscript => subscript.Axis == axis))];
        Term value = Array.TrueForAll(used, IsIdentity)
            ? source
            : new Term(Op.At, [source, .. used], SpaceOf(used), used.Append(source).Max(arg => arg.Variability));

        // A source that is the same all along an axis is still zero beyond that axis's zero edge.
        foreach (Term subscript in subscripts.Except(used))
        {
            if ((Edge)subscript.Detail == Edge.Zero && !IsIdentity(subscript))
            {
                value = Select(Less(0.0, subscript), value, 0.0);
            }
        }

        return value;
    }

    /// <summary>
    /// The sum over an axis, arranged so that its cost follows the work: what does not depend on the axis is taken out,
    /// which makes a mean field linear, and a constant matrix is set apart, so that its zeros can be skipped.
    /// </summary>
    internal static Term Sum(Axis axis, Term body) => Sum(axis, body, new StrongBox<int>(MostParts));

    private static Term Sum(Axis axis, Term body, StrongBox<int> partsLeft)
    {
        bool Varies(Term term) => term.Space.Contains(axis);
        partsLeft.Value--;
        bool isAllAlongAxis = body.Space.Axes.Count == 1 && body.Args.All(arg => arg.Space.Equals(body.Space));
        if (partsLeft.Value < 0 || !Varies(body) || body.IsConstant || isAllAlongAxis)
        {
            return Reduction(axis, body);
        }

        switch (body.Op)
        {
            case Op.Negate:
                return -Sum(axis, body.Args[0], partsLeft);
            case Op.Divide when !Varies(body.Args[1]):
                return Sum(axis, body.Args[0], partsLeft) / body.Args[1];
            case Op.Add or Op.Subtract when body.Space.Axes.Count > 1:
                return body.With([Sum(axis, body.Args[0], partsLeft), Sum(axis, body.Args[1], partsLeft)]);
            default:
                return SumOfProduct(axis, body, partsLeft);
        }
    }

    private static Term SumOfProduct(Axis axis, Term body, StrongBox<int> partsLeft)
    {
        bool Varies(Term term) => term.Space.Contains(axis);

        Term[] factors = [.. Factors(body).Take(MostParts)];
        if (factors.Length == MostParts)
        {
            return Reduction(axis, body);
        }

        Term Product(Func<Term, bool> wanted) =>
            factors.Where(wanted).Aggregate((Term)1.0, (product, factor) => product * factor);
        Term outside = Product(factor => !Varies(factor));
        if (!outside.Is(1))
        {
            return outside * Sum(axis, Product(Varies), partsLeft);
        }

        Term weight = Product(factor => factor.IsConstant);
        bool isMatrix = weight.Space.Axes.Count > 1;
        return isMatrix ? WeightedSum(axis, weight, Product(factor => !factor.IsConstant)) : Reduction(axis, body);
    }

    /// <summary>The sum over every element of a space.</summary>
    internal static Term Sum(Space space, Term body) =>
        space.Axes.Reverse().Aggregate(body, (sum, axis) => Reduction(axis, sum));

    internal static Term Shuffle(Axis axis, Space space, (Term, Term) key) =>
        new(Op.Shuffle, [key.Item1, key.Item2], space, Variability.PerPoint, axis: axis);

    /// <summary>The number of each element of a space, from 0.</summary>
    internal static Term ElementOf(Space space) =>
        space.Axes.Aggregate((Term)0.0, (element, axis) => element * axis.Size + (Index(axis) - 1.0));

    /// <summary>c, where this is the index of <paramref name="axis"/> plus a number c.</summary>
    internal double? ShiftOf(Axis axis) =>
        (Op, Args) switch
        {
            (Op.Index, _) when Axis == axis => 0,
            (Op.Add, [var a, { Op: Op.Number } c]) => a.ShiftOf(axis) + c.Value,
            (Op.Add, [{ Op: Op.Number } c, var a]) => a.ShiftOf(axis) + c.Value,
            (Op.Subtract, [var a, { Op: Op.Number } c]) => a.ShiftOf(axis) - c.Value,
            _ => null,
        };

    internal static bool IsIdentity(Term subscript) => subscript.Args[0].ShiftOf(subscript.Axis!) == 0;

    /// <summary>The plain sum, element by element.</summary>
    private static Term Reduction(Axis axis, Term body)
    {
        if (!body.Space.Contains(axis))
        {
            return body * axis.Size;
        }

        return new Term(Op.Sum, [body], body.Space.Without(axis), body.Variability, axis: axis);
    }

    /// <summary>The sum of weight * value in the order of the axis, passing over weights that are 0.</summary>
    private static Term WeightedSum(Axis axis, Term weight, Term value)
    {
        Space whole = weight.Space.Union(value.Space);
        Space result = whole.Without(axis);

        // Its kernel runs along the inner axis of the result, so whatever it reads must be contiguous or constant that
        // way.
        bool IsInlined(Term term) => term.Space.Equals(whole) && !term.IsConstant && term.Op.IsElementwise();
        bool IsReadable(Term term) =>
            IsInlined(term) || !term.Space.Contains(result.Inner) || term.Space.Inner == result.Inner;
        if (value.IsConstant || !Walk.PostOrder([value], IsInlined).All(IsReadable))
        {
            return Reduction(axis, weight * value);
        }

        return new Term(Op.WeightedSum, [weight, value], result, value.Variability, axis: axis);
    }

    private static IEnumerable<Term> Factors(Term term) =>
        term switch
        {
            { IsConstant: true } => [term],
            { Op: Op.Multiply } => term.Args.SelectMany(Factors),
            { Op: Op.Negate } => Factors(term.Args[0]).Append(-1.0),
            { Op: Op.Divide, Args: [var above, var below] } when !above.Is(1) => Factors(above).Append(1.0 / below),
            _ => [term],
        };
}
