using Workflow.Engine.Tables;

namespace Workflow.Stages.Reading;

/// <summary>The units of one point of a table, numbered from 0 with the last index fastest. A table without indices has one.</summary>
internal sealed class Units
{
    private readonly int[] sizes;
    private readonly int firstColumn;

    /// <param name="pooled">Whether all rows count as one unit's.</param>
    public Units(Table table, bool pooled = false)
    {
        (sizes, firstColumn) = (pooled ? [] : [.. table.Facts.Sizes], table.Schema.PointColumns);
        Count = sizes.Aggregate(1, (count, size) => count * size);
        Observed = (pooled ? null : table.Facts.Units) ?? [.. Enumerable.Range(0, Count)];
        Facts = pooled ? table.Facts with { Sizes = [], Units = null } : table.Facts;
    }

    public int Count { get; }

    /// <summary>Those that were not filtered out, whether they have rows or not.</summary>
    public IReadOnlyList<int> Observed { get; }

    /// <summary>For a table over the same units and times.</summary>
    public Facts Facts { get; }

    public int Of(Row row)
    {
        int unit = 0;
        for (int n = 0; n < sizes.Length; n++)
        {
            unit = unit * sizes[n] + (int)row[firstColumn + n] - 1;
        }

        return unit;
    }

    public void IndicesOf(int unit, Span<double> indices)
    {
        for (int n = sizes.Length - 1; n >= 0; n--)
        {
            (unit, int rest) = Math.DivRem(unit, sizes[n]);
            indices[n] = rest + 1;
        }
    }

    /// <summary>Writes a row that begins with a unit's indices.</summary>
    public void Write(TableWriter writer, int unit, params ReadOnlySpan<double> values)
    {
        Span<double> row = stackalloc double[sizes.Length + values.Length];
        IndicesOf(unit, row);
        values.CopyTo(row[sizes.Length..]);
        writer.Add(row);
    }
}
