using Workflow.Analysis;
using Workflow.Analysis.Series;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;
using Workflow.Numerics;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Series;

public sealed class SeriesLyapunovStage : StageKind
{
    private const string CurveTable = "curve";
    private const int PeriodsFollowed = 10;
    private const int FewestFitted = 3;

    private static readonly Setting Dimension = new("dimension", Shape.Whole(1, 100), "Of the embedding.") { Default = "3" };
    private static readonly Setting Delay = new("delay", Shape.Positive, "The time between its coordinates. Without it, that in which the autocorrelation falls by 1/e.");
    private static readonly Setting Separation = new("separation", Shape.NonNegative, "The least time between two neighbours. Without it, the mean time between rises through the mean.");
    private static readonly Setting Horizon = new("horizon", Shape.Positive, $"For how long neighbours are followed. Without it, {PeriodsFollowed} of those mean times.");
    private static readonly Setting Fit = new("fit", Shape.Range, "The lags to fit. Without it, those over which the curve makes 30% to 70% of its rise, or all if it rises by less than 1.");

    public override string Name => "series-lyapunov";

    public override string Summary => "The largest Lyapunov exponent from one evenly sampled series, by Rosenstein's method. Trust it only if the curve has a straight part whose slope stays when `dimension` is raised: smooth noise gives a positive slope too.";

    public override string Result => "`lambda1` (base e, for a unit of time), the fitted lags `fit_from` and `fit_to`, `r2`, and the number of `pairs`. The table `STAGE.curve` has `lag`, `divergence` (the mean logarithm of the distance) and `fitted`.";

    public override IReadOnlyList<Setting> Settings => [PointSource.Traces, PointSource.Variable, Dimension, Delay, Separation, Horizon, Fit, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Traces, Content.Samples) is not { } source)
        {
            return null;
        }

        var variable = source.Signal(PointSource.Variable);
        var fit = draft.Range(Fit);
        Output main = source.Output([new("lambda1"), new("fit_from"), new("fit_to"), new("r2"), new("pairs", Type: ColumnType.Integer)]);
        Output curves = source.Output([new("lag", Role.Coordinate), new("divergence"), new("fitted")]) with { Name = CurveTable };
        var settings = new[] { Dimension, Delay, Separation, Horizon }.ToDictionary(setting => setting, setting => draft.Number(setting));
        Work work = Work.Each(main, job =>
        {
            var units = new Units(source.Read(job));
            var signal = variable(job);
            EvenSeries[] surveys = EvenSeries.Survey(source, job, units, signal, keepValues: true);
            job.Table().Facts = job.Table(CurveTable).Facts = units.Facts;
            foreach (int unit in units.Observed)
            {
                EvenSeries survey = surveys[unit];
                double[] series = [.. surveys[unit].Values];
                int period = Divergence.PeriodOf(series);
                int? Samples(Setting setting) => settings[setting](job.Point) is >= 0 and double time ? (int)Math.Clamp(Math.Round(time / survey.Step), 1, series.Length) : null;
                (double[] curve, int pairs) = survey.Defect is not null ? ([], 0) : new Divergence(
                    (int)settings[Dimension](job.Point),
                    Samples(Delay) ?? Divergence.DelayFor(series),
                    Samples(Separation) ?? period,
                    Samples(Horizon) ?? (int)Math.Min((long)PeriodsFollowed * period, series.Length / 4)).Of(series, job.Cancellation);
                Report(job, units, unit, survey, curve, pairs, fit?.Invoke(job.Point));
            }
        });
        return work with { Outputs = [main, curves] };
    }

    private static void Report(Job job, Units units, int unit, EvenSeries survey, double[] curve, int pairs, (double Low, double High)? chosen)
    {
        double[] lags = [.. curve.Select((_, n) => Numbers.Round(n * survey.Step, 14))];
        (int from, int to) = curve.Length == 0 ? (0, -1)
            : chosen is var (low, high) ? (lags.Count(lag => lag < low), lags.Count(lag => lag <= high) - 1)
            : Divergence.StraightPart(curve);
        string? defect = survey.Defect ?? (pairs == 0 ? "it is too short for this embedding, or has no distinct neighbours"
            : to - from + 1 < FewestFitted ? $"fewer than {FewestFitted} lags can be fitted. A curve that jumps at once shows noise"
            : null);
        LineFit line = defect is null ? LineFit.Of(lags.AsSpan(from..(to + 1)), curve.AsSpan(from..(to + 1))) : LineFit.Of([], []);
        units.Write(job.Table(), unit, line.Slope, defect is null ? lags[from] : double.NaN, defect is null ? lags[to] : double.NaN, line.Explained, pairs);
        for (int n = 0; n < curve.Length; n++)
        {
            units.Write(job.Table(CurveTable), unit, lags[n], curve[n], n >= from && n <= to ? line.Intercept + line.Slope * lags[n] : double.NaN);
        }

        if (defect is not null)
        {
            job.Remark(Severity.Notice, $"the exponent of a series is missing, since {defect}");
        }
    }
}
