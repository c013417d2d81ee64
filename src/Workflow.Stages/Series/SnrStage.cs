using Workflow.Analysis;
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
    private static readonly Setting Band = new("band", Shape.NonNegative, "The signal is the bins within this distance of its frequency, and at least the nearest one.") { Default = "0" };
    private static readonly Setting Background = new("background", Shape.Positive, "The noise is the other bins within this distance, without the frequency 0.") { Required = true };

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

        var frequency = source.Column("frequency");
        var power = source.Column("power");
        var centre = draft.Number(Frequency);
        var band = draft.Number(Band);
        var background = draft.Number(Background);
        return Work.Each(source.Output([new("signal"), new("noise"), new("snr")]), job =>
        {
            var units = new Units(source.Read(job));
            double at = centre(job.Point);
            double slack = 1e-12 * centre(job.Point);
            ILookup<int, (double Distance, double Power)> near = source.Read(job).Rows()
                .Where(row => row[frequency] > 0 && Math.Abs(row[frequency] - at) <= background(job.Point) + slack)
                .ToLookup(units.Of, row => (Math.Abs(row[frequency] - at), row[power]));

            job.Table().Facts = units.Facts;
            foreach (int unit in units.Observed)
            {
                double reach = Math.Max(band(job.Point), near[unit].Select(bin => bin.Distance).DefaultIfEmpty().Min()) + slack;
                double MeanOf(bool inside) => Statistics.Mean([.. near[unit].Where(bin => bin.Distance <= reach == inside).Select(bin => bin.Power)]);
                units.Write(job.Table(), unit, MeanOf(true), MeanOf(false), 10 * Function.Log10.Of(MeanOf(true) / MeanOf(false)));

                // A spectrum that is missing altogether has said why.
                if (double.IsNaN(MeanOf(false)) && source.Read(job).Rows().Any(row => row[frequency] > 0))
                {
                    job.Remark(Severity.Notice, "an SNR is missing, since the spectrum has no values in its background");
                }
            }
        });
    }
}
