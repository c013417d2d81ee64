using Workflow.Numerics;

namespace Workflow.Stages.Tables;

/// <summary>Finds, among a table's times, the one that another time misses by rounding alone.</summary>
internal sealed class TimeMatcher
{
    private readonly double[] times;
    private readonly double tolerance;

    public TimeMatcher(IEnumerable<double> given)
    {
        times = [.. given.Where(double.IsFinite).Distinct().Order()];

        // A derived time carries the rounding of the largest that went into it. It must stay far from its neighbours.
        double largest = times.Select(Math.Abs).DefaultIfEmpty().Max();
        IEnumerable<double> steps = times.Zip(times.Skip(1), (earlier, later) => later - earlier);
        double spacing = steps
            .Where(step => step > Rounding.Of(largest, largest))
            .DefaultIfEmpty(double.PositiveInfinity)
            .Min();
        tolerance = Math.Min(1e-12 * largest, spacing / 100);
    }

    /// <summary>The time itself if there is none.</summary>
    public double Match(double time)
    {
        int found = Array.BinarySearch(times, time);
        if (found >= 0)
        {
            return time;
        }

        foreach (int neighbour in (ReadOnlySpan<int>)[~found - 1, ~found])
        {
            if (neighbour >= 0 && neighbour < times.Length && Math.Abs(times[neighbour] - time) <= tolerance)
            {
                return times[neighbour];
            }
        }

        return time;
    }
}
