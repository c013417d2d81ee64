using Workflow.Dynamics.Terms;
using Workflow.Numerics;

namespace Workflow.Dynamics.Interpreting;

/// <summary>
/// Interval arithmetic: all that a term can be while its arguments stay within bounds. A mask is 0 or 1.
/// </summary>
internal readonly record struct Bounds(double Low, double High)
{
    public static readonly Bounds Any = new(double.NegativeInfinity, double.PositiveInfinity);

    public bool IsOneValue => Low == High;

    public static Bounds OfValue(double value)
    {
        bool isSetMask = BitConverter.DoubleToInt64Bits(value) == -1;
        return isSetMask ? new Bounds(1, 1) : new Bounds(value, value);
    }

    /// <summary>An operation of which nothing is known can be anything.</summary>
    public static Bounds Of(Term term, Bounds a, Bounds b, Bounds c) =>
        term.Op switch
        {
            Op.Add => Hull(a.Low + b.Low, a.High + b.High),
            Op.Subtract => Hull(a.Low - b.High, a.High - b.Low),
            Op.Negate => Hull(-a.High, -a.Low),
            Op.Multiply when term.Args[0].Equals(term.Args[1]) && a.Low < 0 && a.High > 0 => Hull(
                0,
                a.Low * a.Low,
                a.High * a.High
            ),
            Op.Multiply => Hull(a.Low * b.Low, a.Low * b.High, a.High * b.Low, a.High * b.High),
            Op.Divide when b.Low > 0 || b.High < 0 => Hull(
                a.Low / b.Low,
                a.Low / b.High,
                a.High / b.Low,
                a.High / b.High
            ),
            Op.Less => Truth(always: a.High < b.Low, ever: a.Low < b.High),
            Op.LessOrEqual => Truth(always: a.High <= b.Low, ever: a.Low <= b.High),
            Op.Equal => Truth(always: a.IsOneValue && a == b, ever: a.Low <= b.High && b.Low <= a.High),
            Op.And => OfCall(Function.Min, a, b),
            Op.Or => OfCall(Function.Max, a, b),
            Op.Xor => a.IsOneValue && b.IsOneValue ? Truth(a != b, a != b) : new Bounds(0, 1),
            Op.Select when a.IsOneValue => a.Low == 0 ? c : b,
            Op.Select => Hull(b.Low, b.High, c.Low, c.High),
            Op.NonZero when a.Low > 0 || a.High < 0 => a,
            Op.Call => OfCall((Function)term.Detail, a, b),
            _ => Any,
        };

    private static Bounds Truth(bool always, bool ever) => new(always ? 1 : 0, ever ? 1 : 0);

    private static Bounds Hull(params ReadOnlySpan<double> values)
    {
        double low = values[0];
        double high = values[0];
        foreach (double value in values)
        {
            low = Math.Min(low, value);
            high = Math.Max(high, value);
        }

        return low <= high ? new Bounds(low, high) : Any;
    }

    private static Bounds OfCall(Function function, Bounds a, Bounds b)
    {
        double first = function.Of(a.Low, b.Low);
        double last = function.Of(a.High, b.High);

        // Whether the argument passes offset + n period.
        bool Passes(double offset, double period) =>
            Math.Floor((a.Low - offset) / period) != Math.Floor((a.High - offset) / period);
        Bounds Wave(double peak) =>
            Hull(first, last, Passes(peak, Math.Tau) ? 1 : first, Passes(peak + Math.PI, Math.Tau) ? -1 : first);
        return function switch
        {
            Function.Sin => Wave(Math.PI / 2),
            Function.Cos => Wave(0),
            Function.Abs or Function.Cosh or Function.Sech when a.Low < 0 && a.High > 0 => Hull(
                first,
                last,
                function.Of(0)
            ),
            Function.Mod when b.IsOneValue => Passes(0, b.Low) ? Hull(0, b.Low) : Hull(first, last),
            Function.Pow when b.IsOneValue && a.Low >= 0 => Hull(first, last),
            Function.Tan or Function.Atan2 or Function.Mod or Function.Pow or Function.Hypot => Any,
            _ => Hull(first, last),
        };
    }
}
