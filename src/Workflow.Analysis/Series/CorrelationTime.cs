namespace Workflow.Analysis.Series;

/// <summary>
/// How long a series remembers itself: the integral of C(lag)^2, as in Pikovsky and Kurths, "Coherence resonance in a
/// noise-driven excitable system".
/// </summary>
public static class CorrelationTime
{
    /// <summary>
    /// The mean of the squared normalised autocovariance over its lags, by the trapezoid rule. A sine gives 1/2, white
    /// noise nearly 0.
    /// </summary>
    public static double MeanSquare(ReadOnlySpan<double> autocovariance)
    {
        double sum = 0;
        for (int lag = 0; lag < autocovariance.Length; lag++)
        {
            double normalised = autocovariance[lag] / autocovariance[0];
            bool isEnd = lag == 0 || lag == autocovariance.Length - 1;
            sum += normalised * normalised * (isEnd ? 0.5 : 1);
        }

        return sum / (autocovariance.Length - 1);
    }
}
