using Workflow.Engine.Tables;
using Workflow.Numerics;

namespace Workflow.Stages.Reading;

/// <summary>The time in which each unit of a point was observed: from the start to the end, less the gaps.</summary>
internal sealed class ObservedTime(Facts facts)
{
    private readonly ILookup<int, Gap> byUnit = facts.Gaps.ToLookup(gap => gap.Unit);
    private readonly Dictionary<int, Gap[]> merged = [];

    public bool HasGaps => facts.Gaps.Count > 0;

    /// <summary>The time that was observed in all; NaN if it is not known.</summary>
    public double LengthOf(int unit) =>
        (facts.End - facts.Start ?? double.NaN) - GapsOf(unit).Sum(gap => gap.End - gap.Start);

    /// <summary>The stretches in which both units were observed.</summary>
    public IEnumerable<(double Start, double End)> SpansOf(int unit, int other)
    {
        (double start, double end) = TimeBins.Observed(facts);
        foreach (Gap gap in Merge([.. GapsOf(unit), .. GapsOf(other)]))
        {
            if (gap.Start > start)
            {
                yield return (start, gap.Start);
            }

            start = gap.End;
        }

        if (end > start || !HasGaps)
        {
            yield return (start, end);
        }
    }

    /// <summary>Whether some of the time between two moments was not observed.</summary>
    public bool IsInterrupted(int unit, double from, double to) => HasGaps && Unobserved(unit, from, to) > 0;

    /// <summary>The edges of a gap were observed.</summary>
    public bool IsInGap(int unit, double time) =>
        HasGaps && Array.Exists(GapsOf(unit), gap => gap.Start < time && time < gap.End);

    /// <summary>The observed share of a stretch. What it overlaps a gap by rounding alone does not count.</summary>
    public double ShareOf(int unit, double from, double to)
    {
        double unobserved = Unobserved(unit, from, to);
        return unobserved >= to - from - 2 * Rounding.Of(from, to) ? 0 : 1 - unobserved / (to - from);
    }

    private double Unobserved(int unit, double from, double to)
    {
        Gap[] gaps = GapsOf(unit);
        int low = 0;
        int high = gaps.Length;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (gaps[middle].End <= from)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        double total = 0;
        for (int n = low; n < gaps.Length && gaps[n].Start < to; n++)
        {
            double overlap = Math.Min(to, gaps[n].End) - Math.Max(from, gaps[n].Start);
            if (overlap > Rounding.Of(from, to))
            {
                total += overlap;
            }
        }

        return total;
    }

    /// <summary>In order, apart from each other, and within the start and the end.</summary>
    private Gap[] GapsOf(int unit)
    {
        int key = byUnit.Contains(unit) ? unit : Gap.AllUnits;
        if (!merged.TryGetValue(key, out Gap[]? gaps))
        {
            gaps = Merge(byUnit[Gap.AllUnits].Union(byUnit[key]));
            merged[key] = gaps;
        }

        return gaps;
    }

    private Gap[] Merge(IEnumerable<Gap> gaps)
    {
        List<Gap> apart = [];
        foreach (Gap gap in gaps.OrderBy(gap => gap.Start))
        {
            double start = Math.Max(gap.Start, facts.Start ?? gap.Start);
            double end = Math.Min(gap.End, facts.End ?? gap.End);
            if (apart.Count > 0 && start <= apart[^1].End)
            {
                apart[^1] = apart[^1] with { End = Math.Max(end, apart[^1].End) };
            }
            else if (start < end)
            {
                apart.Add(new Gap(Gap.AllUnits, start, end));
            }
        }

        return [.. apart];
    }
}
