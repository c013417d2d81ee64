using Workflow.Analysis;
using Workflow.Analysis.Spikes;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;
using Workflow.Numerics;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Spikes;

public sealed class IntervalsStage : StageKind
{
    private static readonly Setting Period = new(
        "period",
        Shape.Positive,
        "Adds `p1`: the share of intervals from 0.5 up to 1.5 periods."
    );
    private static readonly Setting Pool = new(
        "pool",
        Shape.Flag,
        "Gives one row for the intervals of all units together. `rate` is then that of one unit."
    )
    {
        Default = "false",
    };

    public override string Name => "intervals";

    public override int Revision => 2;

    public override string Summary => "Rate and regularity of each unit's spikes. A silent unit keeps its row.";

    public override string Result =>
        "`count` of spikes, `rate` over the observed time, `mean` interval (from 2 spikes on), and `cv`, "
        + "the population's standard deviation over the mean (from 3 spikes on).";

    public override IReadOnlyList<Setting> Settings => [PointSource.Trains, Period, Pool, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Trains, Content.Events) is not { } source)
        {
            return null;
        }

        var period = draft.Number(Period);
        bool pooled = draft.Settings.Flag(Pool);
        List<Column> columns = [new("count", Type: ColumnType.Integer), new("rate"), new("mean"), new("cv")];
        if (draft.Settings.Has(Period))
        {
            columns.Add(new Column("p1"));
        }

        return Work.Each(source.Output(columns, pooled: pooled), job =>
            Compute(job, source, period(job.Point), pooled)
        );
    }

    /// <summary>Without those that a gap interrupts, in which any number of spikes may have been missed.</summary>
    private static IEnumerable<double> ObservedIntervals(
        IReadOnlyList<double> train,
        int unit,
        ObservedTime observed
    ) => Intervals.Between(train).Where((_, n) => !observed.IsInterrupted(unit, train[n], train[n + 1]));

    /// <param name="period">NaN if none is given.</param>
    private static void Compute(Job job, PointSource source, double period, bool pooled)
    {
        var units = new Units(source.Read(job));
        var rows = new Units(source.Read(job), pooled);
        IReadOnlyList<double>[] trains = source.ReadTrains(job, units);
        var observed = new ObservedTime(units.Facts);
        if (units.Facts.Start is null || units.Facts.End is null)
        {
            job.Remark(Severity.Notice, "the observed time of the input is not known, so 'rate' is missing");
        }

        job.Table().Facts = rows.Facts;
        foreach (int row in rows.Observed)
        {
            IReadOnlyList<int> members = pooled ? units.Observed : [row];
            double[] intervals = [.. members.SelectMany(unit => ObservedIntervals(trains[unit], unit, observed))];
            double count = members.Sum(unit => (long)trains[unit].Count);
            double exposure = observed.HasGaps ? members.Sum(observed.LengthOf) : observed.LengthOf(0) * members.Count;
            double rate = count / exposure;
            List<double> values = [count, rate, Statistics.Mean(intervals), Intervals.Variation(intervals)];
            if (!double.IsNaN(period))
            {
                // An interval carries the rounding of its two times, which must not decide an edge.
                double latest = members.SelectMany(unit => trains[unit]).Select(Math.Abs).DefaultIfEmpty().Max();
                double slack = Rounding.Of(latest, latest);
                values.Add(Intervals.ShareNearPeriod([.. intervals.Select(interval => interval + slack)], period));
            }

            rows.Write(job.Table(), row, [.. values]);
        }
    }
}
