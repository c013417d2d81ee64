namespace Workflow.Analysis.Spikes;

/// <summary>
/// Two measures without a time scale, after Kreuz and others: "Measuring spike train synchrony" (2007) and "SPIKY: a
/// graphical user interface for monitoring spike train synchrony" (2015). Trains are sorted, and lie within the
/// observed time.
/// </summary>
public static class SpikeDistances
{
    /// <summary>
    /// The ISI-distance: the mean over time of |a - b| / max(a, b), where a and b are the intervals that the two trains
    /// are in.
    /// </summary>
    public static double Interval(IReadOnlyList<double> a, IReadOnlyList<double> b, double start, double end)
    {
        double sum = 0;
        double now = start;
        int i = 0;
        int j = 0;
        while (now < end)
        {
            double nextA = i < a.Count ? a[i] : end;
            double nextB = j < b.Count ? b[j] : end;
            double x = IntervalBefore(a, i, start, end);
            double y = IntervalBefore(b, j, start, end);
            double next = Math.Min(nextA, nextB);
            if (next > now)
            {
                sum += (next - now) * Math.Abs(x - y) / Math.Max(x, y);
            }

            now = next;
            if (nextA == next)
            {
                i++;
            }

            if (nextB == next)
            {
                j++;
            }
        }

        return sum / (end - start);
    }

    /// <summary>
    /// For SPIKE-synchronization: how many spikes of the two trains have a partner in the other that is nearer than
    /// half of every interval beside the two.
    /// </summary>
    public static int Coincidences(IReadOnlyList<double> a, IReadOnlyList<double> b, double span)
    {
        int pairs = 0;
        int i = 0;
        int j = 0;
        while (i < a.Count && j < b.Count)
        {
            double window = Math.Min(ShortestBeside(a, i, span), ShortestBeside(b, j, span)) / 2;
            if (Math.Abs(a[i] - b[j]) < window)
            {
                pairs++;
            }

            if (a[i] < b[j])
            {
                i++;
            }
            else
            {
                j++;
            }
        }

        return 2 * pairs;
    }

    /// <summary>
    /// The shorter of the intervals on both sides of a spike. One that is not there counts as the whole span.
    /// </summary>
    private static double ShortestBeside(IReadOnlyList<double> train, int n, double span)
    {
        double before = n > 0 ? train[n] - train[n - 1] : span;
        double after = n + 1 < train.Count ? train[n + 1] - train[n] : span;
        return Math.Min(before, after);
    }

    /// <summary>
    /// An interval that an end of the observation cuts is taken to be at least as long as its neighbour.
    /// </summary>
    private static double IntervalBefore(IReadOnlyList<double> train, int n, double start, double end)
    {
        if (train.Count == 0)
        {
            return end - start;
        }

        if (n == 0)
        {
            return Math.Max(train[0] - start, train.Count > 1 ? train[1] - train[0] : 0);
        }

        if (n >= train.Count)
        {
            return Math.Max(end - train[^1], train.Count > 1 ? train[^1] - train[^2] : 0);
        }

        return train[n] - train[n - 1];
    }
}
