namespace Workflow.Stages.Spikes;

/// <summary>
/// Counts the resets in a trace that no spike came before. The sample after a reset is already low, so the trace of a
/// reset variable need not ever hold the threshold.
/// </summary>
internal sealed class HiddenPeaks(int units, double threshold)
{
    /// <summary>
    /// A fall within one sample is a reset if it takes this share of the way from the threshold to the lowest value.
    /// </summary>
    private const double SmallestFall = 0.25;

    private readonly (double Last, double Lowest)[] series = [.. Enumerable.Repeat((double.NaN, threshold), units)];

    public long Resets { get; private set; }

    public long Missed { get; private set; }

    public void Add(int unit, double value)
    {
        (double last, double lowest) = series[unit];
        lowest = value < lowest ? value : lowest;
        series[unit] = (value, lowest);
        if (
            value < threshold
            && last - value > SmallestFall * (threshold - lowest)
            && value - lowest < (threshold - lowest) / 2
        )
        {
            Resets++;
            if (last < threshold)
            {
                Missed++;
            }
        }
    }
}
