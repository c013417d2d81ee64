namespace Workflow.Analysis;

/// <summary>
/// A straight line by least squares, with the standard errors of its coefficients. NaN means undefined.
/// </summary>
/// <param name="Explained">The share of the variance of y that the line explains.</param>
public readonly record struct LineFit(
    double Slope,
    double Intercept,
    double SlopeError,
    double InterceptError,
    double Explained
)
{
    /// <summary>
    /// slope = cov(x, y) / var(x). Its squared error is sum(residual^2) / ((n - 2) n var(x)), and the intercept's is
    /// that times var(x) + mean(x)^2.
    /// </summary>
    public static LineFit Of(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        double variance = Statistics.IsConstant(x) ? double.NaN : Statistics.Covariance(x, x);
        double meanX = Statistics.Mean(x);
        double slope = Statistics.Covariance(x, y) / variance;
        double intercept = Statistics.Mean(y) - slope * meanX;
        double squares = 0;
        for (int n = 0; n < x.Length; n++)
        {
            double residual = y[n] - intercept - slope * x[n];
            squares += residual * residual;
        }

        double slopeError = x.Length < 3 ? double.NaN : Math.Sqrt(squares / (x.Length - 2) / (x.Length * variance));
        double correlation = Statistics.Correlation(x, y);
        double interceptError = slopeError * Math.Sqrt(variance + meanX * meanX);
        return new LineFit(slope, intercept, slopeError, interceptError, correlation * correlation);
    }
}
