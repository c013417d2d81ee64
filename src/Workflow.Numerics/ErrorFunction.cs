using static Workflow.Numerics.Floats;

namespace Workflow.Numerics;

/// <summary>erf and erfc, without a branch.</summary>
internal static class ErrorFunction
{
    /// <summary>erfc(28) is below the smallest double.</summary>
    private const double UnderflowsAt = 28;

    // erf(x) / x = 2 / sqrt(pi) sum((-x^2)^n / (n! (2n + 1))). For |x| <= 1, the 20th term is below 1e-18.
    private static readonly double[] Series = Coefficients(19, n =>
        (n % 2 == 0 ? 2 : -2) / (Math.Sqrt(Math.PI) * Factorial(n) * (2 * n + 1))
    );

    // (1 + 2x) exp(x^2) erfc(x) in powers of (x - 4) / (x + 4): its Chebyshev interpolant for x from 0 to 28, computed
    // with 60 digits. The change of variable is that of Shepherd and Laframboise.
    private static readonly double[] Scaled =
    [
        1.2329951186255526,
        -0.1396211168405629,
        0.01537965210262074,
        0.06809705425473732,
        -0.10103906603635213,
        0.09373283499679412,
        -0.06633036581152939,
        0.03716751556249286,
        -0.016197734059115006,
        0.005031969755895426,
        -0.00075777334141333,
        -0.00019925550755614952,
        0.000150622243948303,
        -2.4403169244974074e-05,
        -1.1224789135154701e-05,
        5.7178872846321855e-06,
        3.0135049944875397e-07,
        -8.351619688696847e-07,
        6.270727157198311e-08,
        1.1534943745754157e-07,
        -7.71541861441783e-09,
        -1.3670989863347383e-08,
        -1.8206098680308682e-09,
    ];

    public static T Erf<T>(T x)
        where T : IReal<T>
    {
        T nearZero = x * Polynomial(x * x, Series);
        T further = (1.0 - OfPositive(Abs(x))) | SignBit(x);
        return T.Select(T.Less(Abs(x), 1.0), nearZero, further);
    }

    public static T Erfc<T>(T x)
        where T : IReal<T>
    {
        T tail = OfPositive(Abs(x));
        return T.Select(T.Less(x, 0.0), 2.0 - tail, tail);
    }

    private static T OfPositive<T>(T unbounded)
        where T : IReal<T>
    {
        T x = AtMost<T>(unbounded, UnderflowsAt);
        T scaled = Polynomial((x - 4.0) / (x + 4.0), Scaled) / T.Fma(x, 2.0, 1.0);

        // The rounding of the square would be magnified by the exponential, so it is carried along.
        T square = x * x;
        return scaled * Exponentials.ExpOfSum(-square, T.Fma(-x, x, square));
    }
}
