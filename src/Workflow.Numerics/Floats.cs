namespace Workflow.Numerics;

/// <summary>Signs, bounds and rounding, without a branch.</summary>
public static class Floats
{
    /// <summary>1.5 * 2^52. Adding it rounds to a whole number and leaves that number in the lowest bits.</summary>
    internal const double Rounder = 6755399441055744.0;

    /// <summary>The largest double below 1/2. Adding 1/2 itself would round this very number up to 1.</summary>
    private const double JustBelowHalf = 0.49999999999999994;

    /// <summary>The value that has this bit pattern.</summary>
    public static T Bits<T>(ulong bits)
        where T : IReal<T> => BitConverter.UInt64BitsToDouble(bits);

    public static T Abs<T>(T x)
        where T : IReal<T> => x & Bits<T>(long.MaxValue);

    public static T SignBit<T>(T x)
        where T : IReal<T> => x & -0.0;

    public static T Sign<T>(T x)
        where T : IReal<T> => T.Select(T.Less(0.0, x), 1.0, T.Select(T.Less(x, 0.0), -1.0, x));

    /// <summary>x, but at least the bound. A NaN in x stays.</summary>
    public static T AtLeast<T>(T x, T bound)
        where T : IReal<T> => T.Select(T.Less(x, bound), bound, x);

    /// <summary>x, but at most the bound. A NaN in x stays.</summary>
    public static T AtMost<T>(T x, T bound)
        where T : IReal<T> => T.Select(T.Less(bound, x), bound, x);

    /// <summary>A NaN on either side comes through, so that it cannot hide a divergence.</summary>
    public static T Max<T>(T a, T b)
        where T : IReal<T> => T.Select(T.Equal(b, b), AtLeast(a, b), b);

    /// <inheritdoc cref="Max"/>
    public static T Min<T>(T a, T b)
        where T : IReal<T> => T.Select(T.Equal(b, b), AtMost(a, b), b);

    /// <summary>The nearest whole number; halves go away from zero.</summary>
    public static T Round<T>(T x)
        where T : IReal<T> => T.Floor(Abs(x) + JustBelowHalf) | SignBit(x);

    /// <summary>1 from 0 on, and 0 below.</summary>
    internal static T Heaviside<T>(T x)
        where T : IReal<T> => T.Select(T.Less(x, 0.0), 0.0, T.Select(T.Equal(x, x), 1.0, x));

    /// <summary>sqrt(a^2 + b^2), scaled by the larger so that the squares neither overflow nor underflow.</summary>
    internal static T Hypot<T>(T a, T b)
        where T : IReal<T>
    {
        T larger = Max(Abs(a), Abs(b));
        T smaller = Min(Abs(a), Abs(b));
        T ratio = T.Select(T.Equal(smaller, larger), 1.0, smaller / larger);
        return larger * T.Sqrt(T.Fma(ratio, ratio, 1.0));
    }

    /// <summary>The remainder with the sign of the divisor.</summary>
    public static T Mod<T>(T a, T b)
        where T : IReal<T>
    {
        T rest = T.Fma(-T.Floor(a / b), b, a);

        // The quotient may have been rounded up to a whole number.
        return T.Select(T.Less(rest ^ SignBit(b), 0.0), rest + b, rest);
    }

    /// <summary>c[0] + c[1] x + c[2] x^2 + ..., by Horner's rule.</summary>
    internal static T Polynomial<T>(T x, double[] c)
        where T : IReal<T>
    {
        T sum = c[^1];
        for (int i = c.Length - 2; i >= 0; i--)
        {
            sum = T.Fma(sum, x, c[i]);
        }

        return sum;
    }

    internal static double[] Coefficients(int count, Func<int, double> coefficient) =>
        [.. Enumerable.Range(0, count).Select(coefficient)];

    internal static double Factorial(int n) => n < 2 ? 1 : n * Factorial(n - 1);
}
