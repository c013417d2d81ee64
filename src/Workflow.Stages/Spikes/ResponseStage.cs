using Workflow.Analysis.Spikes;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Tables;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Spikes;

public sealed class ResponseStage : StageKind
{
    private static readonly Setting From = new("from", Shape.Table, "A cycle histogram.") { Required = true };
    private static readonly Setting Levels = new(
        "levels",
        Shape.Whole(2, 1000),
        "For `information`, the sine and the counts are each cut into so many equal levels, "
            + "or into as many as the largest count if that is less."
    )
    {
        Default = "10",
    };

    public override string Name => "response";

    public override string Summary =>
        "How well a cycle histogram follows the sine of its cycle. Without spikes, all is missing.";

    public override string Result =>
        "`correlation`, the largest of Pearson's over all circular shifts; "
        + "`lag`, the τ from 0 up to one period at which the counts at t best match the sine at t + τ, so that "
        + "the spikes come a period minus `lag` after the sine; `information`, in bits, without a shift.";

    public override IReadOnlyList<Setting> Settings => [From, Levels, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, From, Content.Other) is not { } source)
        {
            return null;
        }

        source.Column("phase");
        source.Column("count");
        var levels = draft.Number(Levels);
        Output table = source.Output([new("correlation"), new("lag"), new("information")]);
        return Work.Each(table, job => Compute(job, source, (int)levels(job.Point)));
    }

    private static void Compute(Job job, PointSource source, int levels)
    {
        int phase = source.Column("phase");
        int count = source.Column("count");
        var units = new Units(source.Read(job));
        ILookup<int, (double Phase, double Count)> histograms = source
            .Read(job)
            .Rows()
            .ToLookup(units.Of, row => (row[phase], row[count]));
        job.Table().Facts = units.Facts;
        foreach (int unit in units.Observed)
        {
            (double Phase, double Count)[] bins = [.. histograms[unit]];
            bool IsOutOfPlace(int bin) => Math.Abs(bins[bin].Phase - CycleHistogram.PhaseOf(bin, bins.Length)) > 1e-6;
            if (Enumerable.Range(0, bins.Length).Any(IsOutOfPlace))
            {
                throw new StageException(
                    "the input is not one whole cycle histogram, with even bins in order. "
                        + "Read the 'cycle-histogram' stage itself"
                );
            }

            Response response = Response.Of([.. bins.Select(bin => bin.Count)], levels);
            double shiftInBins = Math.Round(response.Lag * bins.Length);
            double lag = shiftInBins * (units.Facts.Period ?? double.NaN) / bins.Length;
            units.Write(job.Table(), unit, response.Correlation, lag, response.Information);
        }
    }
}
