using System.Runtime.InteropServices;
using Workflow.Engine.Tables;
using Workflow.Numerics;

namespace Workflow.Files;

/// <summary>What has been read of one unit so far.</summary>
internal sealed class UnitHistory
{
    public long Rows { get; set; }

    public long Samples { get; set; }

    public double First { get; set; }

    public double Latest { get; set; } = double.NegativeInfinity;
}

/// <summary>
/// The units of one file. Their numbers stay as they are, unless the user gives a range: then they count from 1.
/// </summary>
/// <param name="range">The numbers that the file gives its first and last unit, as the user says.</param>
internal sealed class UnitNumbering(DataFile file, int column, (double First, double Last)? range)
{
    public const int MostUnits = 10_000_000;

    private readonly IReadOnlyList<Int128>? listed = file.UnitsIn(column);
    private readonly Dictionary<long, UnitHistory> seen = [];
    private readonly Dictionary<string, UnitHistory> seenLong = [];
    private InvalidDataException? belowOne;

    /// <summary>By the numbers that the file gives the units.</summary>
    public IEnumerable<(Int128 Unit, UnitHistory History)> Histories =>
        seen.Select(entry => ((Int128)entry.Key + (long)(range?.First - 1 ?? 0), entry.Value))
            .Concat(seenLong.Select(entry => (LongIntegers.Exact(0, entry.Key), entry.Value)));

    /// <summary>Gives a row's unit, and writes it into the first cell of the next.</summary>
    public UnitHistory Take(Row row, Row next)
    {
        double written = row[column];
        (double first, double last) = range ?? (long.MinValue, ulong.MaxValue);
        if (Math.Abs(written) > LongIntegers.LargestExact && row.Texts[column] is null)
        {
            throw file.FaultHere(
                $"the unit {Numbers.Format(written)} is a float that has lost digits",
                "Save the ids as whole numbers"
            );
        }

        if (range is not null && row.Texts[column] is { } digits)
        {
            throw file.FaultHere(
                $"the unit {digits} is too long for 'units'",
                "Remove it, and the ids stay as they are"
            );
        }

        if (!double.IsInteger(written) || written < first || written > last)
        {
            throw OutOfRange(written);
        }

        if (written < 1 && range is null)
        {
            belowOne ??= OutOfRange(written);
        }

        next.Numbers[0] = range is null ? written : written - first + 1;
        next.Texts[0] = row.Texts[column];
        ref UnitHistory? history = ref next.Texts[0] is { } id
            ? ref CollectionsMarshal.GetValueRefOrAddDefault(seenLong, id, out _)
            : ref CollectionsMarshal.GetValueRefOrAddDefault(seen, (long)next[0], out _);
        history ??= new UnitHistory();
        return history;
    }

    /// <summary>To be asked after the last row. Only the units that the file or the user names were observed.</summary>
    public Facts Facts(IEnumerable<(Int128 Unit, double Start, double End)> gaps)
    {
        if (range is var (first, last))
        {
            Gap[] renumbered = [.. gaps.Select(gap => new Gap((int)((double)gap.Unit - first), gap.Start, gap.End))];
            return new Facts
            {
                Sizes = [(int)(last - first + 1)],
                Gaps = [.. renumbered.Where(gap => gap.Unit >= 0 && gap.Unit <= last - first)],
            };
        }

        Int128[] units = [.. Histories.Select(entry => entry.Unit).Union(listed ?? []).Order()];
        bool areIds = units.Any(unit => Int128.Abs(unit) > MostUnits);

        // Small numbers from 0 in a plain table are more likely an index with silent units than a list of ids.
        if (belowOne is not null && !areIds && file.Columns[column].Role != Role.Index)
        {
            throw belowOne;
        }

        if (areIds || units is [var lowest, ..] && lowest < 1)
        {
            return new Facts
            {
                Sizes = [units.Length],
                Ids = units,
                Gaps = [.. gaps.Select(gap => new Gap(Array.BinarySearch(units, gap.Unit), gap.Start, gap.End))],
            };
        }

        int size = (int)units.DefaultIfEmpty(1).Max();
        return new Facts
        {
            Sizes = [size],
            Units = units.Length < size ? [.. units.Select(unit => (int)unit - 1)] : null,
            Gaps = [.. gaps.Select(gap => new Gap((int)gap.Unit - 1, gap.Start, gap.End))],
        };
    }

    private InvalidDataException OutOfRange(double written)
    {
        (double first, double last) = range ?? (1, MostUnits);
        return file.FaultHere(
            $"the unit {Numbers.Format(written)} is no whole number from {Numbers.Format(first)} to "
                + $"{Numbers.Format(last)}",
            "Give the first and last number, as in  units: [0, 99]"
        );
    }
}
