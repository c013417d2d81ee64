using Workflow.Analysis.Spikes;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Tables;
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
        IReadOnlyList<double>[] trains = [.. units.Observed.Select(unit => all[unit])];
        job.Table().Add(Coherence.Of(trains, units.Facts.Start ?? 0, binWidth));
    }
}
