using Workflow.Analysis.Series;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Tables;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Series;

public sealed class EnvelopeStage : StageKind
{
    private static readonly Setting Window = new("window", Shape.Positive, "How far back to look.") { Required = true };

    public override string Name => "envelope";

    public override int Revision => 2;

    public override string Summary => "At each sample of a trace, its largest recent value.";

    public override string Result => "`t` and `value`.";

    public override IReadOnlyList<Setting> Settings => [PointSource.Traces, PointSource.Variable, Window, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Traces, Content.Samples) is not { } source)
        {
            return null;
        }

        var variable = source.Signal(PointSource.Variable);
        var window = draft.Number(Window);
        Output table = source.Output([new("t", Role.Coordinate), new("value")], Content.Samples);
        return source.RowByRow(table, (job, units) =>
            new Analysis(job.Table(), units, variable(job), window(job.Point))
        );
    }

    private sealed class Analysis(TableWriter table, Units units, Func<Row, double> signal, double window)
        : IRowAnalysis
    {
        private readonly RunningMaximum[] maxima =
        [
            .. Enumerable.Range(0, units.Count).Select(_ => new RunningMaximum(window)),
        ];

        public void Add(int unit, double time, Row row) =>
            units.Write(table, unit, time, maxima[unit].Next(time, signal(row)));
    }
}
