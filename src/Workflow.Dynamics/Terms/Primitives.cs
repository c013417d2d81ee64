using Workflow.Numerics;

namespace Workflow.Dynamics.Terms;

/// <summary>What each operation does to single numbers.</summary>
internal static class Primitives
{
    /// <summary>Into how many partial sums a plain sum is split: the lanes of the widest vector.</summary>
    public const int PartialSums = 8;

    /// <summary>What XPPAUT divides by in place of 0.</summary>
    private const double XppZero = 2.23e-15;

    public static Real Apply(Op op, int detail, Real a, Real b, Real c) =>
        op switch
        {
            Op.Add => a + b,
            Op.Subtract => a - b,
            Op.Multiply => a * b,
            Op.Divide => a / b,
            Op.Negate => -a,
            Op.Fma => Real.Fma(a, b, c),
            Op.Sqrt => Real.Sqrt(a),
            Op.Floor => Real.Floor(a),
            Op.Less => Real.Less(a, b),
            Op.LessOrEqual => Real.Mask(a.Value <= b.Value),
            Op.Equal => Real.Equal(a, b),
            Op.Select => Real.Select(a, b, c),
            Op.And => a & b,
            Op.Or => a | b,
            Op.Xor => a ^ b,
            Op.AddBits => Real.AddBits(a, b),
            Op.ShiftLeft => a << detail,
            Op.ShiftRight => a >>> detail,
            Op.RotateLeft => Real.RotateLeft(a, detail),
            Op.Scale => Exponentials.ScaleInHalves(a, b),
            Op.Larger => a.Value > b.Value ? a : b,
            Op.Smaller => a.Value < b.Value ? a : b,
            Op.NonZero => NonZero(a),
            Op.Call => ((Function)detail).Apply(a, b),
            Op.Poisson => Counts.Poisson(a.Value, b.Value),
            Op.Binomial => Counts.Binomial(a.Value, b.Value, c.Value),
            _ => throw new ArgumentOutOfRangeException(nameof(op), op, "It does not act on single numbers."),
        };

    public static T NonZero<T>(T x)
        where T : IReal<T> => T.Select(T.Equal(x, 0.0), XppZero, x);

    /// <summary>The first or the second of the two draws that a key and a counter give.</summary>
    public static T Draw<T>(Op op, int which, (T, T) key, (T, T) counter)
        where T : IReal<T>
    {
        (T first, T second) = op == Op.Normal ? Threefry.Normals(key, counter) : Threefry.Uniforms(key, counter);
        return which == 0 ? first : second;
    }

    /// <summary>
    /// Every plain sum has one order, whichever way it is vectorised: term n goes to partial sum n mod 8, and the eight
    /// are then added like this.
    /// </summary>
    public static T AddPartialSums<T>(ReadOnlySpan<T> p, Func<T, T, T> add) =>
        add(add(add(p[0], p[4]), add(p[2], p[6])), add(add(p[1], p[5]), add(p[3], p[7])));
}
