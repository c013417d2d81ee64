namespace Workflow.Numerics;

/// <summary>The one rule for edges in time: two times that differ by rounding alone are the same time.</summary>
internal static class Rounding
{
    /// <summary>Four or five roundings of a double, which are 2.2e-16 each.</summary>
    private const double Share = 1e-15;

    /// <summary>
    /// How far a sum or a difference of these may be off. It goes with their size, not with the result's.
    /// </summary>
    public static double Of(double a, double b) => Share * (Math.Abs(a) + Math.Abs(b)) / 2;
}
