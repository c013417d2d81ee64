using Workflow.Engine.Tables;
using Workflow.Numerics;

namespace Workflow.Stages.Reading;

/// <summary>
/// The units of one point of a table, numbered from 0 with the last index fastest. A table without indices has one.
/// </summary>
internal sealed class Units
{
    private readonly int[] sizes;
    private readonly int firstColumn;
    private readonly Int128[]? ids;

    /// <param name="pooled">Whether all rows count as one unit's.</param>
    public Units(Table table, bool pooled = false)
        : this(
            pooled ? table.Facts.WithCommonGaps() with { Sizes = [], Units = null, Ids = null } : table.Facts,
            table.Schema.PointColumns
        ) { }

    private Units(Facts facts, int firstColumn)
    {
        Facts = facts;
        sizes = [.. facts.Sizes];
        this.firstColumn = firstColumn;
        ids = facts.Ids?.ToArray();
        Count = sizes.Aggregate(1, (count, size) => count * size);
        Observed = facts.Units ?? [.. Enumerable.Range(0, Count)];
    }

    public int Count { get; }

    /// <summary>Those that were not filtered out, whether they have rows or not.</summary>
    public IReadOnlyList<int> Observed { get; }

    /// <summary>For a table over the same units and times.</summary>
    public Facts Facts { get; }

    public int Of(Row row)
    {
        if (ids is not null)
        {
            return Array.BinarySearch(ids, LongIntegers.Exact(row[firstColumn], row.Texts[firstColumn]));
        }

        int unit = 0;
        for (int n = 0; n < sizes.Length; n++)
        {
            unit = unit * sizes[n] + (int)row[firstColumn + n] - 1;
        }

        return unit;
    }

    /// <summary>Writes a unit's indices into a row, from a column on.</summary>
    public void Name(int unit, Row row, int column)
    {
        if (ids is null)
        {
            IndicesOf(unit, row.Numbers.AsSpan(column));
            return;
        }

        row.Numbers[column] = LongIntegers.Nearest(ids[unit]);
        row.Texts[column] = LongIntegers.DigitsOf(ids[unit]);
    }

    /// <summary>The groups that some of the indices tell apart, and the group of each unit.</summary>
    public (Units Groups, int[] GroupOf) Merge(int[] keptIndices)
    {
        var indices = new double[sizes.Length];
        var groupOf = new int[Count];
        for (int unit = 0; unit < Count; unit++)
        {
            IndicesOf(unit, indices);
            groupOf[unit] = keptIndices.Aggregate(0, (group, n) => group * sizes[n] + (int)indices[n] - 1);
        }

        Facts facts = Facts.WithCommonGaps() with
        {
            Sizes = [.. keptIndices.Select(n => sizes[n])],
            Units = Facts.Units?.Select(unit => groupOf[unit]).Distinct().Order().ToArray(),
            Ids = keptIndices.Length == 0 ? null : Facts.Ids,
        };
        return (new Units(facts, firstColumn), groupOf);
    }

    /// <summary>Writes a row that begins with a unit's indices.</summary>
    public void Write(TableWriter writer, int unit, params ReadOnlySpan<double> values)
    {
        if (ids is not null)
        {
            var named = new Row(1 + values.Length);
            Name(unit, named, column: 0);
            values.CopyTo(named.Numbers.AsSpan(1));
            writer.Add(named);
            return;
        }

        Span<double> row = stackalloc double[sizes.Length + values.Length];
        IndicesOf(unit, row);
        values.CopyTo(row[sizes.Length..]);
        writer.Add(row);
    }

    private void IndicesOf(int unit, Span<double> indices)
    {
        for (int n = sizes.Length - 1; n >= 0; n--)
        {
            (unit, int rest) = Math.DivRem(unit, sizes[n]);
            indices[n] = rest + 1;
        }
    }
}
