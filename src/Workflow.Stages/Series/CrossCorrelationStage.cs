using Workflow.Analysis.Series;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;
using Workflow.Numerics;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Series;

public sealed class CrossCorrelationStage : StageKind
{
    private static readonly Setting With = new("with", Shape.Expression, "The second series. Without it, the first again.");
    private static readonly Setting MaxLag = new("max_lag", Shape.NonNegative, "The longest lag either way, rounded down to whole samples.") { Required = true };

    public override string Name => "cross-correlation";

    public override string Summary => "Pearson's correlation of `variable` at t and `with` at t + lag. The means and the variances are those of the whole series.";

    public override string Result => "`lag` and `correlation`.";

    public override IReadOnlyList<Setting> Settings => [PointSource.Traces, PointSource.Variable, With, MaxLag, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Traces, Content.Samples) is not { } source)
        {
            return null;
        }

        var first = source.Signal(PointSource.Variable);
        var second = source.Signal(draft.Settings.Has(With) ? With : PointSource.Variable);
        var maxLag = draft.Number(MaxLag);
        return Work.Each(source.Output([new("lag", Role.Coordinate), new("correlation")]), job =>
        {
            var units = new Units(source.Read(job));
            var x = first(job);
            var y = second(job);
            Pair[] pairs = [.. EvenSeries.Survey(source, job, units, x).Zip(EvenSeries.Survey(source, job, units, y), (ofX, ofY) => new Pair(ofX, ofY, maxLag(job.Point)))];
            foreach ((int unit, _, Row row) in source.InTimeOrder(job, units))
            {
                pairs[unit].Add(x(row), y(row));
            }

            job.Table().Facts = units.Facts;
            foreach (int unit in units.Observed)
            {
                pairs[unit].Correlations().ToList().ForEach(at => units.Write(job.Table(), unit, at.Lag, at.Correlation));
                if (pairs[unit].Defect is { } defect)
                {
                    job.Remark(Severity.Notice, $"the correlation of a series is missing, since {defect}");
                }
            }
        });
    }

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
            products = Defect is null ? (new LaggedProducts(x.SamplesIn(maxLag)), new LaggedProducts(x.SamplesIn(maxLag))) : null;
        }

        public string? Defect { get; }

        public void Add(double first, double second)
        {
            double a = first - x.Mean;
            double b = second - y.Mean;
            squaresX = squaresX + a * a;
            squaresY = squaresY + b * b;
            products?.Ahead.Add(a, b);
            products?.Behind.Add(b, a);
        }

        public IEnumerable<(double Lag, double Correlation)> Correlations()
        {
            double[] means = products is var (ahead, behind) ? [.. behind.Means().Skip(1).Reverse(), .. ahead.Means()] : [double.NaN];
            double step = products is null ? 0 : x.Step;
            double scale = Math.Sqrt(squaresX * squaresY) / x.Count;
            return means.Select((mean, n) => (Numbers.Round((n - means.Length / 2) * step, 12), mean / scale));
        }
    }
}
