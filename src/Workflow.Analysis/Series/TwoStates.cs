namespace Workflow.Analysis.Series;

/// <summary>
/// Follows a series between a high and a low state. It turns high on rising above the upper level, and low on falling below
/// the lower, so that noise around one level makes no switches.
/// </summary>
public struct TwoStates(double lower, double upper)
{
    private double earlierTime, earlierValue, since = double.NaN;
    private bool? isHigh;

    /// <summary>Takes the next sample, and gives the stay that has ended since the one before. The length of the first is not known.</summary>
    public (double End, bool WasHigh, double Duration)? Next(double time, double value)
    {
        bool? now = value > upper ? true : value < lower ? false : double.IsNaN(value) ? null : isHigh;
        (double, bool, double)? ended = null;
        if (isHigh is bool was && now == !was)
        {
            double crossing = earlierTime + (time - earlierTime) * (((was ? lower : upper) - earlierValue) / (value - earlierValue));
            (ended, since) = ((crossing, was, crossing - since), crossing);
        }

        (earlierTime, earlierValue, isHigh, since) = (time, value, now, now is null ? double.NaN : since);
        return ended;
    }
}
