using Workflow.Numerics;

namespace Workflow.Analysis;

/// <summary>
/// Bins of equal width, or of equal ratio. Each includes its lower edge, and the last its upper edge too.
/// </summary>
public sealed class Bins(double low, double high, int count, bool logarithmic)
{
    private readonly double from = logarithmic ? Function.Log10.Of(low) : low;
    private readonly double to = logarithmic ? Function.Log10.Of(high) : high;

    public int Count => count;

    /// <summary>
    /// From the least to the greatest of the values that can be binned; null if there are none. A single one gets some
    /// room.
    /// </summary>
    public static Bins? Around(IEnumerable<double> values, int count, bool logarithmic)
    {
        double least = double.PositiveInfinity;
        double most = double.NegativeInfinity;
        foreach (double value in values.Where(value => double.IsFinite(value) && (!logarithmic || value > 0)))
        {
            least = Math.Min(least, value);
            most = Math.Max(most, value);
        }

        if (least > most)
        {
            return null;
        }

        // Values that differ by rounding alone count as a single one.
        bool isSingle = !(most - least > 1e-10 * Math.Abs(least));
        double margin = 0;
        if (isSingle)
        {
            margin = logarithmic ? least / 2 : Math.Max(0.5, Math.Abs(least) * 1e-6);
        }

        return new Bins(least - margin, most + margin, count, logarithmic);
    }

    /// <summary>The number of the bin that holds a value, or -1 outside.</summary>
    public int Of(double value)
    {
        if (!(value >= low && value <= high))
        {
            return -1;
        }

        // The rounding of the difference goes with the size of the ends, not with the result.
        double slack = 1e-15 * Math.Max(Math.Abs(from), Math.Abs(to));
        double scaled = logarithmic ? Function.Log10.Of(value) : value;
        double position = (scaled - from + slack) / (to - from) * count;
        return (int)Math.Clamp(Statistics.Bin(position), 0, count - 1);
    }

    /// <summary>
    /// The value at a position counted in bins: n is the lower edge of bin n, and n + 0.5 its middle.
    /// </summary>
    public double At(double position)
    {
        double between = (from * (count - position) + to * position) / count;

        // A double has almost 16 digits. The last two are rounding, and would turn an edge at 0.3 into
        // 0.30000000000000004.
        const int Digits = 14;
        if (logarithmic)
        {
            return Numbers.Round(Function.Pow.Of(10, between), Digits);
        }

        bool isZero = Math.Abs(between) < 1e-14 * (to - from);
        return isZero ? 0 : Numbers.Round(between, Digits);
    }
}
