using Workflow.Analysis;
using Workflow.Analysis.Information;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Numerics;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Series;

public sealed class MutualInformationStage : StageKind
{
    private static readonly Setting With = new(
        "with",
        Shape.Expression,
        "The second series. Without it, the first again."
    );
    private static readonly Setting MaxLag = new(
        "max_lag",
        Shape.NonNegative,
        "The longest lag, rounded down to whole samples. Above 0 it needs an even trace."
    )
    {
        Default = "0",
    };
    private static readonly Setting Estimator = new(
        "estimator",
        Shape.Choice("binned", "kraskov"),
        "Equal bins over each series' own range, or nearest neighbours."
    )
    {
        Default = "binned",
    };
    private static readonly Setting BinCount = new("bins", Shape.Whole(2, 2000), "For `binned`: of each series.")
    {
        Default = "16",
    };
    private static readonly Setting Neighbours = new("neighbours", Shape.Whole(1, 100), "For `kraskov`.")
    {
        Default = "4",
    };
    private static readonly Setting Shuffles = new(
        "shuffles",
        Shape.Whole(0, 1000),
        "Over how many seeded shuffles of the first series the baseline is averaged."
    )
    {
        Default = "1",
    };

    public override string Name => "mutual-information";

    public override string Summary =>
        "What `variable` at t tells about `with` at t + lag. The series are held in memory.";

    public override string Result =>
        "`lag`; `information`, in bits; and `baseline`, the same after shuffling, which shows the estimator's bias.";

    public override IReadOnlyList<Setting> Settings =>
        [
            PointSource.Any,
            PointSource.Variable,
            With,
            MaxLag,
            Estimator,
            BinCount,
            Neighbours,
            Shuffles,
            Common.Sweep,
            Common.Seed,
        ];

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

        Output table = source.Output([new("lag", Role.Coordinate), new("information"), new("baseline")]);
        Func<SweepPoint, string> seed = draft.Seed();
        Estimation EstimationAt(Job job) =>
            new(job, seed(job.Point))
            {
                IsBinned = binned,
                BinCount = (int)bins(job.Point),
                Neighbours = (int)neighbours(job.Point),
                Shuffles = (int)shuffles(job.Point),
            };
        Work work = Work.Each(table, job =>
            Compute(job, source, first(job), second(job), maxLag(job.Point), EstimationAt(job))
        );
        return work with { Ingredients = point => PipelineFile.RandomIngredients(point, seed(point)) };
    }

    private static void Compute(
        Job job,
        PointSource source,
        Func<Row, double> first,
        Func<Row, double> second,
        double maxLag,
        Estimation estimation
    )
    {
        var units = new Units(source.Read(job));
        EvenSeries[]? even = maxLag > 0 ? EvenSeries.Scan(source, job, units, first) : null;
        List<double>[] xs = source.ReadValues(job, units, first);
        List<double>[] ys = source.ReadValues(job, units, second);
        job.Table().Facts = units.Facts;
        foreach (int unit in units.Observed)
        {
            // Without lags, rows with a missing value can simply be left out.
            (double[] x, double[] y) = even is null
                ? PointSource.FinitePairs(xs[unit], ys[unit])
                : ([.. xs[unit]], [.. ys[unit]]);
            int lags = even?[unit].Count > 1 ? even[unit].SamplesIn(maxLag) : 0;
            if (estimation.DefectOf(x, y, lags) is { } defect)
            {
                units.Write(job.Table(), unit, 0, double.NaN, double.NaN);
                job.Remark(Severity.Notice, $"the information of a series is missing, since {defect}");
                continue;
            }

            List<double[]> curves = estimation.Curves(x, y, lags, unit);
            for (int lag = 0; lag <= lags; lag++)
            {
                double time = lag == 0 ? 0 : Numbers.Round(lag * even![unit].Step, 12);
                double baseline = Statistics.Mean([.. curves.Skip(1).Select(curve => curve[lag])]);
                units.Write(job.Table(), unit, time, curves[0][lag], baseline);
            }
        }
    }

    private sealed class Estimation(Job job, string seed)
    {
        public required bool IsBinned { get; init; }

        public required int BinCount { get; init; }

        public required int Neighbours { get; init; }

        public required int Shuffles { get; init; }

        public string? DefectOf(double[] x, double[] y, int lags)
        {
            if (x.Length - lags <= (IsBinned ? 1 : Neighbours))
            {
                return "it has too few samples";
            }

            if (!x.Concat(y).All(double.IsFinite))
            {
                return "it has missing or infinite values";
            }

            return Statistics.IsConstant(x) || Statistics.IsConstant(y) ? "it is constant" : null;
        }

        /// <summary>The information at each lag: first of the series as they are, then after each shuffle.</summary>
        public List<double[]> Curves(double[] x, double[] y, int lags, int unit)
        {
            var random = new RandomSequence(job.Point.RandomKey(seed), unit);
            if (IsBinned)
            {
                return Curves(Symbols(x), Symbols(y), lags, random, (a, b) =>
                    MutualInformation.OfSymbols(a, b, BinCount)
                );
            }

            return Curves(Untied(x, random), Untied(y, random), lags, random, (a, b) =>
                Kraskov.Information(a, b, Neighbours)
            );
        }

        /// <summary>
        /// Scaled to unit variance, with noise far below any real difference, so that equal values have an order.
        /// </summary>
        private static double[] Untied(double[] values, RandomSequence random)
        {
            double mean = Statistics.Mean(values);
            double deviation = Math.Sqrt(Statistics.Covariance(values, values));
            return [.. values.Select(value => (value - mean) / deviation + 1e-9 * random.Next())];
        }

        private int[] Symbols(double[] values)
        {
            var bins = new Bins(values.Min(), values.Max(), BinCount, logarithmic: false);
            return [.. values.Select(bins.Of)];
        }

        private List<double[]> Curves<T>(
            T[] x,
            T[] y,
            int lags,
            RandomSequence random,
            Func<ReadOnlySpan<T>, ReadOnlySpan<T>, double> estimate
        )
        {
            List<double[]> curves = [];
            for (int round = 0; round <= Shuffles; round++)
            {
                if (round > 0)
                {
                    random.Shuffle(x.AsSpan());
                }

                var curve = new double[lags + 1];
                for (int lag = 0; lag <= lags; lag++)
                {
                    job.Cancellation.ThrowIfCancellationRequested();
                    curve[lag] = estimate(x.AsSpan(0, x.Length - lag), y.AsSpan(lag));
                }

                curves.Add(curve);
            }

            return curves;
        }
    }
}
