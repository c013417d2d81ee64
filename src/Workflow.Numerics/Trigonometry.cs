using static Workflow.Numerics.Floats;

namespace Workflow.Numerics;

/// <summary>
/// The circular functions and their inverses: an argument reduction to an eighth of a turn or less (Cody and Waite,
/// "Software Manual for the Elementary Functions"), then a Taylor series.
/// </summary>
public static class Trigonometry
{
    /// <summary>
    /// Beyond this, neighbouring doubles are degrees apart. The result there is NaN, not an arbitrary number.
    /// </summary>
    private const double LargestAngle = 1e14;

    // pi/2 as a sum of three doubles, each the nearest to what those before it leave.
    private const double HalfPi = Math.PI / 2;
    private const double HalfPiSecond = 6.123233995736766e-17;
    private const double HalfPiThird = -1.4973849048591698e-33;

    // tan(pi/8) = sqrt(2) - 1 and tan(3 pi/8) = sqrt(2) + 1.
    private const double TanPiOver8 = 0.41421356237309503;
    private const double Tan3PiOver8 = 2.414213562373095;

    // In powers of r^2: (sin(r) - r) / r^3, (cos(r) - 1) / r^2 and (atan(r) - r) / r^3.
    private static readonly double[] SinSeries = Coefficients(8, n => Alternate(n) / Factorial(2 * n + 3));
    private static readonly double[] CosSeries = Coefficients(8, n => Alternate(n) / Factorial(2 * n + 2));
    private static readonly double[] AtanSeries = Coefficients(20, n => Alternate(n) / (2 * n + 3));

    public static (T Sin, T Cos) SinCos<T>(T x)
        where T : IReal<T>
    {
        // x = k pi/2 + r. Three doubles of pi/2 keep r accurate for large k.
        T quadrant = T.Fma(x, 1 / HalfPi, Rounder);
        T k = quadrant - Rounder;
        T r = T.Fma(k, -HalfPi, x);
        r = T.Fma(k, -HalfPiSecond, r);
        r = T.Fma(k, -HalfPiThird, r);

        // A set mask is a NaN.
        r |= T.Less(LargestAngle, Abs(x));

        T square = r * r;
        T sin = T.Fma(r * square, Polynomial(square, SinSeries), r);
        T cos = T.Fma(square, Polynomial(square, CosSeries), 1.0);

        // Bit 0 of k exchanges the two, and bit 1 turns the sign.
        T odd = T.Less(0.0, (quadrant << 62) & 2.0);
        T sinSign = SignBit(quadrant << 62);
        T cosSign = SignBit((quadrant + 1.0) << 62);
        return (T.Select(odd, cos, sin) ^ sinSign, T.Select(odd, sin, cos) ^ cosSign);
    }

    public static T Tan<T>(T x)
        where T : IReal<T>
    {
        (T sin, T cos) = SinCos(x);
        return sin / cos;
    }

    /// <summary>
    /// With a = |x|: pi/2 + atan(-1/a) where a is steep, pi/4 + atan((a - 1) / (a + 1)) near the diagonal, and else the
    /// series itself.
    /// </summary>
    public static T Atan<T>(T x)
        where T : IReal<T>
    {
        T a = Abs(x);
        T steep = T.Less(Tan3PiOver8, a);
        T diagonal = T.Less(TanPiOver8, a);
        T numerator = T.Select(steep, -1.0, T.Select(diagonal, a - 1.0, a));
        T denominator = T.Select(steep, a, T.Select(diagonal, a + 1.0, 1.0));
        T r = numerator / denominator;
        T quarters = T.Select(steep, 1.0, T.Select(diagonal, 0.5, 0.0));
        T square = r * r;
        T small = T.Fma(r * square, Polynomial(square, AtanSeries), quarters * HalfPiSecond);
        return T.Fma(quarters, HalfPi, r + small) | SignBit(x);
    }

    public static T Atan2<T>(T y, T x)
        where T : IReal<T>
    {
        // On the x axis the slope is 0, also at the origin. A NaN in x stays.
        T isOnAxis = T.Equal(y, 0.0) & T.Equal(x, x);
        T angle = Atan(T.Select(isOnAxis, 0.0, Abs(y / x)));
        return T.Select(T.Less(x, 0.0), Math.PI - angle, angle) | SignBit(y);
    }

    /// <summary>atan(x / sqrt(1 - x^2)).</summary>
    public static T Asin<T>(T x)
        where T : IReal<T> => Atan(x / T.Sqrt((1.0 - x) * (1.0 + x)));

    /// <summary>2 atan(sqrt((1 - x) / (1 + x))).</summary>
    public static T Acos<T>(T x)
        where T : IReal<T> => Atan(T.Sqrt((1.0 - x) / (1.0 + x))) * 2.0;

    private static double Alternate(int n) => n % 2 == 0 ? -1 : 1;
}
