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
        return source.RowByRow(source.Output([new("t", Role.Coordinate), new("value")], Content.Samples), (job, units) =>
        {
            var signal = variable(job);
            var table = job.Table();
            RunningMaximum[] maxima = [.. Enumerable.Range(0, units.Count).Select(_ => new RunningMaximum(window(job.Point)))];
            return (unit, time, row) => units.Write(table, unit, time, maxima[unit].Next(time, signal(row)));
        });
    }
}
