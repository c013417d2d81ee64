using System.Runtime.CompilerServices;
using Workflow.Numerics;

namespace Workflow.Dynamics.Linear;

internal readonly record struct Eigenvalue(double Real, double Imaginary)
{
    public double Modulus => Function.Hypot.Of(Real, Imaginary);
}

/// <summary>
/// All eigenvalues of a real matrix: balancing, Hessenberg's form and Francis's double shifts, as in Golub and Van
/// Loan, "Matrix Computations", chapter 7.
/// </summary>
internal static class Eigenvalues
{
    private const double Rounding = 2.2e-16;

    /// <summary>Of the leading square. They are NaN if it has one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Eigenvalue[] Of(double[][] matrix)
    {
        double[][] h = Dense.Shifted(matrix, 0);
        Balance(h);
        for (int k = 0; k + 2 < h.Length; k++)
        {
            Reflect(h, [.. h.Skip(k + 1).Select(row => row[k])], k + 1, k, h.Length - 1, 0);
        }

        double norm = h.Max(row => Dense.Largest(row));
        List<Eigenvalue> found = [];
        for (int last = h.Length - 1, sweeps = 0; last >= 0; sweeps++)
        {
            int first = last;
            while (
                first > 0
                && Math.Abs(h[first][first - 1])
                    > Rounding
                        * (
                            Math.Abs(h[first][first])
                            + Math.Abs(h[first - 1][first - 1])
                            + (sweeps > 30 ? norm : 1e-3 * Rounding * norm)
                        )
            )
            {
                first--;
            }

            if (sweeps > 300 || !double.IsFinite(norm))
            {
                return [.. h.Select(_ => new Eigenvalue(double.NaN, 0))];
            }

            if (first < last - 1)
            {
                Sweep(h, first, last, isExceptional: sweeps % 10 == 9);
                continue;
            }

            found.AddRange(
                first == last
                    ? [new Eigenvalue(h[last][last], 0)]
                    : OfPair(h[first][first], h[first][last], h[last][first], h[last][last])
            );
            last = first - 1;
            sweeps = -1;
        }

        return [.. found];
    }

    private static Eigenvalue[] OfPair(double a, double b, double c, double d)
    {
        double half = (a - d) / 2;
        double discriminant = half * half + b * c;
        double root = Math.Sqrt(Math.Abs(discriminant));
        if (discriminant < 0)
        {
            return [new(d + half, root), new(d + half, -root)];
        }

        double far = half + Math.CopySign(root, half);
        return [new(d + far, 0), new(far == 0 ? d : d - b * c / far, 0)];
    }

    /// <summary>Scales rows and columns by powers of 2 until they are of one size.</summary>
    private static void Balance(double[][] h)
    {
        for (int round = 0; round < 6; round++)
        {
            for (int k = 0; k < h.Length; k++)
            {
                double across = h[k].Where((_, n) => n != k).Sum(Math.Abs);
                double down = h.Where((_, n) => n != k).Sum(row => Math.Abs(row[k]));
                double factor = double.IsNormal(across / down) ? Math.ScaleB(1, Math.ILogB(across / down) / 2) : 1;
                for (int n = 0; n < h.Length && factor != 1; n++)
                {
                    h[k][n] /= factor;
                    h[n][k] *= factor;
                }
            }
        }
    }

    /// <summary>Chases the bulge of two shifts down the diagonal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Sweep(double[][] h, int first, int last, bool isExceptional)
    {
        // The shifts are the eigenvalues of the last two rows. Now and then others break a cycle.
        double odd = Math.Abs(h[last][last - 1]) + Math.Abs(h[last - 1][last - 2]);
        (double a, double d) = isExceptional
            ? (h[last][last] + 0.75 * odd, h[last][last] + 0.75 * odd)
            : (h[last - 1][last - 1], h[last][last]);
        double across = isExceptional ? -0.4375 * odd * odd : h[last - 1][last] * h[last][last - 1];
        double top = h[first][first];
        double below = h[first + 1][first];
        double[] bulge =
        [
            ((top - a) * (top - d) - across) / below + h[first][first + 1],
            top - a + (h[first + 1][first + 1] - d),
            h[first + 2][first + 1],
        ];
        for (int k = first; k < last; k++)
        {
            if (k > first)
            {
                bulge =
                    k + 2 <= last ? [h[k][k - 1], h[k + 1][k - 1], h[k + 2][k - 1]] : [h[k][k - 1], h[k + 1][k - 1]];
            }

            Reflect(h, bulge, k, Math.Max(k - 1, first), last, first, lastRow: Math.Min(k + 3, last));
        }
    }

    /// <summary>Applies, from both sides, the reflection that leaves only the first element of a vector.</summary>
    /// <param name="at">The row and the column at which the vector begins.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Reflect(
        double[][] h,
        double[] v,
        int at,
        int firstColumn,
        int last,
        int firstRow,
        int? lastRow = null
    )
    {
        double size = Dense.Largest(v);
        if (size == 0)
        {
            return;
        }

        for (int n = 0; n < v.Length; n++)
        {
            v[n] /= size;
        }

        v[0] += Math.CopySign(Math.Sqrt(Dense.Dot(v, v)), v[0]);
        double factor = -2 / Dense.Dot(v, v);
        var sums = new double[last - firstColumn + 1];
        for (int n = 0; n < v.Length; n++)
        {
            Dense.Add(sums, v[n], h[at + n].AsSpan(firstColumn));
        }

        for (int n = 0; n < v.Length; n++)
        {
            Dense.Add(h[at + n].AsSpan(firstColumn, sums.Length), factor * v[n], sums);
            h[at + n][firstColumn] = n > 0 && firstColumn < at ? 0 : h[at + n][firstColumn];
        }

        for (int row = firstRow; row <= (lastRow ?? last); row++)
        {
            Dense.Add(h[row].AsSpan(at, v.Length), factor * Dense.Dot(v, h[row].AsSpan(at)), v);
        }
    }
}
