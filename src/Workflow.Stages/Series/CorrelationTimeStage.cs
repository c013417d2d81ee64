using Workflow.Analysis.Series;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Series;

public sealed class CorrelationTimeStage : StageKind
{
    private static readonly Setting MaxLag = new(
        "max_lag",
        Shape.Positive,
        "The longest lag, rounded down to whole samples."
    )
    {
        Required = true,
    };

    public override string Name => "correlation-time";

    public override string Summary =>
        "How long a trace remembers its phase, from the square of its normalised autocovariance.";

    public override string Result =>
        "`tau`, that square's integral over the lags, and `mean_square`, its mean over them: "
        + "0.5 for a sine and near 0 for white noise.";

    public override IReadOnlyList<Setting> Settings => [PointSource.Traces, PointSource.Variable, MaxLag, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Traces, Content.Samples) is not { } source)
        {
            return null;
        }

        var variable = source.Signal(PointSource.Variable);
        var maxLag = draft.Number(MaxLag);
        Output table = source.Output([new("tau"), new("mean_square")]);
        return Work.Each(table, job => Compute(job, source, variable(job), maxLag(job.Point)));
    }

    private static void Compute(Job job, PointSource source, Func<Row, double> signal, double maxLag)
    {
        int LagsOf(EvenSeries one) => one.SamplesIn(maxLag);
        string? DefectOf(EvenSeries one) =>
            one.DefectFor(maxLag) ?? (LagsOf(one) < 1 ? "'max_lag' is less than one sample" : null);

        var units = new Units(source.Read(job));
        EvenSeries[] series = EvenSeries.Scan(source, job, units, signal);

        LaggedProducts?[] products =
        [
            .. series.Select(one => DefectOf(one) is null ? new LaggedProducts(LagsOf(one)) : null),
        ];
        double[] means = [.. series.Select(one => one.Mean)];
        foreach ((int unit, _, Row row) in source.InTimeOrder(job, units))
        {
            double deviation = signal(row) - means[unit];
            products[unit]?.Add(deviation, deviation);
        }

        job.Table().Facts = units.Facts;
        foreach (int unit in units.Observed)
        {
            double meanSquare = products[unit] is { } found ? CorrelationTime.MeanSquare(found.Means()) : double.NaN;
            double tau = meanSquare * LagsOf(series[unit]) * series[unit].Step;
            units.Write(job.Table(), unit, tau, meanSquare);
            if (DefectOf(series[unit]) is { } defect)
            {
                job.Remark(Severity.Notice, $"the correlation time of a series is missing, since {defect}");
            }
        }
    }
}
