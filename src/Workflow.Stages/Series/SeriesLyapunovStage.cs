using Workflow.Analysis;
using Workflow.Analysis.Series;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Numerics;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Series;

public sealed class SeriesLyapunovStage : StageKind
{
    private const string CurveTable = "curve";
    private const int PeriodsFollowed = 10;
    private const int FewestFitted = 3;

    private static readonly Setting Dimension = new("dimension", Shape.Whole(1, 100), "Of the embedding.")
    {
        Default = "3",
    };
    private static readonly Setting Delay = new(
        "delay",
        Shape.Positive,
        "The time between its coordinates. Without it, that in which the autocorrelation falls by 1/e."
    );
    private static readonly Setting Separation = new(
        "separation",
        Shape.NonNegative,
        "The least time between two neighbours. Without it, the mean time between rises through the mean."
    );
    private static readonly Setting Horizon = new(
        "horizon",
        Shape.Positive,
        $"For how long neighbours are followed. Without it, {PeriodsFollowed} of those mean times."
    );
    private static readonly Setting Fit = new(
        "fit",
        Shape.Range,
        "The lags to fit. Without it, those over which the curve makes 30% to 70% of its rise, "
            + "or all if it rises by less than 1."
    );

    public override string Name => "series-lyapunov";

    public override int Revision => 2;

    public override string Summary =>
        "The largest Lyapunov exponent from one evenly sampled series, by Rosenstein's method. "
        + "Trust it only if the curve has a straight part whose slope stays when `dimension` is raised: "
        + "smooth noise gives a positive slope too.";

    public override string Result =>
        "`lambda1` (base e, for a unit of time), the fitted lags `fit_from` and `fit_to`, `r2`, "
        + "and the number of `pairs`. The table `STAGE.curve` has `lag`, `divergence` (the mean logarithm of "
        + "the distance) and `fitted`.";

    public override IReadOnlyList<Setting> Settings =>
        [PointSource.Traces, PointSource.Variable, Dimension, Delay, Separation, Horizon, Fit, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Traces, Content.Samples) is not { } source)
        {
            return null;
        }

        var variable = source.Signal(PointSource.Variable);
        var fit = draft.Range(Fit);
        Output main = source.Output([
            new("lambda1"),
            new("fit_from"),
            new("fit_to"),
            new("r2"),
            new("pairs", Type: ColumnType.Integer),
        ]);
        Output curves = source.Output([new("lag", Role.Coordinate), new("divergence"), new("fitted")]) with
        {
            Name = CurveTable,
        };
        var dimension = draft.Number(Dimension);
        var delay = draft.Number(Delay);
        var separation = draft.Number(Separation);
        var horizon = draft.Number(Horizon);
        Embedding EmbeddingAt(SweepPoint point) =>
            new((int)dimension(point), delay(point), separation(point), horizon(point));
        Work work = Work.Each(main, job =>
            Compute(job, source, variable(job), EmbeddingAt(job.Point), fit?.Invoke(job.Point))
        );
        return work with { Outputs = [main, curves] };
    }

    private static void Compute(
        Job job,
        PointSource source,
        Func<Row, double> signal,
        Embedding embedding,
        (double Low, double High)? fitted
    )
    {
        var units = new Units(source.Read(job));
        EvenSeries[] all = EvenSeries.Scan(source, job, units, signal, keepValues: true);
        job.Table().Facts = units.Facts;
        job.Table(CurveTable).Facts = units.Facts;
        foreach (int unit in units.Observed)
        {
            EvenSeries series = all[unit];
            (double[] curve, int pairs) = series.Defect is null ? embedding.Follow(series, job.Cancellation) : ([], 0);
            double[] lags = [.. curve.Select((_, n) => Numbers.Round(n * series.Step, 14))];
            (int from, int to) = PartToFit(curve, lags, fitted);
            string? defect = series.Defect ?? DefectOfNeighbours(series, curve) ?? DefectOfCurve(pairs, to - from + 1);

            LineFit line = LineFit.Of([], []);
            if (defect is null)
            {
                line = LineFit.Of(lags.AsSpan(from..(to + 1)), curve.AsSpan(from..(to + 1)));
                units.Write(job.Table(), unit, line.Slope, lags[from], lags[to], line.Explained, pairs);
            }
            else
            {
                units.Write(job.Table(), unit, double.NaN, double.NaN, double.NaN, double.NaN, pairs);
                job.Remark(Severity.Notice, $"the exponent of a series is missing, since {defect}");
            }

            for (int n = 0; n < curve.Length; n++)
            {
                double onLine = n >= from && n <= to ? line.Intercept + line.Slope * lags[n] : double.NaN;
                units.Write(job.Table(CurveTable), unit, lags[n], curve[n], onLine);
            }
        }
    }

    /// <summary>The first and the last lag, in samples.</summary>
    private static (int From, int To) PartToFit(double[] curve, double[] lags, (double Low, double High)? chosen)
    {
        if (curve.Length == 0)
        {
            return (0, -1);
        }

        return chosen is var (low, high)
            ? (lags.Count(lag => lag < low), lags.Count(lag => lag <= high) - 1)
            : Divergence.StraightPart(curve);
    }

    /// <summary>
    /// Neighbours that are equal but for rounding move apart as the rounding does, which says nothing of the dynamics.
    /// </summary>
    private static string? DefectOfNeighbours(EvenSeries series, double[] curve)
    {
        const double Rounded = 1e-9;
        double size = series.Values.Max() - series.Values.Min();
        return curve.Length > 0 && !curve.Any(distance => distance > Function.Log.Of(Rounded * size))
            ? "it repeats itself, so its neighbours differ by rounding alone"
            : null;
    }

    private static string? DefectOfCurve(int pairs, int fitted)
    {
        if (pairs == 0)
        {
            return "it is too short for this embedding, or has no distinct neighbours";
        }

        return fitted < FewestFitted
            ? $"fewer than {FewestFitted} lags can be fitted. A curve that jumps at once shows noise"
            : null;
    }

    /// <summary>The settings at one point. A time that is NaN is taken from the series.</summary>
    private sealed record Embedding(int Dimension, double Delay, double Separation, double Horizon)
    {
        public (double[] Curve, int Pairs) Follow(EvenSeries series, CancellationToken cancellation)
        {
            double[] values = [.. series.Values];
            int? Samples(double time) =>
                time >= 0 ? (int)Math.Clamp(Math.Round(time / series.Step), 1, values.Length) : null;

            int period = Divergence.PeriodOf(values);
            int usualHorizon = (int)Math.Min((long)PeriodsFollowed * period, values.Length / 4);
            var divergence = new Divergence(
                Dimension,
                Samples(Delay) ?? Divergence.DelayFor(values),
                Samples(Separation) ?? period,
                Samples(Horizon) ?? usualHorizon
            );
            return divergence.Of(values, cancellation);
        }
    }
}
