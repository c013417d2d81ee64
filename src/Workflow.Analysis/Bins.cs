using Workflow.Numerics;

namespace Workflow.Analysis;

/// <summary>Bins of equal width, or of equal ratio. Each includes its lower edge, and the last its upper edge too.</summary>
public sealed class Bins(double low, double high, int count, bool logarithmic)
{
    private readonly double from = logarithmic ? Function.Log10.Of(low) : low, to = logarithmic ? Function.Log10.Of(high) : high;

    public int Count => count;

    /// <summary>From the least to the greatest of the values that can be binned; null if there are none. A single one gets some room.</summary>
    public static Bins? Around(IEnumerable<double> values, int count, bool logarithmic)
    {
        (double least, double most) = (double.PositiveInfinity, double.NegativeInfinity);
        foreach (double value in values.Where(value => double.IsFinite(value) && (!logarithmic || value > 0)))
        {
            (least, most) = (Math.Min(least, value), Math.Max(most, value));
        }

        double room = most - least > 1e-10 * Math.Abs(least) ? 0 : logarithmic ? least / 2 : Math.Max(0.5, Math.Abs(least) * 1e-6);
        return least > most ? null : new Bins(least - room, most + room, count, logarithmic);
    }

    /// <summary>-1 outside.</summary>
    public int Of(double value)
    {
        // The rounding of the difference goes with the size of the ends, not with the result.
        double slack = 1e-15 * Math.Max(Math.Abs(from), Math.Abs(to));
        return value >= low && value <= high ? (int)Math.Clamp(Statistics.Bin(((logarithmic ? Function.Log10.Of(value) : value) - from + slack) / (to - from) * count), 0, count - 1) : -1;
    }

    /// <summary>The value at a position counted in bins: n is the lower edge of bin n, and n + 0.5 its middle.</summary>
    public double At(double position)
    {
        double between = (from * (count - position) + to * position) / count;
        return Numbers.Round(logarithmic ? Function.Pow.Of(10, between) : Math.Abs(between) < 1e-14 * (to - from) ? 0 : between, 14);
    }
}
