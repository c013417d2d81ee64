using Workflow.Engine.Tables;

namespace Workflow.Stages.Tables;

/// <summary>
/// Some cells of a row, as the key of a dictionary. It looks at the row itself: <see cref="Copy"/> makes one to store.
/// </summary>
internal readonly struct RowKey(Row row, int[] columns) : IEquatable<RowKey>
{
    public Row Row { get; } = row;

    private int[] Columns { get; } = columns;

    public RowKey Copy() => new(Row.Copy(), Columns);

    public bool Equals(RowKey other)
    {
        for (int n = 0; n < Columns.Length; n++)
        {
            string? text = Row.Texts[Columns[n]];
            bool areEqual =
                text == other.Row.Texts[other.Columns[n]]
                && (text is not null || Row[Columns[n]].Equals(other.Row[other.Columns[n]]));
            if (!areEqual)
            {
                return false;
            }
        }

        return true;
    }

    public override bool Equals(object? obj) => obj is RowKey other && Equals(other);

    public override int GetHashCode()
    {
        var hash = new HashCode();
        foreach (int column in Columns)
        {
            hash.Add(Row.Texts[column]?.GetHashCode(StringComparison.Ordinal) ?? Row[column].GetHashCode());
        }

        return hash.ToHashCode();
    }
}

internal static class RowKeys
{
    /// <summary>The entry for a row's key, which is made if it is the first with that key.</summary>
    public static T For<T>(this OrderedDictionary<RowKey, T> groups, Row row, int[] columns, Func<Row, T> make)
    {
        var key = new RowKey(row, columns);
        if (!groups.TryGetValue(key, out T? entry))
        {
            entry = make(row);
            groups[key.Copy()] = entry;
        }

        return entry;
    }
}
