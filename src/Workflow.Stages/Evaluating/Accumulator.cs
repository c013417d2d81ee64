namespace Workflow.Stages.Evaluating;

/// <summary>The running summary of one aggregate in one group. Rows with a missing value are passed over.</summary>
/// <param name="keepsValues">Only a median needs them all.</param>
internal sealed class Accumulator(bool keepsValues)
{
    private readonly List<double>? values = keepsValues ? [] : null;
    private double count;
    private double sum;
    private double meanX;
    private double meanY;
    private double squaresX;
    private double squaresY;
    private double products;
    private (double X, double Y) first;
    private (double X, double Y) last;
    private (double X, double Y) lowest;
    private (double X, double Y) highest;

    /// <summary>
    /// What each aggregate gives, and how many arguments it takes. The extremes are those of the last argument.
    /// </summary>
    public static IReadOnlyDictionary<string, (int Arity, Func<Accumulator, double> Result)> Functions { get; } =
        new Dictionary<string, (int, Func<Accumulator, double>)>
        {
            ["count"] = (1, a => a.count),
            ["distinct"] = (1, a => a.values!.Distinct().Count()),
            ["sum"] = (1, a => a.IfAtLeast(1, a.sum)),
            ["mean"] = (1, a => a.IfAtLeast(1, a.lowest.X == a.highest.X ? a.lowest.X : a.sum / a.count)),
            ["sd"] = (1, a => a.IfAtLeast(2, Math.Sqrt(a.squaresX / (a.count - 1)))),
            ["sem"] = (1, a => a.IfAtLeast(2, Math.Sqrt(a.squaresX / (a.count - 1) / a.count))),
            ["min"] = (1, a => a.IfAtLeast(1, a.lowest.X)),
            ["max"] = (1, a => a.IfAtLeast(1, a.highest.X)),
            ["median"] = (1, a => a.Median()),
            ["first"] = (1, a => a.IfAtLeast(1, a.first.X)),
            ["last"] = (1, a => a.IfAtLeast(1, a.last.X)),
            ["argmin"] = (2, a => a.IfAtLeast(1, a.lowest.X)),
            ["argmax"] = (2, a => a.IfAtLeast(1, a.highest.X)),
            ["corr"] = (2, a => a.IfAtLeast(2, a.products / Math.Sqrt(a.squaresX * a.squaresY))),
        };

    public static bool KeepsValues(string function) => function is "median" or "distinct";

    /// <summary>
    /// For an aggregate of one argument, both are the same. The squared deviations are summed as S += (x - old mean) (x
    /// - new mean), after Welford, "Note on a method for calculating corrected sums of squares and products".
    /// </summary>
    public void Add(double x, double y)
    {
        if (double.IsNaN(x) || double.IsNaN(y))
        {
            return;
        }

        if (count == 0)
        {
            first = (x, y);
        }

        if (count == 0 || y < lowest.Y)
        {
            lowest = (x, y);
        }

        if (count == 0 || y > highest.Y)
        {
            highest = (x, y);
        }

        last = (x, y);
        count++;
        sum += x;

        double dx = x - meanX;
        double dy = y - meanY;
        meanX += dx / count;
        meanY += dy / count;
        squaresX += dx * (x - meanX);
        squaresY += dy * (y - meanY);
        products += dx * (y - meanY);
        values?.Add(x);
    }

    private double IfAtLeast(int rows, double result) => count < rows ? double.NaN : result;

    private double Median()
    {
        values!.Sort();
        return values.Count == 0 ? double.NaN : (values[(values.Count - 1) / 2] + values[values.Count / 2]) / 2;
    }
}
