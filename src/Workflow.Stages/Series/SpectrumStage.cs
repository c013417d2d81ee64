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

    private static readonly Setting Segment = new(
        "segment",
        Shape.Positive,
        "Averages the spectra of stretches of this length. Without it, the whole trace is one."
    );
    private static readonly Setting Window = new(
        "window",
        Shape.Choice("rectangular", "hann"),
        "With `hann`, the stretches are tapered and overlap by half."
    )
    {
        Default = "rectangular",
    };
    private static readonly Setting MaxFrequency = new(
        "max_frequency",
        Shape.Positive,
        "Leaves out the frequencies above."
    );

    public override string Name => "spectrum";

    public override string Summary => "The power spectrum of a trace, with its mean removed.";

    public override string Result =>
        "`frequency`, in steps of one over the length, and `power`, the one-sided density, "
        + "whose integral is the variance.";

    public override IReadOnlyList<Setting> Settings =>
        [PointSource.Traces, PointSource.Variable, Segment, Window, MaxFrequency, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Traces, Content.Samples) is not { } source)
        {
            return null;
        }

        var variable = source.Signal(PointSource.Variable);
        var segment = draft.Number(Segment);
        var highest = draft.Number(MaxFrequency);
        bool hann = draft.Settings.Text(Window) == "hann";
        Output table = source.Output([new("frequency", Role.Coordinate), new("power")]);
        return Work.Each(table, job =>
            Compute(job, source, variable(job), segment(job.Point), highest(job.Point), hann)
        );
    }

    /// <param name="segment">NaN to take the whole trace.</param>
    /// <param name="highest">NaN to keep every frequency.</param>
    private static void Compute(
        Job job,
        PointSource source,
        Func<Row, double> signal,
        double segment,
        double highest,
        bool hann
    )
    {
        var units = new Units(source.Read(job));
        EvenSeries[] series = EvenSeries.Scan(source, job, units, signal);
        long[] lengths = [.. series.Select(one => SegmentLength(one, segment, units.Facts))];
        string?[] defects = [.. series.Zip(lengths, DefectOf)];
        Periodogram?[] spectra =
        [
            .. lengths.Zip(defects, (length, defect) => defect is null ? NewPeriodogram(length, hann) : null),
        ];
        double[] means = [.. series.Select(one => one.Mean)];
        foreach ((int unit, _, Row row) in source.InTimeOrder(job, units))
        {
            spectra[unit]?.Add(signal(row) - means[unit]);
        }

        job.Table().Facts = units.Facts;
        foreach (int unit in units.Observed)
        {
            if (spectra[unit] is not { } spectrum)
            {
                units.Write(job.Table(), unit, double.NaN, double.NaN);
                job.Remark(Severity.Notice, $"the spectrum of a series is missing, since {defects[unit]}");
                continue;
            }

            double duration = Numbers.Round(lengths[unit] * series[unit].Step, 11);
            foreach ((int k, double power) in spectrum.Density(series[unit].Step).Index())
            {
                double frequency = k / duration;
                if (frequency > highest)
                {
                    break;
                }

                units.Write(job.Table(), unit, frequency, power);
            }
        }
    }

    private static long SegmentLength(EvenSeries series, double segment, Facts facts)
    {
        if (segment > 0)
        {
            return series.SamplesIn(segment);
        }

        // A sample at the very end of the observed time would begin the next stretch, and shift every frequency a
        // little.
        return series.Last == facts.End ? series.Count - 1 : series.Count;
    }

    private static string? DefectOf(EvenSeries series, long length)
    {
        if (series.Defect is { } defect)
        {
            return defect;
        }

        if (length > series.Count)
        {
            return "it is shorter than 'segment'";
        }

        return length < 3 ? "a stretch has fewer than three samples" : null;
    }

    private static Periodogram NewPeriodogram(long length, bool hann)
    {
        if (length > LongestSegment)
        {
            throw new StageException(
                $"one stretch of {length} samples is more than the {LongestSegment} that can be transformed. "
                    + "Give a shorter 'segment'"
            );
        }

        return new Periodogram((int)length, hann);
    }
}
