namespace Workflow.Analysis.Information;

/// <summary>
/// Mutual information from nearest neighbours, without bins: the first estimator of Kraskov, Stögbauer and Grassberger,
/// "Estimating mutual information". It needs values without ties, on comparable scales.
/// </summary>
/// <remarks>
/// I = psi(k) + psi(N) - mean(psi(nx + 1) + psi(ny + 1)), where psi is the digamma function, and nx and ny count the
/// points that are closer in x, and in y, than a point's k-th neighbour is in both.
/// </remarks>
public static class Kraskov
{
    private const double Ln2 = 0.6931471805599453;

    /// <summary>In bits. Near 0 it may come out a little negative.</summary>
    public static double Information(ReadOnlySpan<double> x, ReadOnlySpan<double> y, int neighbours)
    {
        double[] xs = x.ToArray();
        double[] partners = y.ToArray();
        double[] ys = y.ToArray();
        Array.Sort(xs, partners);
        Array.Sort(ys);

        // The digamma function at n + 1, less Euler's constant, which cancels.
        var harmonic = new double[xs.Length + 1];
        for (int n = 1; n < harmonic.Length; n++)
        {
            harmonic[n] = harmonic[n - 1] + 1.0 / n;
        }

        double sum = 0;
        double[] nearest = new double[neighbours];
        for (int n = 0; n < xs.Length; n++)
        {
            double radius = DistanceToNeighbour(xs, partners, n, nearest);
            sum += harmonic[CloserThan(xs, xs[n], radius)] + harmonic[CloserThan(ys, partners[n], radius)];
        }

        double nats = harmonic[neighbours - 1] + harmonic[xs.Length - 1] - sum / xs.Length;
        return nats / Ln2;
    }

    /// <summary>
    /// Searches outwards along x until x alone is too far. Distance is the larger of the two differences.
    /// </summary>
    private static double DistanceToNeighbour(double[] xs, double[] ys, int centre, double[] nearest)
    {
        Array.Fill(nearest, double.PositiveInfinity);
        int left = centre - 1;
        int right = centre + 1;
        while (left >= 0 || right < xs.Length)
        {
            bool leftIsNearer = right == xs.Length || (left >= 0 && xs[centre] - xs[left] < xs[right] - xs[centre]);
            int other = leftIsNearer ? left-- : right++;
            double across = Math.Abs(xs[other] - xs[centre]);
            double distance = Math.Max(across, Math.Abs(ys[other] - ys[centre]));
            if (across >= nearest[^1])
            {
                break;
            }

            // Insertion into the sorted distances: the largest drops out.
            for (int rank = 0; rank < nearest.Length; rank++)
            {
                double displaced = Math.Max(nearest[rank], distance);
                nearest[rank] = Math.Min(nearest[rank], distance);
                distance = displaced;
            }
        }

        return nearest[^1];
    }

    /// <summary>
    /// How many other values lie within the radius. Differences are compared, since value + radius would round.
    /// </summary>
    private static int CloserThan(double[] sorted, double value, double radius)
    {
        int FirstWhere(Func<double, bool> holds)
        {
            int low = 0;
            int high = sorted.Length;
            while (low < high)
            {
                int middle = (low + high) / 2;
                if (holds(sorted[middle]))
                {
                    high = middle;
                }
                else
                {
                    low = middle + 1;
                }
            }

            return low;
        }

        int first = FirstWhere(other => value - other < radius);
        int end = FirstWhere(other => other - value >= radius);
        return Math.Max(0, end - first - 1);
    }
}
