namespace Workflow.Analysis;

/// <summary>
/// Sums are taken in order, one term at a time: a vectorised sum would differ between processors. NaN means undefined.
/// </summary>
public static class Statistics
{
    /// <summary>About nine roundings of a double (2^-52 each).</summary>
    private const double EdgeSlack = 2e-15;

    public static double Mean(ReadOnlySpan<double> values)
    {
        double sum = 0;
        foreach (double value in values)
        {
            sum += value;
        }

        return sum / values.Length;
    }

    /// <summary>Of the population: the mean product of the deviations.</summary>
    public static double Covariance(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        double meanX = Mean(x);
        double meanY = Mean(y);
        double sum = 0;
        for (int n = 0; n < x.Length; n++)
        {
            sum += (x[n] - meanX) * (y[n] - meanY);
        }

        return sum / x.Length;
    }

    /// <summary>Pearson's: cov(x, y) / sqrt(var(x) var(y)). Undefined if either series is constant.</summary>
    public static double Correlation(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        if (IsConstant(x) || IsConstant(y))
        {
            return double.NaN;
        }

        double correlation = Covariance(x, y) / Math.Sqrt(Covariance(x, x) * Covariance(y, y));
        return Math.Clamp(correlation, -1, 1);
    }

    public static bool IsConstant(ReadOnlySpan<double> values) =>
        values.IsEmpty || !values.ContainsAnyExcept(values[0]);

    /// <summary>
    /// The floor of a position measured in bins. One that misses an edge by rounding alone is on that edge: 0.3 / 0.1
    /// is
    /// 2.9999999999999996, and belongs to bin 3.
    /// </summary>
    public static double Bin(double position) => Math.Floor(position + Math.Abs(position) * EdgeSlack);

    /// <summary>As <see cref="Bin"/>, but the ceiling. It is never -0.</summary>
    public static double NextEdge(double position) => 0 - Bin(-position);
}
