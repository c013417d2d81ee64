using Workflow.Analysis.Spikes;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;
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

    public override int Revision => 2;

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
        Column? column = source.Schema.Columns.FirstOrDefault(column =>
            column.Name == draft.Settings.Text(PointSource.Variable)
        );
        string? resets = column?.ResetBy;
        Work work = source.RowByRow(table, (job, units) =>
            new Analysis(job, units, variable(job), DetectorAt(job.Point))
            {
                Peaks = resets is null ? null : new HiddenPeaks(units.Count, threshold(job.Point)),
                ResetEvent = resets,
            }
        );
        return resets is null ? work : work with { Ingredients = _ => [new Ingredient("resets", $"#{resets}")] };
    }

    private sealed class Analysis(Job job, Units units, Func<Row, double> signal, SpikeDetector detector) : IRowAnalysis
    {
        private readonly TableWriter table = job.Table();
        private readonly SpikeDetector[] detectors = [.. Enumerable.Repeat(detector, units.Count)];
        private readonly GapFinder gaps = new(units);

        public required HiddenPeaks? Peaks { get; init; }

        /// <summary>The table of the event that resets the variable.</summary>
        public required string? ResetEvent { get; init; }

        public void Add(int unit, double time, Row row)
        {
            double value = signal(row);
            bool resumes = gaps.Resumes(unit, time, value);
            if (resumes)
            {
                detectors[unit].Next(time, double.NaN);
            }

            Peaks?.Add(unit, value);
            double? spike = detectors[unit].Next(time, value);
            if (spike is not null)
            {
                units.Write(table, unit, spike.Value);
            }
        }

        public void End()
        {
            table.Facts = gaps.Close();
            if (Peaks is { Missed: > 0 })
            {
                job.Warn(
                    Topic.Measure,
                    $"{Peaks.Missed} of about {Wording.Count(Peaks.Resets, "spike")} are reset before a "
                        + $"sample reaches the threshold, and are missed. Read the event's table, '{ResetEvent}'"
                );
            }
        }
    }
}
