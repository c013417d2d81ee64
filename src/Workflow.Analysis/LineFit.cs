namespace Workflow.Analysis;

/// <summary>A straight line by least squares, with the standard errors of its coefficients. NaN means undefined.</summary>
/// <param name="Explained">The share of the variance of y that the line explains.</param>
public readonly record struct LineFit(double Slope, double Intercept, double SlopeError, double InterceptError, double Explained)
{
    public static LineFit Of(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        (double spread, double meanX) = (Statistics.IsConstant(x) ? double.NaN : Statistics.Covariance(x, x), Statistics.Mean(x));
        double slope = Statistics.Covariance(x, y) / spread, intercept = Statistics.Mean(y) - slope * meanX, squares = 0;
        for (int n = 0; n < x.Length; n++)
        {
            double residual = y[n] - intercept - slope * x[n];
            squares += residual * residual;
        }

        double slopeError = x.Length < 3 ? double.NaN : Math.Sqrt(squares / (x.Length - 2) / (x.Length * spread)), correlation = Statistics.Correlation(x, y);
        return new LineFit(slope, intercept, slopeError, slopeError * Math.Sqrt(spread + meanX * meanX), correlation * correlation);
    }
}
