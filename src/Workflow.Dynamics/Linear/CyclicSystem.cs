using System.Runtime.CompilerServices;

namespace Workflow.Dynamics.Linear;

/// <summary>
/// Solves x[i+1] = A[i] x[i] + B[i] q + r[i] around a ring, with one further equation for each element of q. The x are
/// eliminated one after another with pivoting, so the cost follows their number, and no product of the A is formed,
/// which an unstable cycle would ruin (Doedel, Keller and Kernévez, "Numerical analysis and control of bifurcation
/// problems II").
/// </summary>
internal static class CyclicSystem
{
    /// <summary>An equation: the sum of OfNodes[i] . x[i] and OfGlobals . q, for two right sides.</summary>
    public sealed record Border(double[]?[] OfNodes, double[] OfGlobals, double First, double Second);

    /// <summary>
    /// For each of two right sides, all the x and then q; null if it is singular. The second side has no r.
    /// </summary>
    /// <param name="links">For each i, the rows of A, B and r side by side.</param>
    public static double[][]? Solve(double[][][] links, Border[] borders)
    {
        int size = links[0].Length;
        int globals = borders.Length;

        // A row has the present x, the next one, x[0], q and the two sides.
        int width = 3 * size + globals + 2;
        double[] RowOf(int link, int n)
        {
            var row = new double[width];
            Dense.Add(row.AsSpan(link == 0 ? 2 * size : 0, size), -1, links[link][n]);
            Dense.Add(row.AsSpan(3 * size, globals), -1, links[link][n].AsSpan(size));
            row[(link == links.Length - 1 ? 2 * size : size) + n] += 1;
            row[^2] = links[link][n][size + globals];
            return row;
        }

        double[][] rows = new double[2 * size + globals][];
        double[][][] pivots = new double[links.Length][][];
        for (int n = 0; n < size; n++)
        {
            rows[size + n] = RowOf(0, n);
        }

        for (int n = 0; n < globals; n++)
        {
            rows[2 * size + n] =
            [
                .. new double[2 * size],
                .. borders[n].OfNodes[0] ?? new double[size],
                .. borders[n].OfGlobals,
                borders[n].First,
                borders[n].Second,
            ];
        }

        for (int link = 1; link < links.Length; link++)
        {
            for (int n = size; n < rows.Length; n++)
            {
                rows[n].AsSpan(size, size).CopyTo(rows[n]);
                rows[n].AsSpan(size, size).Clear();
                if (n >= 2 * size && borders[n - 2 * size].OfNodes[link] is { } own)
                {
                    Dense.Add(rows[n].AsSpan(0, size), 1, own);
                }
            }

            for (int n = 0; n < size; n++)
            {
                rows[n] = RowOf(link, n);
            }

            if (!Dense.Eliminate(rows, size, candidates: 2 * size))
            {
                return null;
            }

            pivots[link] = rows[..size];
        }

        double[][] closing = Array.ConvertAll(rows[size..], row => row[(2 * size)..]);
        return Dense.SolveInPlace(closing)
            ? [SubstituteBack(pivots, closing, ^2), SubstituteBack(pivots, closing, ^1)]
            : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] SubstituteBack(double[][][] pivots, double[][] closing, Index side)
    {
        int size = pivots[1].Length;
        double[] known = [.. new double[2 * size], .. closing.Select(row => row[side])];
        double[] solution =
        [
            .. known.AsSpan(2 * size, size),
            .. new double[(pivots.Length - 1) * size],
            .. known.AsSpan(3 * size),
        ];
        for (int link = pivots.Length - 1; link > 0; link--)
        {
            known.AsSpan(0, size).CopyTo(known.AsSpan(size));
            for (int n = size - 1; n >= 0; n--)
            {
                double[] row = pivots[link][n];
                known[n] = (row[side] - Dense.Dot(known.AsSpan(n + 1), row.AsSpan(n + 1))) / row[n];
            }

            known.AsSpan(0, size).CopyTo(solution.AsSpan(link * size));
        }

        return solution;
    }
}
