using OxyPlot;

namespace Workflow.Figures;

/// <summary>
/// The filled marks of a trace, and the strokes and dots that belong to them, in the unit square of its frame.
/// </summary>
internal sealed class Areas(Trace trace, Func<double, double, DataPoint> place, OxySize frame)
{
    /// <summary>Of the distance between two categories.</summary>
    private const double Filled = 0.76;

    public List<DataPoint[]> Outlines { get; } = [];
    public List<DataPoint> Lines { get; } = [];
    public List<DataPoint> Outliers { get; } = [];

    private double HalfWidth => 0.45 * Filled / trace.Slot.Count;

    /// <summary>One for each row.</summary>
    /// <param name="floor">The height in the frame from which they rise.</param>
    public void AddBars(double floor)
    {
        foreach ((int n, double top) in trace.Y.Index().Where(bar => double.IsFinite(bar.Item + trace.X[bar.Index])))
        {
            double x = Middle(trace.X[n]);
            (DataPoint left, DataPoint right) = (place(x - HalfWidth, top), place(x + HalfWidth, top));
            if (left.IsDefined())
            {
                Outlines.Add([new(left.X, floor), left, right, new(right.X, floor)]);
            }

            if (trace.Extra.Count > 0)
            {
                Lines.AddRange(Strokes.ErrorBar(place(x, top - trace.Extra[n]), place(x, top + trace.Extra[n]), frame));
            }
        }
    }

    /// <summary>
    /// Tukey's: the quartiles, whiskers to the last values within 1.5 boxes of them, and the rest as dots.
    /// </summary>
    public void AddBoxes()
    {
        foreach (
            var category in trace
                .X.Zip(trace.Y)
                .Where(row => double.IsFinite(row.First + row.Second))
                .GroupBy(row => row.First, row => row.Second)
        )
        {
            double[] values = [.. category.Order()];
            double x = Middle(category.Key);
            double low = Quantile(values, 0.25);
            double median = Quantile(values, 0.5);
            double high = Quantile(values, 0.75);
            bool IsNear(double value) => value >= low - 1.5 * (high - low) && value <= high + 1.5 * (high - low);
            Outlines.Add([
                place(x - HalfWidth, low),
                place(x - HalfWidth, high),
                place(x + HalfWidth, high),
                place(x + HalfWidth, low),
            ]);
            Lines.AddRange([place(x - HalfWidth, median), place(x + HalfWidth, median), DataPoint.Undefined]);
            Lines.AddRange([place(x, low), place(x, Math.Min(low, values.First(IsNear))), DataPoint.Undefined]);
            Lines.AddRange([place(x, high), place(x, Math.Max(high, values.Last(IsNear))), DataPoint.Undefined]);
            Outliers.AddRange(values.Where(value => !IsNear(value)).Select(value => place(x, value)));
        }
    }

    /// <summary>One piece for each stretch without a missing value.</summary>
    public void AddBand()
    {
        List<DataPoint> upper = [];
        List<DataPoint> lower = [];
        IEnumerable<DataPoint> Thinned(List<DataPoint> edge) =>
            Thinning
                .Line(edge, frame, leftToRight: edge.Zip(edge.Skip(1)).All(step => step.First.X <= step.Second.X))
                .Where(corner => corner.IsDefined());
        for (int n = 0; n <= trace.X.Count; n++)
        {
            DataPoint top = n < trace.X.Count ? place(trace.X[n], trace.Y[n] + trace.Extra[n]) : DataPoint.Undefined;
            if (top.IsDefined() && !double.IsNaN(trace.Dx[n]))
            {
                // On a logarithmic axis it may reach below everything.
                DataPoint bottom = place(trace.X[n], trace.Y[n] - trace.Dx[n]);
                upper.Add(top);
                lower.Add(bottom.IsDefined() ? bottom : new DataPoint(top.X, -1));
            }
            else if (upper.Count > 0)
            {
                Outlines.Add([.. Thinned(upper), .. Thinned(lower).Reverse()]);
                upper.Clear();
                lower.Clear();
            }
        }
    }

    /// <summary>On a straight line between the two nearest of some sorted values.</summary>
    private static double Quantile(double[] values, double share)
    {
        double at = share * (values.Length - 1);
        int below = (int)at;
        return values[below] + (at - below) * (values[Math.Min(below + 1, values.Length - 1)] - values[below]);
    }

    private double Middle(double category) => category + Filled * ((trace.Slot.Number + 0.5) / trace.Slot.Count - 0.5);
}
