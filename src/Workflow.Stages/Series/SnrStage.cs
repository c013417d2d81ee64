using Workflow.Analysis;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;
using Workflow.Numerics;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Series;

public sealed class SnrStage : StageKind
{
    private static readonly Setting From = new("from", Shape.Table, "A spectrum.") { Required = true };
    private static readonly Setting Frequency = new("frequency", Shape.Positive, "Of the signal.") { Required = true };
    private static readonly Setting Band = new(
        "band",
        Shape.NonNegative,
        "The signal is the bins within this distance of its frequency, and at least the nearest one."
    )
    {
        Default = "0",
    };
    private static readonly Setting Background = new(
        "background",
        Shape.Positive,
        "The noise is the other bins within this distance, without the frequency 0."
    )
    {
        Required = true,
    };

    public override string Name => "snr";

    public override string Summary => "The ratio of signal to noise in a spectrum.";

    public override string Result => "`signal` and `noise`, the mean power of each, and their ratio `snr` in decibels.";

    public override IReadOnlyList<Setting> Settings => [From, Frequency, Band, Background, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, From, Content.Other) is not { } source)
        {
            return null;
        }

        source.Column("frequency");
        source.Column("power");
        var centre = draft.Number(Frequency);
        var band = draft.Number(Band);
        var background = draft.Number(Background);
        Output table = source.Output([new("signal"), new("noise"), new("snr")]);
        return Work.Each(table, job => Compute(job, source, centre(job.Point), band(job.Point), background(job.Point)));
    }

    private static void Compute(Job job, PointSource source, double centre, double band, double background)
    {
        int frequency = source.Schema.IndexOf("frequency");
        int power = source.Schema.IndexOf("power");
        var units = new Units(source.Read(job));

        // A bin that misses a limit by rounding alone is within it.
        double slack = 1e-12 * centre;
        ILookup<int, (double Distance, double Power)> near = source
            .Read(job)
            .Rows()
            .Where(row => row[frequency] > 0 && Math.Abs(row[frequency] - centre) <= background + slack)
            .ToLookup(units.Of, row => (Math.Abs(row[frequency] - centre), row[power]));
        job.Table().Facts = units.Facts;
        foreach (int unit in units.Observed)
        {
            double nearest = near[unit].Select(bin => bin.Distance).DefaultIfEmpty().Min();
            double reach = Math.Max(band, nearest) + slack;
            double signal = Statistics.Mean([
                .. near[unit].Where(bin => bin.Distance <= reach).Select(bin => bin.Power),
            ]);
            double noise = Statistics.Mean([.. near[unit].Where(bin => bin.Distance > reach).Select(bin => bin.Power)]);
            units.Write(job.Table(), unit, signal, noise, 10 * Function.Log10.Of(signal / noise));

            // A spectrum that is missing altogether has said why.
            if (double.IsNaN(noise) && source.Read(job).Rows().Any(row => row[frequency] > 0))
            {
                job.Remark(Severity.Notice, "an SNR is missing, since the spectrum has no values in its background");
            }
        }
    }
}
