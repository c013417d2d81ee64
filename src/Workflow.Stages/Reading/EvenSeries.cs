using Workflow.Analysis;
using Workflow.Engine.Execution;
using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Stages.Reading;

/// <summary>
/// What a first pass over one unit's series finds, for the kinds that need even samples and their mean.
/// </summary>
internal sealed class EvenSeries
{
    /// <summary>
    /// By this share a step may differ from the first, as it does where the times were written with few digits.
    /// </summary>
    private const double Unevenness = 1e-4;

    private double first;
    private double last;
    private double firstStep;
    private double sum;
    private double least = double.PositiveInfinity;
    private double most = double.NegativeInfinity;

    public long Count { get; private set; }

    /// <summary>Empty unless the scan was asked to keep them.</summary>
    public List<double> Values { get; } = [];

    public double Mean => sum / Count;

    /// <summary>The time between samples, freed of the rounding in the times.</summary>
    public double Step
    {
        get
        {
            // Times such as 1.7e9 leave a short recording fewer digits.
            double digits = Math.Log10((last - first) / Rounding.Of(first, last));
            return Numbers.Round((last - first) / (Count - 1), digits < 10 ? Math.Max(1, (int)digits) : 12);
        }
    }

    /// <summary>The time of the last sample.</summary>
    public double Last => last;

    /// <summary>Why nothing can be measured on it, or null.</summary>
    public string? Defect
    {
        get
        {
            if (Count < 2)
            {
                return "it has fewer than two samples";
            }

            if (!double.IsFinite(sum))
            {
                return "it has missing or infinite values";
            }

            return least == most ? "it is constant" : null;
        }
    }

    /// <summary>The whole samples in a lag.</summary>
    public int SamplesIn(double lag) => (int)Math.Min(Statistics.Bin(lag / Step), int.MaxValue);

    /// <summary>As <see cref="Defect"/>, for a measure that reaches over a lag.</summary>
    public string? DefectFor(double lag) => Defect ?? (SamplesIn(lag) >= Count ? "it is shorter than 'max_lag'" : null);

    /// <summary>Reads a point's trace once, and gives what it found for each unit.</summary>
    public static EvenSeries[] Scan(
        PointSource source,
        Job job,
        Units units,
        Func<Row, double> signal,
        bool keepValues = false
    )
    {
        var observed = new ObservedTime(units.Facts);
        EvenSeries[] series = [.. Enumerable.Range(0, units.Count).Select(_ => new EvenSeries())];
        foreach ((int unit, double time, Row row) in source.InTimeOrder(job, units))
        {
            double value = signal(row);
            series[unit].Add(time, value);
            if (keepValues)
            {
                series[unit].Values.Add(value);
            }
        }

        if (
            units.Observed.Any(unit =>
                series[unit].Defect is null && observed.IsInterrupted(unit, series[unit].first, series[unit].last)
            )
        )
        {
            job.Warn(
                Topic.Measure,
                $"the series has {Wording.Count(units.Facts.Gaps.Count, "gap")}, "
                    + $"first at t = {Numbers.Format(units.Facts.Gaps[0].Start)}, and the values that bridge them "
                    + "count as data. Pick one observed stretch, with 'where' in a 'table' stage"
            );
        }

        return series;
    }

    private void Add(double time, double value)
    {
        if (Count == 0)
        {
            first = time;
        }
        else if (Count == 1)
        {
            firstStep = time - last;
        }

        double tolerance = Unevenness * firstStep + Math.Min(Rounding.Of(first, time), firstStep / 4);
        if (Count > 0 && !(Math.Abs(time - last - firstStep) < tolerance))
        {
            throw new StageException(
                $"this stage needs evenly spaced samples, but the step at t = {Numbers.Format(time)} is "
                    + $"{Numbers.Format(time - last, 6)}, and the first is {Numbers.Format(firstStep, 6)}. "
                    + "Put a 'resample' stage before it"
            );
        }

        last = time;
        sum += value;
        least = Math.Min(least, value);
        most = Math.Max(most, value);
        Count++;
    }
}
