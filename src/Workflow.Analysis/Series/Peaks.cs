using Workflow.Numerics;

namespace Workflow.Analysis.Series;

/// <summary>
/// Finds the local maxima of a series: samples to which it has risen, and from which it then falls, by more than a
/// margin.
/// </summary>
public struct PeakDetector(double margin)
{
    private (double Time, double Value) extreme = (0, double.PositiveInfinity);
    private bool rising;

    /// <summary>
    /// Takes the next sample, and gives the peak that it confirms. Of a flat top that is the first sample.
    /// </summary>
    public (double Time, double Value)? Next(double time, double value)
    {
        (double Time, double Value) before = extreme;
        bool turns = rising ? value < extreme.Value - margin : value > extreme.Value + margin;
        bool goesFurther = rising ? value > extreme.Value : value < extreme.Value;
        bool confirmsPeak = rising && turns;
        if (turns)
        {
            rising = !rising;
        }

        if (turns || goesFurther)
        {
            extreme = (time, value);
        }

        return confirmsPeak ? before : null;
    }
}

/// <summary>The largest value within a window that ends at the latest sample.</summary>
public sealed class RunningMaximum(double window)
{
    /// <summary>The samples that can still become the largest: their values fall with time.</summary>
    private readonly LinkedList<(double Time, double Value)> candidates = [];

    public double Next(double time, double value)
    {
        while (candidates.Last?.Value.Value <= value)
        {
            candidates.RemoveLast();
        }

        while (candidates.First?.Value.Time < time - window - Rounding.Of(time, window))
        {
            candidates.RemoveFirst();
        }

        if (!double.IsNaN(value))
        {
            candidates.AddLast((time, value));
        }

        return candidates.First?.Value.Value ?? double.NaN;
    }
}
