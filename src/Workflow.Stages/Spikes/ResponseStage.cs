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
    private static readonly Setting Levels = new("levels", Shape.Whole(2, 1000), "For `information`, the sine and the counts are each cut into so many equal levels, or into as many as the largest count if that is less.") { Default = "10" };

    public override string Name => "response";

    public override string Summary => "How well a cycle histogram follows the sine of its cycle. Without spikes, all is missing.";

    public override string Result => "`correlation`, the largest of Pearson's over all circular shifts; `lag`, the τ from 0 up to one period at which the counts at t best match the sine at t + τ, so that the spikes come a period minus `lag` after the sine; `information`, in bits, without a shift.";

    public override IReadOnlyList<Setting> Settings => [From, Levels, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, From, Content.Other) is not { } source)
        {
            return null;
        }

        var phase = source.Column("phase");
        var count = source.Column("count");
        var levels = draft.Number(Levels);
        return Work.Each(source.Output([new("correlation"), new("lag"), new("information")]), job =>
        {
            var units = new Units(source.Read(job));
            ILookup<int, (double Phase, double Count)> histograms = source.Read(job).Rows().ToLookup(units.Of, row => (row[phase], row[count]));
            job.Table().Facts = units.Facts;
            foreach (int unit in units.Observed)
            {
                (double Phase, double Count)[] bins = [.. histograms[unit]];
                if (bins.Index().Any(bin => Math.Abs(bin.Item.Phase - CycleHistogram.PhaseOf(bin.Index, bins.Length)) > 1e-6))
                {
                    throw new StageException("the input is not one whole cycle histogram, with even bins in order. Read the 'cycle-histogram' stage itself");
                }

                Response response = Response.Of([.. bins.Select(bin => bin.Count)], (int)levels(job.Point));
                units.Write(job.Table(), unit, response.Correlation, Math.Round(response.Lag * bins.Length) * (units.Facts.Period ?? double.NaN) / bins.Length, response.Information);
            }
        });
    }
}
