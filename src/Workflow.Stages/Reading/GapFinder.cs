using Workflow.Engine.Tables;

namespace Workflow.Stages.Reading;

/// <summary>
/// Finds where a trace was not observed, as its rows go by: where its values are missing, and where evenly spaced
/// samples are followed by a far longer step.
/// </summary>
internal sealed class GapFinder(Units units)
{
    private readonly ObservedTime known = new(units.Facts);
    private readonly Sampling[] samplings = [.. Enumerable.Repeat(new Sampling(), units.Count)];

    // For each unit: the time of its last value, and whether one has been missing since.
    private readonly double[] lastSeen = [.. Enumerable.Repeat(double.NaN, units.Count)];
    private readonly bool[] isMissing = new bool[units.Count];
    private readonly List<Gap> gaps = [];

    /// <summary>
    /// Takes a unit's next sample. True if it is the first value after a gap, so that nothing may bridge it.
    /// </summary>
    public bool Resumes(int unit, double time, double value)
    {
        isMissing[unit] |= samplings[unit].Skips(time) || double.IsNaN(value);
        if (double.IsNaN(value))
        {
            return false;
        }

        bool resumes = isMissing[unit] || known.IsInterrupted(unit, lastSeen[unit], time);
        if (isMissing[unit])
        {
            AddGap(unit, time);
        }

        isMissing[unit] = false;
        lastSeen[unit] = time;
        return resumes;
    }

    /// <summary>The input's facts with the gaps that were found. To be called after the last row.</summary>
    public Facts Close()
    {
        foreach (int unit in units.Observed.Where(unit => isMissing[unit]))
        {
            AddGap(unit, units.Facts.End ?? samplings[unit].Latest);
        }

        return gaps.Count == 0 ? units.Facts : units.Facts with { Gaps = [.. units.Facts.Gaps, .. gaps] };
    }

    private void AddGap(int unit, double end)
    {
        double start = double.IsNaN(lastSeen[unit]) ? units.Facts.Start ?? end : lastSeen[unit];
        gaps.Add(new Gap(units.Count == 1 ? Gap.AllUnits : unit, start, end));
    }
}

/// <summary>
/// Follows the steps of a series, to tell when rows have been left out. Uneven samples have no such gaps.
/// </summary>
internal struct Sampling()
{
    // A step is a gap if it is so many times as long as so many equal steps before it. A solver that chooses its own
    // steps grows them by less, or has not kept them equal.
    private const double LongestStep = 4.5;
    private const int FewestEven = 8;

    private double step;
    private int even;

    public double Latest { get; private set; } = double.NaN;

    /// <summary>Takes the next time. True if rows are lacking before it.</summary>
    public bool Skips(double time)
    {
        double length = time - Latest;
        Latest = time;
        if (even >= FewestEven && step > 0 && length > LongestStep * step)
        {
            return true;
        }

        even = Math.Abs(length - step) <= 0.01 * step ? even + 1 : 1;
        step = length;
        return false;
    }
}
