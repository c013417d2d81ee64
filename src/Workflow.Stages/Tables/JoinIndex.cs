using Workflow.Engine.Tables;

namespace Workflow.Stages.Tables;

/// <summary>The rows of the second table of a join, by the columns on which they are paired.</summary>
internal sealed class JoinIndex
{
    private readonly OrderedDictionary<RowKey, List<Row>> partners = [];
    private readonly int[] sought;
    private readonly int time;
    private readonly TimeMatcher? times;
    private readonly Row key;

    /// <param name="columns">The paired columns in these rows.</param>
    /// <param name="sought">
    /// The same in the rows of the first table, which has <paramref name="width"/> columns.
    /// </param>
    /// <param name="time">The place of t among them, or -1.</param>
    public JoinIndex(IEnumerable<Row> rows, int[] columns, int[] sought, int time, int width)
    {
        this.sought = sought;
        this.time = time;
        key = new Row(width);
        foreach (Row row in rows)
        {
            partners.For(row, columns, _ => []).Add(row.Copy());
        }

        times = time < 0 ? null : new TimeMatcher(partners.Keys.Select(partner => partner.Row[columns[time]]));
    }

    public List<Row> Of(Row row)
    {
        foreach (int column in sought)
        {
            key.Set(column, row, column);
        }

        if (times is not null)
        {
            key.Numbers[sought[time]] = times.Match(row[sought[time]]);
        }

        return partners.GetValueOrDefault(new RowKey(key, sought)) ?? [];
    }
}
