using Workflow.Analysis.Spikes;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Spikes;

public sealed class SpikesStage : StageKind
{
    private static readonly Setting Threshold = new(
        "threshold",
        Shape.Number,
        "The level that a spike rises to. A trace that starts above it has not spiked."
    )
    {
        Required = true,
    };
    private static readonly Setting DeadTime = new(
        "dead_time",
        Shape.NonNegative,
        "For how long after a spike further crossings are dropped."
    )
    {
        Default = "0",
    };

    public override string Name => "spikes";

    public override string Summary => "Finds the upward crossings of a threshold in a trace.";

    public override string Result => "`t`, interpolated linearly between two samples.";

    public override IReadOnlyList<Setting> Settings =>
        [PointSource.Traces, PointSource.Variable, Threshold, DeadTime, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Traces, Content.Samples) is not { } source)
        {
            return null;
        }

        var variable = source.Signal(PointSource.Variable);
        var threshold = draft.Number(Threshold);
        var deadTime = draft.Number(DeadTime);
        Output table = source.Output([new Column("t", Role.Coordinate)], Content.Events);
        SpikeDetector DetectorAt(SweepPoint point) => new(threshold(point), deadTime(point));
        return source.RowByRow(table, (job, units) =>
            new Analysis(job.Table(), units, variable(job), DetectorAt(job.Point))
        );
    }

    private sealed class Analysis(TableWriter table, Units units, Func<Row, double> signal, SpikeDetector detector)
        : IRowAnalysis
    {
        private readonly SpikeDetector[] detectors = [.. Enumerable.Repeat(detector, units.Count)];

        public void Add(int unit, double time, Row row)
        {
            double? spike = detectors[unit].Next(time, signal(row));
            if (spike is not null)
            {
                units.Write(table, unit, spike.Value);
            }
        }
    }
}
