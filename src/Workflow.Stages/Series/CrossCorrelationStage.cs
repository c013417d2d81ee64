using Workflow.Analysis.Series;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Series;

public sealed class CrossCorrelationStage : StageKind
{
    private static readonly Setting With = new(
        "with",
        Shape.Expression,
        "The second series. Without it, the first again."
    );
    private static readonly Setting MaxLag = new(
        "max_lag",
        Shape.NonNegative,
        "The longest lag either way, rounded down to whole samples."
    )
    {
        Required = true,
    };

    public override string Name => "cross-correlation";

    public override string Summary =>
        "Pearson's correlation of `variable` at t and `with` at t + lag. "
        + "The means and the variances are those of the whole series.";

    public override string Result => "`lag` and `correlation`.";

    public override IReadOnlyList<Setting> Settings =>
        [PointSource.Traces, PointSource.Variable, With, MaxLag, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Traces, Content.Samples) is not { } source)
        {
            return null;
        }

        var first = source.Signal(PointSource.Variable);
        var second = source.Signal(draft.Settings.Has(With) ? With : PointSource.Variable);
        var maxLag = draft.Number(MaxLag);
        Output table = source.Output([new("lag", Role.Coordinate), new("correlation")]);
        Work work = Work.Each(table, job => Compute(job, source, first(job), second(job), maxLag(job.Point)));

        // A result that was cached without its check is computed again, to the same numbers.
        return work with
        {
            Ingredients = _ => [new Ingredient("checks", "#1")],
        };
    }

    private static void Compute(Job job, PointSource source, Func<Row, double> x, Func<Row, double> y, double maxLag)
    {
        var units = new Units(source.Read(job));
        EvenSeries[] xs = EvenSeries.Scan(source, job, units, x);
        EvenSeries[] ys = EvenSeries.Scan(source, job, units, y);
        Pair[] pairs = [.. xs.Zip(ys, (ofX, ofY) => new Pair(ofX, ofY, maxLag))];
        foreach ((int unit, _, Row row) in source.InTimeOrder(job, units))
        {
            pairs[unit].Add(x(row), y(row));
        }

        job.Table().Facts = units.Facts;
        foreach (int unit in units.Observed)
        {
            (double Lag, double Correlation)[] curve = [.. pairs[unit].Correlations()];
            foreach ((double lag, double correlation) in curve)
            {
                units.Write(job.Table(), unit, lag, correlation);
            }

            // A periodic series passes 1 by a hair wherever a lag cuts a period short.
            double[] beyond =
            [
                .. curve.Where(entry => Math.Abs(entry.Correlation) > 1.01).Select(entry => Math.Abs(entry.Lag)),
            ];
            if (beyond.Length > 0)
            {
                job.Warn(
                    Topic.Measure,
                    $"{beyond.Length} of {curve.Length} correlations lie beyond 1 or -1, "
                        + $"from the lag {Numbers.Format(beyond.Min())} on, since the part of the series that "
                        + "overlaps there is unlike the whole. Take a shorter 'max_lag', or a longer series"
                );
            }

            if (pairs[unit].Defect is { } defect)
            {
                job.Remark(Severity.Notice, $"the correlation of a series is missing, since {defect}");
            }
        }
    }

    /// <summary>
    /// One unit's two series. r(lag) = mean(a(t) b(t + lag)) / sqrt(mean(a^2) mean(b^2)), where a and b are the
    /// deviations from the means.
    /// </summary>
    private sealed class Pair
    {
        private readonly EvenSeries x;
        private readonly EvenSeries y;
        private readonly (LaggedProducts Ahead, LaggedProducts Behind)? products;
        private double squaresX;
        private double squaresY;

        public Pair(EvenSeries x, EvenSeries y, double maxLag)
        {
            this.x = x;
            this.y = y;
            Defect = x.DefectFor(maxLag) ?? y.Defect;
            products = Defect is null
                ? (new LaggedProducts(x.SamplesIn(maxLag)), new LaggedProducts(x.SamplesIn(maxLag)))
                : null;
        }

        public string? Defect { get; }

        public void Add(double first, double second)
        {
            double a = first - x.Mean;
            double b = second - y.Mean;
            squaresX += a * a;
            squaresY += b * b;
            products?.Ahead.Add(a, b);
            products?.Behind.Add(b, a);
        }

        public IEnumerable<(double Lag, double Correlation)> Correlations()
        {
            double[] means = products is var (ahead, behind)
                ? [.. behind.Means().Skip(1).Reverse(), .. ahead.Means()]
                : [double.NaN];
            double step = products is null ? 0 : x.Step;
            double scale = Math.Sqrt(squaresX * squaresY) / x.Count;
            return means.Select((mean, n) => (Numbers.Round((n - means.Length / 2) * step, 12), mean / scale));
        }
    }
}
