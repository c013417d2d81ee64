using static Workflow.Numerics.Floats;

namespace Workflow.Numerics;

/// <summary>
/// exp, log, powers and the hyperbolic functions: an argument reduction by powers of two (Cody and Waite, "Software
/// Manual for the Elementary Functions"), then a Taylor series.
/// </summary>
public static class Exponentials
{
    // Each constant is the nearest double, and its "rest" is what that leaves of the true value.
    private const double Ln2 = 0.6931471805599453;
    private const double Ln2Rest = 2.3190468138462996e-17;
    private const double Log2E = 1.4426950408889634;
    private const double Log2ERest = 2.0355273740931033e-17;
    private const double Log10E = 0.4342944819032518;
    private const double Log10ERest = 1.098319650216765e-17;

    // exp(x) is infinite above ln(2^1024) = 709.8, and 0 below ln(2^-1075) = -745.1.
    private const double OverflowsAt = 710.0;
    private const double UnderflowsAt = -746.0;

    // The layout of an IEEE 754 double.
    private const int FractionBits = 52;
    private const int ExponentBias = 1023;
    private const double SmallestNormal = 2.2250738585072014e-308;

    // (exp(r) - 1 - r) / r^2 for |r| <= ln(2)/2, and (2 atanh(s) - 2 s) / s^3 in powers of s^2 for |s| <= 0.172.
    private static readonly double[] ExpSeries = Coefficients(12, n => 1 / Factorial(n + 2));
    private static readonly double[] AtanhSeries = Coefficients(11, n => 2.0 / (2 * n + 3));

    public static T Exp<T>(T x)
        where T : IReal<T> => ExpOfSum<T>(x, 0.0);

    /// <summary>exp(x) - 1, accurate near 0.</summary>
    public static T Expm1<T>(T x)
        where T : IReal<T>
    {
        // exp(-50) is far below the rounding of 1, so nothing changes beyond it.
        T bounded = AtMost<T>(AtLeast<T>(x, -50.0), OverflowsAt);
        (T k, T p) = Reduce<T>(bounded, 0.0);

        // 2^k (1 + p) - 1, computed at half its size, since 2^k alone may overflow.
        T half = PowerOfTwo(k - 1.0);
        return T.Fma(p, half, half - 0.5) * 2.0;
    }

    /// <summary>(exp(x) - 1) / x, and 1 at 0.</summary>
    public static T Exprel<T>(T x)
        where T : IReal<T>
    {
        // The series is 1 + x/2 + ..., which rounds to 1 below 1e-17.
        T isTiny = T.Less(Abs(x), 1e-17);
        return T.Select(isTiny, 1.0, Expm1(x) / AtMost<T>(x, OverflowsAt));
    }

    /// <summary>e / (e + 2), with e = exp(2|x|) - 1. From |x| = 20 on, that rounds to 1.</summary>
    public static T Tanh<T>(T x)
        where T : IReal<T>
    {
        T e = Expm1(AtMost<T>(Abs(x), 20.0) * 2.0);
        return (e / (e + 2.0)) | SignBit(x);
    }

    /// <summary>(e + 1/e) / 2, with e = exp(|x|).</summary>
    public static T Cosh<T>(T x)
        where T : IReal<T>
    {
        T e = Exp(Abs(x));
        return T.Fma(e, 0.5, 0.5 / e);
    }

    /// <summary>(e + e / (e + 1)) / 2, with e = exp(|x|) - 1, which stays accurate near 0.</summary>
    public static T Sinh<T>(T x)
        where T : IReal<T>
    {
        T e = Expm1(Abs(x));

        // The bound avoids infinity / infinity.
        T bounded = AtMost<T>(e, 1e300);
        return ((e + bounded / (bounded + 1.0)) * 0.5) | SignBit(x);
    }

    public static T Log<T>(T x)
        where T : IReal<T> => WithLogLimits(x, LogParts(x).Head);

    public static T Log2<T>(T x)
        where T : IReal<T> => ScaledLog(x, Log2E, Log2ERest);

    public static T Log10<T>(T x)
        where T : IReal<T> => ScaledLog(x, Log10E, Log10ERest);

    /// <summary>
    /// x^y = exp(y log(x)), with the product kept in two doubles. A whole exponent that is known beforehand is cheaper
    /// by <see cref="WholePower"/>.
    /// </summary>
    public static T Power<T>(T x, T y)
        where T : IReal<T>
    {
        (T head, T tail) = LogParts(Abs(x));
        T log = WithLogLimits(Abs(x), head);
        T product = y * log;

        // The rest is dropped where exp overflows or underflows anyway, since it may be NaN there.
        T isInRange = T.Less(Abs(product), 800.0);
        T rest = T.Fma(y, tail, T.Fma(y, log, -product)) & isInRange;
        T magnitude = ExpOfSum(product, rest);

        // A negative base needs a whole exponent, and an odd one turns the sign.
        T half = y * 0.5;
        T isEven = T.Equal(T.Floor(half), half);
        T isWhole = T.Equal(T.Floor(y), y);
        T ofNegative = T.Select(isEven, magnitude, T.Select(isWhole, -magnitude, double.NaN));
        T power = T.Select(T.Less(x, 0.0), ofNegative, magnitude);
        return T.Select(T.Equal(y, 0.0), 1.0, power);
    }

