namespace Workflow.Analysis.Information;

/// <summary>
/// Mutual information from nearest neighbours, without bins: the first estimator of Kraskov, Stögbauer and Grassberger,
/// "Estimating mutual information". It needs values without ties, on comparable scales.
/// </summary>
public static class Kraskov
{
    /// <summary>In bits. Near 0 it may come out a little negative.</summary>
    public static double Information(ReadOnlySpan<double> x, ReadOnlySpan<double> y, int neighbours)
    {
        (double[] xs, double[] partners, double[] ys) = (x.ToArray(), y.ToArray(), y.ToArray());
        Array.Sort(xs, partners);
        Array.Sort(ys);

        // The digamma function at n + 1, less Euler's constant, which cancels.
        var harmonic = new double[xs.Length + 1];
        for (int n = 1; n < harmonic.Length; n++)
        {
            harmonic[n] = harmonic[n - 1] + 1.0 / n;
        }

        (double sum, double[] nearest) = (0, new double[neighbours]);
        for (int n = 0; n < xs.Length; n++)
        {
            double radius = DistanceToNeighbour(xs, partners, n, nearest);
            sum += harmonic[CloserThan(xs, xs[n], radius)] + harmonic[CloserThan(ys, partners[n], radius)];
        }

        return (harmonic[neighbours - 1] + harmonic[xs.Length - 1] - sum / xs.Length) / 0.6931471805599453;
    }

    /// <summary>Searches outwards along x until x alone is too far. Distance is the larger of the two differences.</summary>
    private static double DistanceToNeighbour(double[] xs, double[] ys, int centre, double[] nearest)
    {
        Array.Fill(nearest, double.PositiveInfinity);
        for (int left = centre - 1, right = centre + 1; left >= 0 || right < xs.Length;)
        {
            int other = right == xs.Length || (left >= 0 && xs[centre] - xs[left] < xs[right] - xs[centre]) ? left-- : right++;
            double across = Math.Abs(xs[other] - xs[centre]), distance = Math.Max(across, Math.Abs(ys[other] - ys[centre]));
            if (across >= nearest[^1])
            {
                break;
            }

            for (int rank = 0; rank < nearest.Length; rank++)
            {
                (nearest[rank], distance) = (Math.Min(nearest[rank], distance), Math.Max(nearest[rank], distance));
            }
        }

        return nearest[^1];
    }

    /// <summary>Without the value itself. Differences are compared, since value + radius would round.</summary>
    private static int CloserThan(double[] sorted, double value, double radius)
    {
        int FirstWhere(Func<double, bool> holds)
        {
            (int low, int high) = (0, sorted.Length);
            while (low < high)
            {
                int middle = (low + high) / 2;
                (low, high) = holds(sorted[middle]) ? (low, middle) : (middle + 1, high);
            }

            return low;
        }

        return Math.Max(0, FirstWhere(other => other - value >= radius) - FirstWhere(other => value - other < radius) - 1);
    }
}
