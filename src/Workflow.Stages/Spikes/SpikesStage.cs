using Workflow.Analysis.Spikes;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Tables;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Spikes;

public sealed class SpikesStage : StageKind
{
    private static readonly Setting Threshold = new("threshold", Shape.Number, "The level that a spike rises to. A trace that starts above it has not spiked.") { Required = true };
    private static readonly Setting DeadTime = new("dead_time", Shape.NonNegative, "For how long after a spike further crossings are dropped.") { Default = "0" };

    public override string Name => "spikes";

    public override string Summary => "Finds the upward crossings of a threshold in a trace.";

    public override string Result => "`t`, interpolated linearly between two samples.";

    public override IReadOnlyList<Setting> Settings => [PointSource.Traces, PointSource.Variable, Threshold, DeadTime, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Traces, Content.Samples) is not { } source)
        {
            return null;
        }

        var variable = source.Signal(PointSource.Variable);
        var threshold = draft.Number(Threshold);
        var deadTime = draft.Number(DeadTime);
        return source.RowByRow(source.Output([new Column("t", Role.Coordinate)], Content.Events), (job, units) =>
        {
            var signal = variable(job);
            var table = job.Table();
            SpikeDetector[] detectors = [.. Enumerable.Repeat(new SpikeDetector(threshold(job.Point), deadTime(job.Point)), units.Count)];
            return (unit, time, row) =>
            {
                if (detectors[unit].Next(time, signal(row)) is { } spike)
                {
                    units.Write(table, unit, spike);
                }
            };
        });
    }
}
