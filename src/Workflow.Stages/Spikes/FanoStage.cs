using Workflow.Analysis;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Spikes;

public sealed class FanoStage : StageKind
{
    private static readonly Setting Bin = new(
        "bin",
        Shape.Positive,
        "Counts each unit's spikes in windows of this length. Without it the units are trials, "
            + "and each gives one count."
    );

    public override string Name => "fano";

    public override int Revision => 2;

    public override string Summary =>
        "The Fano factor of spike counts: their variance (of the population) over their mean. "
        + "It is 1 for Poisson spikes.";

    public override string Result => "`fano`, the `mean` count, and the number of `counts`.";

    public override IReadOnlyList<Setting> Settings => [PointSource.Trains, Bin, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Trains, Content.Events) is not { } source)
        {
            return null;
        }

        var bin = draft.Number(Bin);
        bool overTrials = !draft.Settings.Has(Bin);
        if (overTrials && source.Schema.Indices.Length == 0)
        {
            draft.Mistakes.AddOmission(
                draft.Name.Place,
                $"'{draft.Name}' needs 'bin', since there is only one train",
                "Give the length of the windows in which to count."
            );
        }

        Output table = source.Output(
            [new("fano"), new("mean"), new("counts", Type: ColumnType.Integer)],
            pooled: overTrials
        );
        return Work.Each(table, job => Compute(job, source, overTrials, bin(job.Point)));
    }

    private static void Compute(Job job, PointSource source, bool overTrials, double binWidth)
    {
        var units = new Units(source.Read(job));
        var rows = new Units(source.Read(job), overTrials);
        IReadOnlyList<double>[] trains = source.ReadTrains(job, units);
        var observed = new ObservedTime(units.Facts);
        var common = new ObservedTime(
            units.Facts with
            {
                Gaps =
                [
                    .. units
                        .Facts.Gaps.Where(gap => units.Observed.Contains(gap.Unit) || gap.Unit == Gap.AllUnits)
                        .Select(gap => gap with { Unit = Gap.AllUnits }),
                ],
            }
        );
        job.Table().Facts = rows.Facts;
        foreach (int row in rows.Observed)
        {
            double[] counts = overTrials
                ? [.. units.Observed.Select(unit => CountWhereAllWereSeen(trains[unit], common))]
                : Count(trains[row], row, units.Facts, observed, binWidth);
            double mean = Statistics.Mean(counts);
            double fano = counts.Length < 2 ? double.NaN : Statistics.Covariance(counts, counts) / mean;
            rows.Write(job.Table(), row, fano, mean, counts.Length);
            if (double.IsNaN(fano))
            {
                string reason = counts.Length < 2 ? "there are fewer than two counts" : "there is no spike";
                job.Remark(Severity.Notice, $"a Fano factor is missing, since {reason}");
            }
        }
    }

    /// <summary>Trials are comparable only over the time in which all were observed.</summary>
    private static double CountWhereAllWereSeen(IReadOnlyList<double> train, ObservedTime common) =>
        train.Count(time => !common.IsInGap(0, time));

    /// <summary>In the windows that were observed whole.</summary>
    private static double[] Count(
        IReadOnlyList<double> train,
        int unit,
        Facts facts,
        ObservedTime observed,
        double width
    )
    {
        (double Start, double End) stretch = TimeBins.Observed(facts);
        var bins = new TimeBins(stretch, width, stretch.End);
        var counts = new double[bins.Count];
        foreach (int at in train.Select(time => bins.Of(time)).OfType<int>())
        {
            counts[at]++;
        }

        return [.. counts.Where((_, bin) => !observed.IsInterrupted(unit, bins.Edge(bin), bins.Edge(bin + 1)))];
    }
}
