namespace Workflow.Analysis.Spikes;

/// <summary>
/// Two measures without a time scale, after Kreuz and others: "Measuring spike train synchrony" (2007) and "SPIKY: a graphical user
/// interface for monitoring spike train synchrony" (2015). Trains are sorted, and lie within the observed time.
/// </summary>
public static class SpikeDistances
{
    /// <summary>The mean over time of |a - b| / max(a, b), where a and b are the intervals that the two trains are in.</summary>
    public static double Interval(IReadOnlyList<double> a, IReadOnlyList<double> b, double start, double end)
    {
        double sum = 0, now = start;
        for (int i = 0, j = 0; now < end;)
        {
            (double nextA, double nextB) = (i < a.Count ? a[i] : end, j < b.Count ? b[j] : end);
            (double x, double y, double next) = (IntervalBefore(a, i, start, end), IntervalBefore(b, j, start, end), Math.Min(nextA, nextB));
            sum += next > now ? (next - now) * Math.Abs(x - y) / Math.Max(x, y) : 0;
            (now, i, j) = (next, i + (nextA == next ? 1 : 0), j + (nextB == next ? 1 : 0));
        }

        return sum / (end - start);
    }

    /// <summary>How many spikes of the two trains have a partner in the other that is nearer than half of every interval beside the two.</summary>
    public static int Coincidences(IReadOnlyList<double> a, IReadOnlyList<double> b, double span)
    {
        double Room(IReadOnlyList<double> train, int n) => Math.Min(n > 0 ? train[n] - train[n - 1] : span, n + 1 < train.Count ? train[n + 1] - train[n] : span);
        int pairs = 0;
        for (int i = 0, j = 0; i < a.Count && j < b.Count;)
        {
            pairs += Math.Abs(a[i] - b[j]) < Math.Min(Room(a, i), Room(b, j)) / 2 ? 1 : 0;
            (i, j) = a[i] < b[j] ? (i + 1, j) : (i, j + 1);
        }

        return 2 * pairs;
    }

    /// <summary>An interval that an end of the observation cuts is taken to be at least as long as its neighbour.</summary>
    private static double IntervalBefore(IReadOnlyList<double> train, int n, double start, double end) =>
        train.Count == 0 ? end - start
        : n == 0 ? Math.Max(train[0] - start, train.Count > 1 ? train[1] - train[0] : 0)
        : n >= train.Count ? Math.Max(end - train[^1], train.Count > 1 ? train[^1] - train[^2] : 0)
        : train[n] - train[n - 1];
}
