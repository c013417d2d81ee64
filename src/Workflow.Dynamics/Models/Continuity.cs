using Workflow.Dynamics.Terms;
using Workflow.Numerics;

namespace Workflow.Dynamics.Models;

/// <summary>
/// Finds the comparisons at which the rates only bend, as a piecewise-linear function does. They need no saltation. In
/// doubt, a comparison counts as a jump, which costs only time.
/// </summary>
internal static class Continuity
{
    private const int Samples = 4;

    /// <summary>Far above rounding, and far below a jump that anybody means.</summary>
    private const double Tolerance = 1e-12;

    public static HashSet<Term> Bends(IEnumerable<Term> rates)
    {
        Term[] roots = [.. rates];
        List<Term> terms = Walk.PostOrder(roots, term => !term.IsConstant);
        ILookup<Term, Term> users = terms
            .SelectMany(term => term.Args, (user, arg) => (user, arg))
            .ToLookup(use => use.arg, use => use.user);

        // if(a < b, p, q) with p = q where a = b; or (a < b) p with p = 0 there.
        bool IsContinuous(Term comparison, Term use)
        {
            if (use.Op != Op.Select)
            {
                return false;
            }

            if (AgreeOn(comparison, use.Args[1], use.Args[2]))
            {
                return true;
            }

            bool Vanishes(Term product) =>
                product.Op == Op.Multiply
                && product.Args.Any(factor => !factor.Equals(use) && AgreeOn(comparison, factor, 0.0));
            return !roots.Contains(use) && users[use].All(Vanishes);
        }

        IEnumerable<Term> comparisons = terms.Where(term =>
            term is { Op: Op.Less or Op.LessOrEqual, IsConstant: false }
        );
        return [.. comparisons.Where(comparison => users[comparison].All(use => IsContinuous(comparison, use)))];
    }

    /// <summary>Whether two terms are equal where the sides of a comparison are, whatever the other values.</summary>
    private static bool AgreeOn(Term comparison, Term one, Term other)
    {
        bool isLeftFixed = comparison.Args[0].IsConstant;
        Term moving = comparison.Args[isLeftFixed ? 1 : 0];
        Term level = comparison.Args[isLeftFixed ? 0 : 1];
        Term[] sides = Walk.Fold(
            [one, other],
            enter: term => term.Op.IsElementwise() && !term.Equals(moving),
            leaf: term => term.Equals(moving) ? level : term,
            combine: (term, args) => term.With(args)
        );
        if (sides[0].Equals(sides[1]))
        {
            return true;
        }

        // Samples could all fall on one side of a further switch.
        bool hasSwitch = Walk.PostOrder(sides, term => term.Op.IsElementwise())
            .Any(term => term.CanJump() || term.IsCallOf(Function.Min, Function.Max));
        return !hasSwitch && Enumerable.Range(0, Samples).All(sample => AreEqualAt(sides, sample));
    }

    private static bool AreEqualAt(Term[] sides, int sample)
    {
        var random = new RandomSequence(UInt128.Zero, sample);
        Term[] values = Walk.Fold(
            sides,
            enter: term => term.Op.IsElementwise(),
            leaf: term => term.Op == Op.Number ? term : 0.5 + random.Next(),
            combine: (term, args) => term.With(args)
        );
        return Math.Abs(values[0].Value - values[1].Value)
            <= Tolerance * (Math.Abs(values[0].Value) + Math.Abs(values[1].Value));
    }
}