    /// <summary>x^n, by repeated squaring.</summary>
    public static T WholePower<T>(T x, int n)
        where T : IReal<T>
    {
        switch (n)
        {
            case < 0:
                return 1.0 / WholePower(x, -n);
            case 0:
                return 1.0;
            case 1:
                return x;
        }

        T root = WholePower(x, n / 2);
        return n % 2 == 0 ? root * root : root * root * x;
    }

    /// <summary>
    /// log(1 + x), accurate near 0: what the sum u = 1 + x has rounded away is added as (x - (u - 1)) / u.
    /// </summary>
    internal static T Log1p<T>(T x)
        where T : IReal<T>
    {
        T u = 1.0 + x;
        (T head, T tail) = LogParts(u);
        return WithLogLimits(u, head + (tail + (x - (u - 1.0)) / u));
    }

    internal static T ExpOfSum<T>(T head, T tail)
        where T : IReal<T>
    {
        (T k, T p) = Reduce(AtMost<T>(AtLeast<T>(head, UnderflowsAt), OverflowsAt), tail);
        return T.Scale(p + 1.0, k);
    }

    /// <summary>
    /// a * 2^k, for a near 1. 2^k comes in two factors, so that it overflows and underflows only where it should.
    /// </summary>
    internal static T ScaleInHalves<T>(T a, T k)
        where T : IReal<T>
    {
        T firstHalf = T.Floor(k * 0.5);
        return a * PowerOfTwo(firstHalf) * PowerOfTwo(k - firstHalf);
    }

    /// <summary>exp(head + tail) = 2^K (1 + P).</summary>
    private static (T K, T P) Reduce<T>(T head, T tail)
        where T : IReal<T>
    {
        T k = T.Fma(head, Log2E, Rounder) - Rounder;
        T exact = T.Fma(k, -Ln2, head);
        T small = T.Fma(k, -Ln2Rest, tail);
        T r = exact + small;
        return (k, exact + T.Fma(r * r, Polynomial(r, ExpSeries), small));
    }

    /// <summary>2^k for a whole k, by shifting k + 1023 into the exponent's bits.</summary>
    private static T PowerOfTwo<T>(T k)
        where T : IReal<T> => (k + (Rounder + ExponentBias)) << FractionBits;

    /// <summary>log(x) for a positive finite x, as a sum of two doubles: a power needs the extra bits.</summary>
    private static (T Head, T Tail) LogParts<T>(T x)
        where T : IReal<T>
    {
        // The bits of 1, of sqrt(1/2), and the mask of a double's fraction.
        const ulong One = 0x3FF0000000000000;
        const ulong RootHalf = 0x3FE6A09E667F3BCD;
        const ulong Fraction = 0x000FFFFFFFFFFFFF;
        const double TwoTo52 = 4503599627370496.0;

        // x = 2^e (1 + f), with 1 + f between sqrt(1/2) and sqrt(2).
        T subnormal = T.Less(x, SmallestNormal);
        T shifted = T.AddBits(T.Select(subnormal, x * TwoTo52, x), Bits<T>(One - RootHalf));
        T bias = T.Select(subnormal, TwoTo52 + ExponentBias + FractionBits, TwoTo52 + ExponentBias);
        T e = ((shifted >>> FractionBits) | TwoTo52) - bias;
        T f = T.AddBits(shifted & Bits<T>(Fraction), Bits<T>(RootHalf)) - 1.0;

        // log(1 + f) = 2 atanh(s), with s = f / (2 + f).
        T reciprocal = 1.0 / (f + 2.0);
        T s = f * reciprocal;
        T sRest = T.Fma(-s, f, T.Fma(s, -2.0, f)) * reciprocal;
        T square = s * s;
        T series = T.Fma(s * square, Polynomial(square, AtanhSeries), sRest * T.Fma(square, 2.0, 2.0));

        // e ln(2) + 2 s + series, with the rounding errors of the large terms gathered in the rest.
        T whole = e * Ln2;
        T sum = T.Fma(s, 2.0, whole);
        T rest = T.Fma(s, 2.0, whole - sum) + T.Fma(e, Ln2Rest, T.Fma(e, Ln2, -whole)) + series;
        T head = sum + rest;
        return (head, rest - (head - sum));
    }

    private static T ScaledLog<T>(T x, double factor, double factorRest)
        where T : IReal<T>
    {
        (T head, T tail) = LogParts(x);
        return WithLogLimits(x, T.Fma(head, factor, T.Fma(head, factorRest, tail * factor)));
    }

    /// <summary>log(infinity) is infinity, log(0) is -infinity, and that of a negative number is NaN.</summary>
    private static T WithLogLimits<T>(T x, T log)
        where T : IReal<T>
    {
        T ofPositive = T.Select(T.Less(x, double.PositiveInfinity), log, x);
        T ofOthers = T.Select(T.Equal(x, 0.0), double.NegativeInfinity, double.NaN);
        return T.Select(T.Less(0.0, x), ofPositive, ofOthers);
    }
}
