using Workflow.Numerics;

namespace Workflow.Stages.Evaluating;

/// <summary>The running summary of one aggregate in one group. Rows with a missing value are passed over.</summary>
/// <param name="keepsValues">Only a median needs them all.</param>
internal sealed class Accumulator(bool keepsValues)
{
    private readonly List<double>? values = keepsValues ? [] : null;
    private HashSet<string>? longIntegers;
    private double count;
    private double sum;
    private double meanX;
    private double meanY;
    private double squaresX;
    private double squaresY;
    private double products;
    private Entry first;
    private Entry last;
    private Entry lowest;
    private Entry highest;

    /// <summary>
    /// What each aggregate gives, and how many arguments it takes. The extremes are those of the last argument.
    /// </summary>
    public static IReadOnlyDictionary<string, (int Arity, Func<Accumulator, double> Result)> Functions { get; } =
        new Dictionary<string, (int, Func<Accumulator, double>)>
        {
            ["count"] = (1, a => a.count),
            ["distinct"] = (1, a => a.CountDistinct()),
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

    /// <summary>The aggregates that give one of the values themselves, and so keep a long integer's digits.</summary>
    public static IReadOnlyDictionary<string, Func<Accumulator, string?>> Digits { get; } =
        new Dictionary<string, Func<Accumulator, string?>>
        {
            ["min"] = a => a.lowest.Digits,
            ["max"] = a => a.highest.Digits,
            ["first"] = a => a.first.Digits,
            ["last"] = a => a.last.Digits,
            ["argmin"] = a => a.lowest.Digits,
            ["argmax"] = a => a.highest.Digits,
        };

    public static bool KeepsValues(string function) => function is "median" or "distinct";

    /// <summary>
    /// For an aggregate of one argument, both are the same. The squared deviations are summed as S += (x - old mean) (x
    /// - new mean), after Welford, "Note on a method for calculating corrected sums of squares and products".
    /// </summary>
    /// <param name="digits">Those of x, if it is a long integer.</param>
    /// <param name="remainder">What y lacks, if it is one.</param>
    public void Add(double x, double y, string? digits, double remainder)
    {
        if (double.IsNaN(x) || double.IsNaN(y))
        {
            return;
        }

        var entry = new Entry(x, y, digits, remainder);
        if (count == 0)
        {
            first = entry;
        }

        if (count == 0 || entry.IsBelow(lowest))
        {
            lowest = entry;
        }

        if (count == 0 || highest.IsBelow(entry))
        {
            highest = entry;
        }

        last = entry;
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
        if (keepsValues && digits is not null)
        {
            longIntegers ??= [];
            longIntegers.Add(digits);
        }
    }

    private int CountDistinct()
    {
        IEnumerable<double> rounded = longIntegers?.Select(digits => Numbers.Parse(digits)) ?? [];
        return values!.Except(rounded).Count() + (longIntegers?.Count ?? 0);
    }

    private double IfAtLeast(int rows, double result) => count < rows ? double.NaN : result;

    private double Median()
    {
        values!.Sort();
        return values.Count == 0 ? double.NaN : (values[(values.Count - 1) / 2] + values[values.Count / 2]) / 2;
    }

    private readonly record struct Entry(double X, double Y, string? Digits, double Remainder)
    {
        public bool IsBelow(Entry other) => Y < other.Y || (Y == other.Y && Remainder < other.Remainder);
    }
}
