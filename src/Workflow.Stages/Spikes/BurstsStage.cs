using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Numerics;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Spikes;

internal sealed class BurstsStage : StageKind
{
    private static readonly Setting LongestInterval = new(
        "max_interval",
        Shape.Positive,
        "The longest interval between two spikes of one burst."
    )
    {
        Required = true,
    };
    private static readonly Setting FewestSpikes = new(
        "min_spikes",
        Shape.Count,
        "The fewest spikes that count as a burst."
    )
    {
        Default = "2",
    };

    public override string Name => "bursts";

    public override string Summary =>
        "Groups each unit's spikes into bursts. One that an end of the observed time or a gap may have cut is "
        + "left out.";

    public override string Result =>
        "`t` of the first spike, the number of `spikes`, and the `duration` to the last. These are events, "
        + "so `intervals` gives their rate.";

    public override IReadOnlyList<Setting> Settings =>
        [PointSource.Trains, LongestInterval, FewestSpikes, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Trains, Content.Events) is not { } source)
        {
            return null;
        }

        Func<SweepPoint, double> longest = draft.Number(LongestInterval);
        Func<SweepPoint, double> fewest = draft.Number(FewestSpikes);
        Output table = source.Output(
            [new("t", Role.Coordinate), new("spikes", Type: ColumnType.Integer), new("duration")],
            Content.Events
        );
        return Work.Each(table, job => Compute(job, source, longest(job.Point), fewest(job.Point)));
    }

    private static void Compute(Job job, PointSource source, double longest, double fewest)
    {
        var units = new Units(source.Read(job));
        IReadOnlyList<double>[] trains = source.ReadTrains(job, units);
        var observed = new ObservedTime(units.Facts);
        job.Table().Facts = units.Facts;
        List<(double Start, int Unit, int Spikes, double Duration)> bursts = [];
        foreach (int unit in units.Observed)
        {
            foreach (
                (double first, double last, int spikes) in Runs(trains[unit], longest)
                    .Where(run => run.Spikes >= fewest)
            )
            {
                bool mayBeCut =
                    first - longest < units.Facts.Start
                    || last + longest > units.Facts.End
                    || observed.IsInterrupted(unit, first - longest, last + longest);
                if (!mayBeCut)
                {
                    bursts.Add((first, unit, spikes, last - first));
                }
            }
        }

        foreach ((double start, int unit, int spikes, double duration) in bursts.Order())
        {
            units.Write(job.Table(), unit, start, spikes, duration);
        }
    }

    /// <summary>An interval carries the rounding of its two times, which must not decide where a run ends.</summary>
    private static IEnumerable<(double First, double Last, int Spikes)> Runs(
        IReadOnlyList<double> train,
        double longest
    )
    {
        int first = 0;
        for (int next = 1; next <= train.Count; next++)
        {
            if (
                next == train.Count
                || train[next] - train[next - 1] > longest + Rounding.Of(train[next - 1], train[next])
            )
            {
                yield return (train[first], train[next - 1], next - first);
                first = next;
            }
        }
    }
}
