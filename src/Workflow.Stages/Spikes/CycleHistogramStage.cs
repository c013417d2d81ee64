using Workflow.Analysis.Spikes;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Tables;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Spikes;

public sealed class CycleHistogramStage : StageKind
{
    private static readonly Setting Period = new(
        "period",
        Shape.Positive,
        "The length of the cycle, which starts at t = 0."
    )
    {
        Required = true,
    };
    private static readonly Setting Bins = new("bins", Shape.Count, "The number of bins. Each includes its left edge.")
    {
        Default = "50",
    };
    private static readonly Setting Pool = new(
        "pool",
        Shape.Flag,
        "Whether the spikes of all units go into one histogram."
    )
    {
        Default = "true",
    };

    public override string Name => "cycle-histogram";

    public override string Summary => "Counts spikes by their phase in a cycle.";

    public override string Result => "`phase`, the middle of the bin as a part of the cycle from 0 to 1, and `count`.";

    public override IReadOnlyList<Setting> Settings => [PointSource.Trains, Period, Bins, Pool, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Trains, Content.Events) is not { } source)
        {
            return null;
        }

        var period = draft.Number(Period);
        var bins = draft.Number(Bins);
        bool pooled = draft.Settings.Flag(Pool);
        Output table = source.Output(
            [new("phase", Role.Coordinate), new("count", Type: ColumnType.Integer)],
            pooled: pooled
        );
        return Work.Each(table, job => Compute(job, source, period(job.Point), (int)bins(job.Point), pooled));
    }

    private static void Compute(Job job, PointSource source, double period, int bins, bool pooled)
    {
        var units = new Units(source.Read(job), pooled);
        int t = source.Column("t");
        var counts = new long[units.Count, TimeBins.RequireFewEnough(bins, units.Count)];
        foreach (Row spike in source.Read(job).Rows([t]).Where(row => double.IsFinite(row[t])))
        {
            counts[units.Of(spike), CycleHistogram.BinOf(spike[t], period, bins)]++;
        }

        job.Table().Facts = units.Facts with { Period = period };
        foreach (int unit in units.Observed)
        {
            for (int bin = 0; bin < bins; bin++)
            {
                units.Write(job.Table(), unit, CycleHistogram.PhaseOf(bin, bins), counts[unit, bin]);
            }
        }
    }
}
