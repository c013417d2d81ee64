using Workflow.Numerics;

namespace Workflow.Dynamics.Terms;

/// <summary>
/// Symbolic forward differentiation. A Jacobian is never formed: its product with a vector costs what the model does.
/// </summary>
internal static class Derivative
{
    /// <summary>Beyond this, the square of a denominator overflows, and the quotient counts as flat.</summary>
    private const double HugeDenominator = 1e200;

    /// <summary>How the terms change when each stored value changes by its seed. Values without a seed stay.</summary>
    public static Term[] Along(IReadOnlyList<Term> terms, IReadOnlyDictionary<Term, Term> seeds) =>
        Walk.Fold(terms, term => !term.IsConstant, term => seeds.GetValueOrDefault(term, 0.0), Chain);

    public static Term Along(Term term, IReadOnlyDictionary<Term, Term> seeds) => Along([term], seeds)[0];

    /// <summary>The chain rule for one operation, given the derivatives of its arguments.</summary>
    private static Term Chain(Term term, Term[] d)
    {
        if (Array.TrueForAll(d, change => change.Is(0)))
        {
            return 0.0;
        }

        Term[] a = term.Args;
        return term.Op switch
        {
            Op.Add or Op.Subtract or Op.Negate or Op.Sum or Op.SynapseSum => term.With(d),
            Op.Multiply => d[0] * a[1] + a[0] * d[1],
            Op.Fma => d[0] * a[1] + a[0] * d[1] + d[2],
            Op.Divide when d[1].Is(0) => d[0] / a[1],

            Op.Divide => OfQuotient(term, a[1], d[0], d[1]),
            Op.Select => Term.Select(a[0], d[1], d[2]),
            Op.NonZero => d[0],
            Op.At => term.With([d[0], .. a[1..]]),
            Op.WeightedSum => term.With([a[0], d[1]]),
            Op.Past => OfPast(term, d),
            Op.Signal => term.Slope() * d[2],
            Op.Call => OfCall((Function)term.Detail, term, a[0], a[^1], d[0], d[^1]),
            Op.Less or Op.LessOrEqual or Op.Equal or Op.Poisson or Op.Binomial => 0.0,
            _ => throw new ArgumentException($"{term.Op} appears only after differentiation.", nameof(term)),
        };
    }

    /// <summary>
    /// The change of the past itself, or of the history before it, and that of the time at which it is read.
    /// </summary>
    private static Term OfPast(Term past, Term[] d)
    {
        // A past that does not change has the seed 0, and reads as 0.
        Term itself = d[0].Is(0) && d[5].Is(0) ? 0.0 : past.With([d[0], .. past.Args[1..5], d[5]]);
        return itself + past.Slope() * (d[2] - d[3]);
    }

    /// <summary>
    /// (a/b)' = (a' - (a/b) b') / b. A saturated sigmoid 1/(1 + exp(x)) is flat, though the rule would give 0 *
    /// infinity.
    /// </summary>
    private static Term OfQuotient(Term quotient, Term b, Term da, Term db)
    {
        Term isSaturated = Term.Less(HugeDenominator, Call(Function.Abs, b));
        return Term.Select(isSaturated, 0.0, (da - quotient * db) / b);
    }

    private static Term OfCall(Function function, Term value, Term x, Term y, Term dx, Term dy) =>
        function switch
        {
            Function.Sin => Call(Function.Cos, x) * dx,
            Function.Cos => -(Call(Function.Sin, x) * dx),
            Function.Tan => (1.0 + value * value) * dx,
            Function.Asin => dx / Call(Function.Sqrt, 1.0 - x * x),
            Function.Acos => -(dx / Call(Function.Sqrt, 1.0 - x * x)),
            Function.Atan => dx / (1.0 + x * x),
            Function.Atan2 => (y * dx - x * dy) / (x * x + y * y),
            Function.Sinh => Call(Function.Cosh, x) * dx,
            Function.Cosh => Call(Function.Sinh, x) * dx,

            // Not 1 - tanh^2, which rounds to 0 in saturation and would turn a finite exponent into minus infinity.
            Function.Tanh => Exponentials.WholePower(Call(Function.Cosh, x), -2) * dx,
            Function.Exp => value * dx,
            Function.Exprel => ExprelSlope(x, value) * dx,
            Function.Log => dx / x,
            Function.Log2 => dx / (x * Function.Log.Of(2)),
            Function.Log10 => dx / (x * Function.Log.Of(10)),
            Function.Pow => OfPower(value, x, y, dx, dy),
            Function.Sqrt => dx / Term.Select(Term.Equal(dx, 0.0), 1.0, 2.0 * value),
            Function.Erf => GaussianAt(x) * dx,
            Function.Erfc => -(GaussianAt(x) * dx),
            Function.Sech => -(value * Call(Function.Tanh, x) * dx),
            Function.Expm1 => Call(Function.Exp, x) * dx,
            Function.Log1p => dx / (1.0 + x),
            Function.Hypot => (x * dx + y * dy) / Term.Select(Term.Equal(value, 0.0), 1.0, value),
            Function.Abs => Term.Select(Term.Less(x, 0.0), -dx, dx),
            Function.Min => Term.Select(Term.Less(y, x), dy, dx),
            Function.Max => Term.Select(Term.Less(x, y), dy, dx),
            Function.Mod => dx - Call(Function.Floor, x / y) * dy,
            _ => 0.0,
        };

    /// <summary>
    /// (exp(x) - exprel(x)) / x. Near 0 that cancels, so ten terms of the sum of (n + 1) x^n / (n + 2)! stand in, which
    /// are exact to rounding for |x| &lt; 0.1.
    /// </summary>
    private static Term ExprelSlope(Term x, Term exprel)
    {
        Term series = 1.0;
        for (int n = 9; n >= 1; n--)
        {
            series = 1.0 + series * x * ((n + 1.0) / (n * (n + 2.0)));
        }

        Term isNearZero = Term.Less(Call(Function.Abs, x), 0.1);
        return Term.Select(isNearZero, series * 0.5, (exprel * x + 1.0 - exprel) / x);
    }

    /// <summary>
    /// The slope of a root is infinite at 0. Where a rectifier keeps its argument there, it changes nothing.
    /// </summary>
    private static Term OfPower(Term value, Term x, Term y, Term dx, Term dy)
    {
        Term isAtZero = Term.Equal(x, 0.0);
        Term slope = y * Term.Call(Function.Pow, x, y - 1.0);
        Term byBase = Term.Select(isAtZero & Term.Equal(dx, 0.0), 0.0, slope) * dx;
        return byBase + value * Call(Function.Log, Term.Select(isAtZero, 1.0, x)) * dy;
    }

    private static Term GaussianAt(Term x) => 2 / Math.Sqrt(Math.PI) * Call(Function.Exp, -(x * x));

    private static Term Call(Function function, Term x) => Term.Call(function, x);
}
