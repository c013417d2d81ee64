using Workflow.Numerics;

namespace Workflow.Analysis.Series;

/// <summary>
/// How near neighbours in a delay embedding part, after Rosenstein, Collins and De Luca: "A practical method for calculating largest
/// Lyapunov exponents from small data sets" (1993). All lengths of time are in samples.
/// </summary>
/// <param name="Separation">Two states that are no further apart in time are no neighbours.</param>
/// <param name="Horizon">For how long each pair is followed.</param>
public sealed record Divergence(int Dimension, int Delay, int Separation, int Horizon)
{
    private const int MostPairs = 10_000;

    /// <summary>Of the whole rise: below, the pairs are still turning into the fastest direction; above, some have left the linear range.</summary>
    private const double FitFrom = 0.3, FitTo = 0.7;

    /// <summary>The first lag at which the autocorrelation has fallen by 1/e.</summary>
    public static int DelayFor(double[] series)
    {
        (var products, double mean) = (new LaggedProducts(Math.Min(series.Length / 10 + 1, 10_000)), Statistics.Mean(series));
        Array.ForEach(series, value => products.Add(value - mean, value - mean));
        double[] covariances = [.. products.Means()];
        return Math.Max(1, Array.FindIndex(covariances, covariance => covariance < (1 - 1 / Math.E) * covariances[0]));
    }

    /// <summary>The mean time between two rises through the mean.</summary>
    public static int PeriodOf(double[] series)
    {
        double mean = Statistics.Mean(series);
        return series.Length / Math.Max(1, series.Zip(series.Skip(1)).Count(pair => pair.First < mean && pair.Second >= mean));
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
        int count = (int)Math.Max(0, series.Length - (Dimension - 1L) * Delay - Horizon), pairs = 0;
        int[] order = [.. Enumerable.Range(0, count).OrderBy(state => series[state])], rank = new int[count];
        Enumerable.Range(0, count).ToList().ForEach(n => rank[order[n]] = n);
        (double[] sums, int[] terms) = (new double[count == 0 ? 0 : Horizon + 1], new int[count == 0 ? 0 : Horizon + 1]);
        for (int state = 0; state < count; state += (count + MostPairs - 1) / MostPairs)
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
                (sums[lag], terms[lag]) = square > 0 ? (sums[lag] + Function.Log.Of(square) / 2, terms[lag] + 1) : (sums[lag], terms[lag]);
            }
        }

        return (pairs == 0 ? [] : [.. sums.Zip(terms, (sum, n) => sum / n)], pairs);
    }

    /// <summary>Walks outwards in the order of the first coordinate, until that alone is too far. An equal state tells nothing.</summary>
    private int? Nearest(double[] series, int[] order, int from)
    {
        (int state, int? best, double least) = (order[from], null, double.PositiveInfinity);
        foreach (int direction in (ReadOnlySpan<int>)[-1, 1])
        {
            for (int n = from + direction; n >= 0 && n < order.Length && (series[order[n]] - series[state]) is var gap && gap * gap < least; n += direction)
            {
                if (Math.Abs(order[n] - state) > Separation && SquaredDistance(series, state, order[n]) is > 0 and var square && square < least)
                {
                    (best, least) = (order[n], square);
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
            sum += (series[a + offset] - series[b + offset]) * (series[a + offset] - series[b + offset]);
        }

        return sum;
    }
}
