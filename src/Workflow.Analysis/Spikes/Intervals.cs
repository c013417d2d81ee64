namespace Workflow.Analysis.Spikes;

/// <summary>Measures of the intervals between spikes. NaN means undefined.</summary>
public static class Intervals
{
    public static IEnumerable<double> Between(IReadOnlyList<double> times) =>
        times.Zip(times.Skip(1), (earlier, later) => later - earlier);

    /// <summary>
    /// The coefficient of variation: the population's standard deviation over the mean. One interval says nothing about
    /// spread.
    /// </summary>
    public static double Variation(ReadOnlySpan<double> intervals) =>
        intervals.Length < 2
            ? double.NaN
            : Math.Sqrt(Statistics.Covariance(intervals, intervals)) / Statistics.Mean(intervals);

    /// <summary>
    /// The share of the intervals that last about one period: from 0.5 up to, but not including, 1.5.
    /// </summary>
    public static double ShareNearPeriod(ReadOnlySpan<double> intervals, double period)
    {
        double near = 0;
        foreach (double interval in intervals)
        {
            if (Statistics.Bin(interval / period + 0.5) == 1)
            {
                near++;
            }
        }

        return near / intervals.Length;
    }
}
