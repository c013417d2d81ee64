using Workflow.Numerics;

namespace Workflow.Analysis.Series;

/// <summary>
/// How fast near neighbours in a delay embedding move apart, after Rosenstein, Collins and De Luca: "A practical method
/// for calculating largest Lyapunov exponents from small data sets" (1993). The slope of mean(log(distance)) against
/// the lag is the exponent. All lengths of time are in samples.
/// </summary>
/// <param name="Separation">Two states that are no further apart in time are no neighbours.</param>
/// <param name="Horizon">For how long each pair is followed.</param>
public sealed record Divergence(int Dimension, int Delay, int Separation, int Horizon)
{
    // These two bound the cost on long series.
    private const int MostPairs = 10_000;
    private const int LongestDelay = 10_000;

    // Shares of the curve's whole rise. Below the first, the pairs are still turning into the fastest direction; above
    // the second, some have left the linear range.
    private const double FitFrom = 0.3;
    private const double FitTo = 0.7;

    /// <summary>The first lag at which the autocorrelation has fallen by 1/e.</summary>
    public static int DelayFor(double[] series)
    {
        var products = new LaggedProducts(Math.Min(series.Length / 10 + 1, LongestDelay));
        double mean = Statistics.Mean(series);
        foreach (double value in series)
        {
            products.Add(value - mean, value - mean);
        }

        double[] covariances = [.. products.Means()];
        return Math.Max(1, Array.FindIndex(covariances, covariance => covariance < (1 - 1 / Math.E) * covariances[0]));
    }

    /// <summary>The mean time between two rises through the mean.</summary>
    public static int PeriodOf(double[] series)
    {
        double mean = Statistics.Mean(series);
        int rises = series.Zip(series.Skip(1)).Count(pair => pair.First < mean && pair.Second >= mean);
        return series.Length / Math.Max(1, rises);
    }

    /// <summary>The first and last lag of the straight part. A curve that hardly rises is taken whole.</summary>
    public static (int From, int To) StraightPart(double[] curve)
    {
        double rise = curve.Max() - curve[0];
        int Reaches(double share) => Array.FindIndex(curve, value => value > curve[0] + share * rise);
        return rise > 1 ? (Reaches(FitFrom), Reaches(FitTo) - 1) : (0, curve.Length - 1);
    }

    /// <summary>The mean logarithm of the distance at each lag up to the horizon; empty if there is no pair.</summary>
    public (double[] Curve, int Pairs) Of(double[] series, CancellationToken cancellation)
    {
        int count = (int)Math.Max(0, series.Length - (Dimension - 1L) * Delay - Horizon);
        if (count == 0)
        {
            return ([], 0);
        }

        int pairs = 0;
        int[] order = [.. Enumerable.Range(0, count).OrderBy(state => series[state])];
        int[] rank = new int[count];
        for (int n = 0; n < count; n++)
        {
            rank[order[n]] = n;
        }

        double[] sums = new double[Horizon + 1];
        int[] terms = new int[Horizon + 1];
        int stride = (count + MostPairs - 1) / MostPairs;
        for (int state = 0; state < count; state += stride)
        {
            cancellation.ThrowIfCancellationRequested();
            if (Nearest(series, order, rank[state]) is not { } neighbour)
            {
                continue;
            }

            pairs++;
            for (int lag = 0; lag <= Horizon; lag++)
            {
                double square = SquaredDistance(series, state + lag, neighbour + lag);
                if (square > 0)
                {
                    sums[lag] += Function.Log.Of(square) / 2;
                    terms[lag]++;
                }
            }
        }

        return (pairs == 0 ? [] : [.. sums.Zip(terms, (sum, n) => sum / n)], pairs);
    }

    /// <summary>
    /// Walks outwards in the order of the first coordinate, until that alone is too far. An equal state tells nothing.
    /// </summary>
    private int? Nearest(double[] series, int[] order, int from)
    {
        int state = order[from];
        int? best = null;
        double least = double.PositiveInfinity;
        foreach (int direction in (ReadOnlySpan<int>)[-1, 1])
        {
            for (int n = from + direction; n >= 0 && n < order.Length; n += direction)
            {
                double gap = series[order[n]] - series[state];
                if (!(gap * gap < least))
                {
                    break;
                }

                if (Math.Abs(order[n] - state) <= Separation)
                {
                    continue;
                }

                double square = SquaredDistance(series, state, order[n]);
                if (square > 0 && square < least)
                {
                    best = order[n];
                    least = square;
                }
            }
        }

        return best;
    }

    private double SquaredDistance(double[] series, int a, int b)
    {
        double sum = 0;
        for (int offset = 0; offset < Dimension * Delay; offset += Delay)
        {
            double difference = series[a + offset] - series[b + offset];
            sum += difference * difference;
        }

        return sum;
    }
}
