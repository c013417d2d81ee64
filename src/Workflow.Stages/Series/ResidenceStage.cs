using Workflow.Analysis.Series;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Tables;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Series;

public sealed class ResidenceStage : StageKind
{
    private static readonly Setting Threshold = new("threshold", Shape.Number, "The level between the two states.") { Default = "0" };
    private static readonly Setting Hysteresis = new("hysteresis", Shape.NonNegative, "How far beyond the threshold the trace must go for a switch.") { Default = "0" };

    public override string Name => "residence";

    public override string Summary => "How long a trace stays in each of two states. Its rows are switches, which `intervals` can count.";

    public override string Result => "`t` of each switch, interpolated; the `state` that ends there, 1 for high and 0 for low; and its `duration`, which is missing for the first.";

    public override IReadOnlyList<Setting> Settings => [PointSource.Traces, PointSource.Variable, Threshold, Hysteresis, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Traces, Content.Samples) is not { } source)
        {
            return null;
        }

        var variable = source.Signal(PointSource.Variable);
        var threshold = draft.Number(Threshold);
        var hysteresis = draft.Number(Hysteresis);
        return source.RowByRow(source.Output([new("t", Role.Coordinate), new("state", Type: ColumnType.Integer), new("duration")], Content.Events), (job, units) =>
        {
            var signal = variable(job);
            var table = job.Table();
            TwoStates[] states = [.. Enumerable.Repeat(new TwoStates(threshold(job.Point) - hysteresis(job.Point), threshold(job.Point) + hysteresis(job.Point)), units.Count)];
            return (unit, time, row) =>
            {
                if (states[unit].Next(time, signal(row)) is { } stay)
                {
                    units.Write(table, unit, stay.End, stay.WasHigh ? 1 : 0, stay.Duration);
                }
            };
        });
    }
}
