using Workflow.Analysis;
using Workflow.Analysis.Information;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;
using Workflow.Numerics;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Series;

public sealed class MutualInformationStage : StageKind
{
    private static readonly Setting With = new("with", Shape.Expression, "The second series. Without it, the first again.");
    private static readonly Setting MaxLag = new("max_lag", Shape.NonNegative, "The longest lag, rounded down to whole samples. Above 0 it needs an even trace.") { Default = "0" };
    private static readonly Setting Estimator = new("estimator", Shape.Choice("binned", "kraskov"), "Equal bins over each series' own range, or nearest neighbours.") { Default = "binned" };
    private static readonly Setting BinCount = new("bins", Shape.Whole(2, 2000), "For `binned`: of each series.") { Default = "16" };
    private static readonly Setting Neighbours = new("neighbours", Shape.Whole(1, 100), "For `kraskov`.") { Default = "4" };
    private static readonly Setting Shuffles = new("shuffles", Shape.Whole(0, 1000), "Over how many seeded shuffles of the first series the baseline is averaged.") { Default = "1" };

    public override string Name => "mutual-information";

    public override string Summary => "What `variable` at t tells about `with` at t + lag. The series are held in memory.";

    public override string Result => "`lag`; `information`, in bits; and `baseline`, the same after shuffling, which shows the estimator's bias.";

    public override IReadOnlyList<Setting> Settings => [PointSource.Any, PointSource.Variable, With, MaxLag, Estimator, BinCount, Neighbours, Shuffles, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Any, Content.Other) is not { } source)
        {
            return null;
        }

        var first = source.Signal(PointSource.Variable);
        var second = source.Signal(draft.Settings.Has(With) ? With : PointSource.Variable);
        var maxLag = draft.Number(MaxLag);
        var bins = draft.Number(BinCount);
        var neighbours = draft.Number(Neighbours);
        var shuffles = draft.Number(Shuffles);
        bool binned = draft.Settings.Text(Estimator) == "binned";
        if (draft.Points.Points.Any(point => maxLag(point) > 0))
        {
            source.Column("t");
        }

        Work work = Work.Each(source.Output([new("lag", Role.Coordinate), new("information"), new("baseline")]), job =>
        {
            var units = new Units(source.Read(job));
            EvenSeries[]? even = maxLag(job.Point) > 0 ? EvenSeries.Survey(source, job, units, first(job)) : null;
            List<double>[] xs = source.ReadValues(job, units, first(job));
            List<double>[] ys = source.ReadValues(job, units, second(job));
            job.Table().Facts = units.Facts;
            foreach (int unit in units.Observed)
            {
                (double[] x, double[] y) = even is null ? PointSource.Complete(xs[unit], ys[unit]) : ([.. xs[unit]], [.. ys[unit]]);
                int lags = even?[unit].Count > 1 ? even[unit].SamplesIn(maxLag(job.Point)) : 0;
                if (DefectOf(x, y, lags, binned ? 1 : (int)neighbours(job.Point)) is { } defect)
                {
                    units.Write(job.Table(), unit, 0, double.NaN, double.NaN);
                    job.Remark(Severity.Notice, $"the information of a series is missing, since {defect}");
                    continue;
                }

                var random = new RandomSequence(job.Point.RandomKey(draft.File.Seed), unit);
                double[][] curves = binned
                    ? Curves(Symbols(x, (int)bins(job.Point)), Symbols(y, (int)bins(job.Point)), (a, b) => MutualInformation.OfSymbols(a, b, (int)bins(job.Point)))
                    : Curves(Untied(x, random), Untied(y, random), (a, b) => Kraskov.Information(a, b, (int)neighbours(job.Point)));
                for (int lag = 0; lag <= lags; lag++)
                {
                    units.Write(job.Table(), unit, lag == 0 ? 0 : Numbers.Round(lag * even![unit].Step, 12), curves[0][lag], Statistics.Mean([.. curves.Skip(1).Select(curve => curve[lag])]));
                }

                double[][] Curves<T>(T[] a, T[] b, Func<ReadOnlySpan<T>, ReadOnlySpan<T>, double> estimate) => [.. Enumerable.Range(0, 1 + (int)shuffles(job.Point)).Select(round =>
                {
                    random.Shuffle(round == 0 ? [] : a.AsSpan());
                    return Enumerable.Range(0, lags + 1).Select(lag =>
                    {
                        job.Cancellation.ThrowIfCancellationRequested();
                        return estimate(a.AsSpan(0, a.Length - lag), b.AsSpan(lag));
                    }).ToArray();
                })];
            }
        });
        return work with { Ingredients = draft.File.RandomIngredients };
    }

    private static string? DefectOf(double[] x, double[] y, int lags, int neighbours) =>
        x.Length - lags <= neighbours ? "it has too few samples"
        : !x.Concat(y).All(double.IsFinite) ? "it has missing or infinite values"
        : Statistics.IsConstant(x) || Statistics.IsConstant(y) ? "it is constant"
        : null;

    private static int[] Symbols(double[] values, int count) => [.. values.Select(new Bins(values.Min(), values.Max(), count, logarithmic: false).Of)];

    /// <summary>Scaled to unit variance, with noise far below any real difference, so that equal values have an order.</summary>
    private static double[] Untied(double[] values, RandomSequence random)
    {
        double mean = Statistics.Mean(values);
        double deviation = Math.Sqrt(Statistics.Covariance(values, values));
        return [.. values.Select(value => (value - mean) / deviation + 1e-9 * random.Next())];
    }
}
