namespace Workflow.Analysis.Spikes;

/// <summary>
/// Finds where a trace rises to a threshold, on the straight line between two samples. A trace that starts above it has
/// not risen, and neither has one that comes back from a gap.
/// </summary>
/// <param name="deadTime">For how long after a spike further crossings are dropped.</param>
public struct SpikeDetector(double threshold, double deadTime)
{
    private double earlierTime = double.NaN;
    private double earlierValue = double.NaN;
    private double lastSpike = double.NegativeInfinity;

    /// <summary>Takes the next sample, and gives the time of a spike since the one before.</summary>
    public double? Next(double time, double value)
    {
        bool rose = earlierValue < threshold && value >= threshold;
        double crossing = rose ? time - (time - earlierTime) * ((value - threshold) / (value - earlierValue)) : 0;
        earlierTime = time;
        earlierValue = value;

        // The slack keeps rounding from deciding about a crossing at the very end of the dead time.
        double slack = 1e-14 * (Math.Abs(crossing) + deadTime);
        if (rose && crossing - lastSpike >= deadTime - slack)
        {
            lastSpike = crossing;
            return crossing;
        }

        return null;
    }
}
