namespace Workflow.Tests;

internal static class Near
{
    /// <summary>Unlike a comparison of rounded digits, this fails on NaN and has no edge.</summary>
    public static void Equal(double expected, double actual, double tolerance) =>
        Assert.True(Math.Abs(expected - actual) <= tolerance, $"Expected {expected:R} ± {tolerance}, got {actual:R}.");

    public static void Equal(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance)
    {
        double[] wanted = [.. expected];
        double[] found = [.. actual];
        Assert.Equal(wanted.Length, found.Length);
        Assert.All(wanted.Zip(found), pair => Equal(pair.First, pair.Second, tolerance));
    }

    public static double Variance(this IReadOnlyCollection<double> values)
    {
        double mean = values.Average();
        return values.Average(value => (value - mean) * (value - mean));
    }
}
