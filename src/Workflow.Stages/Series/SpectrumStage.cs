using Workflow.Analysis.Series;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;
using Workflow.Numerics;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Series;

public sealed class SpectrumStage : StageKind
{
    private const int LongestSegment = 1 << 22;

    private static readonly Setting Segment = new("segment", Shape.Positive, "Averages the spectra of stretches of this length. Without it, the whole trace is one.");
    private static readonly Setting Window = new("window", Shape.Choice("rectangular", "hann"), "With `hann`, the stretches are tapered and overlap by half.") { Default = "rectangular" };
    private static readonly Setting MaxFrequency = new("max_frequency", Shape.Positive, "Leaves out the frequencies above.");

    public override string Name => "spectrum";

    public override string Summary => "The power spectrum of a trace, with its mean removed.";

    public override string Result => "`frequency`, in steps of one over the length, and `power`, the one-sided density, whose integral is the variance.";

    public override IReadOnlyList<Setting> Settings => [PointSource.Traces, PointSource.Variable, Segment, Window, MaxFrequency, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Traces, Content.Samples) is not { } source)
        {
            return null;
        }

        var variable = source.Signal(PointSource.Variable);
        var segment = draft.Number(Segment);
        var highest = draft.Number(MaxFrequency);
        var hann = draft.Settings.Text(Window) == "hann";
        return Work.Each(source.Output([new("frequency", Role.Coordinate), new("power")]), job =>
        {
            var units = new Units(source.Read(job));
            var signal = variable(job);
            EvenSeries[] series = EvenSeries.Survey(source, job, units, signal);

            // A sample at the very end of the observed time would begin the next stretch, and shift every frequency a little.
            long LengthOf(EvenSeries one) => segment(job.Point) > 0 ? one.SamplesIn(segment(job.Point)) : one.Count - (one.Last == units.Facts.End ? 1 : 0);
            string? DefectOf(EvenSeries one) => one.Defect ?? (LengthOf(one) > one.Count ? "it is shorter than 'segment'" : LengthOf(one) < 3 ? "a stretch has fewer than three samples" : null);
            Periodogram?[] spectra = [.. series.Select(one => DefectOf(one) is not null ? null
                : LengthOf(one) <= LongestSegment ? new Periodogram((int)LengthOf(one), hann)
                : throw new StageException($"one stretch of {LengthOf(one)} samples is more than the {LongestSegment} that can be transformed. Give a shorter 'segment'"))];
            double[] means = [.. series.Select(one => one.Mean)];
            foreach ((int unit, _, Row row) in source.InTimeOrder(job, units))
            {
                spectra[unit]?.Add(signal(row) - means[unit]);
            }

            job.Table().Facts = units.Facts;
            foreach (int unit in units.Observed)
            {
                double length = spectra[unit] is null ? double.NaN : Numbers.Round(LengthOf(series[unit]) * series[unit].Step, 11);
                foreach ((int k, double power) in (spectra[unit]?.Density(series[unit].Step) ?? [double.NaN]).Index().TakeWhile(bin => !(bin.Index / length > highest(job.Point))))
                {
                    units.Write(job.Table(), unit, k / length, power);
                }

                if (DefectOf(series[unit]) is { } defect)
                {
                    job.Remark(Severity.Notice, $"the spectrum of a series is missing, since {defect}");
                }
            }
        });
    }
}
