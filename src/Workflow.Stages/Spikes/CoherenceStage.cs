using Workflow.Analysis.Spikes;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Spikes;

public sealed class CoherenceStage : StageKind
{
    private static readonly Setting Bin = new(
        "bin",
        Shape.Positive,
        "The width of the bins, which start with the observed time."
    )
    {
        Required = true,
    };

    public override string Name => "coherence";

    public override int Revision => 2;

    public override string Summary =>
        "How often the units of a network fire in the same bin. "
        + "For a pair it is their shared bins over the geometric mean of their own, and 0 if one is silent.";

    public override string Result =>
        "`coherence`, the mean over all pairs: 1 for identical trains. It is missing if no unit fires.";

    public override IReadOnlyList<Setting> Settings => [PointSource.Trains, Bin, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Trains, Content.Events) is not { } source)
        {
            return null;
        }

        source.RequireUnits(Name);
        var bin = draft.Number(Bin);
        return Work.Each(source.Output([new("coherence")], pooled: true), job => Compute(job, source, bin(job.Point)));
    }

    private static void Compute(Job job, PointSource source, double binWidth)
    {
        var units = new Units(source.Read(job));
        IReadOnlyList<double>[] all = source.ReadTrains(job, units);
        double start = units.Facts.Start ?? 0;

        // The edges of TimeBins: a spike on one is moved into the later bin, and one at the very end into the last.
        double Placed(double time) =>
            time + (time == units.Facts.End && time > start ? -8 : 2) * Rounding.Of(time, start);
        IReadOnlyList<double>[] trains = [.. units.Observed.Select(unit => all[unit].Select(Placed).ToArray())];
        job.Table().Add(Coherence.Of(trains, start, binWidth));
        if (
            units.Facts.Gaps.Any(gap => gap.Unit != Gap.AllUnits)
            && units.Facts.Gaps.CountBy(gap => (gap.Start, gap.End)).Any(alike => alike.Value < units.Observed.Count)
        )
        {
            job.Warn(
                Topic.Measure,
                "some units have gaps that others lack, which lowers their coherence. "
                    + "Cut those times from all, with 'where' in a 'table' stage"
            );
        }
    }
}
