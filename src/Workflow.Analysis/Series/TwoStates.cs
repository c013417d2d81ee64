namespace Workflow.Analysis.Series;

/// <summary>
/// Follows a series between a high and a low state. It turns high on rising above the upper level, and low on falling
/// below the lower, so that noise around one level makes no switches.
/// </summary>
public struct TwoStates(double lower, double upper)
{
    private double earlierTime;
    private double earlierValue;
    private double since = double.NaN;
    private bool? isHigh;

    /// <summary>
    /// Takes the next sample, and gives the stay that has ended since the one before. The length of the first is not
    /// known.
    /// </summary>
    public (double End, bool WasHigh, double Duration)? Next(double time, double value)
    {
        bool? now = StateAt(value);
        (double, bool, double)? ended = null;
        if (isHigh is bool was && now == !was)
        {
            double level = was ? lower : upper;
            double crossing = earlierTime + (time - earlierTime) * ((level - earlierValue) / (value - earlierValue));
            ended = (crossing, was, crossing - since);
            since = crossing;
        }

        earlierTime = time;
        earlierValue = value;
        isHigh = now;
        if (now is null)
        {
            since = double.NaN;
        }

        return ended;
    }

    /// <summary>Between the levels the state stays. After a missing value it is unknown.</summary>
    private readonly bool? StateAt(double value) =>
        value switch
        {
            _ when value > upper => true,
            _ when value < lower => false,
            double.NaN => null,
            _ => isHigh,
        };
}
