namespace Workflow.Analysis.Series;

public static class CorrelationTime
{
    /// <summary>The mean of the squared normalised autocovariance over its lags, by the trapezoid rule. A sine gives 1/2, white noise nearly 0.</summary>
    public static double MeanSquare(ReadOnlySpan<double> autocovariance)
    {
        double sum = 0;
        for (int lag = 0; lag < autocovariance.Length; lag++)
        {
            double normalised = autocovariance[lag] / autocovariance[0];
            sum += normalised * normalised * (lag == 0 || lag == autocovariance.Length - 1 ? 0.5 : 1);
        }

        return sum / (autocovariance.Length - 1);
    }
}
