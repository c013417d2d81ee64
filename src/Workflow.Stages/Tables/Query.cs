using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Tables;

namespace Workflow.Stages.Tables;

/// <summary>A table on its way through a <c>table</c> stage: its columns, and how to get its rows. Rows stream wherever they can.</summary>
internal sealed record Query(Schema Schema, Func<Job, IEnumerable<Row>> Rows)
{
    public Query Where(Func<Row, bool> wanted) => this with { Rows = job => Rows(job).Where(wanted) };

    /// <summary>Adds a column, or replaces the one of that name.</summary>
    public Query Derive(string name, Func<Row, double> value)
    {
        int column = Schema.IndexOf(name) is >= 0 and int existing ? existing : Schema.Columns.Count;
        Column[] columns = [.. Schema.Columns.Take(column), new Column(name, Schema.Columns.ElementAtOrDefault(column)?.Role ?? Role.Value), .. Schema.Columns.Skip(column + 1)];
        return Map(Schema with { Columns = columns }, (row, next) =>
        {
            row.Numbers.CopyTo(next.Numbers, 0);
            row.Texts.CopyTo(next.Texts, 0);
            next.Numbers[column] = value(row);
            next.Texts[column] = null;
        });
    }

    public Query Select(int[] columns) => Map(Schema with { Columns = [.. columns.Select(column => Schema.Columns[column])] }, (row, next) =>
    {
        for (int n = 0; n < columns.Length; n++)
        {
            next.Set(n, row, columns[n]);
        }
    });

    /// <summary>Pairs each row with those of another table that agree on some columns. A name that is taken gets that table's in front.</summary>
    public Query Join(Input other, string[] on)
    {
        int[] mine = [.. on.Select(Schema.IndexOf)];
        int[] theirs = [.. on.Select(other.Schema.IndexOf)];
        int[] added = [.. Enumerable.Range(0, other.Schema.Columns.Count).Except(theirs)];
        string prefix = other.Name.Replace('-', '_').Replace('.', '_');
        Column Renamed(Column column) => Schema.IndexOf(column.Name) < 0 ? column : column with { Name = $"{prefix}_{column.Name}" };

        IEnumerable<Row> Joined(Job job)
        {
            OrderedDictionary<RowKey, List<Row>> partners = [];
            foreach (Row row in job.Read(other).Rows())
            {
                partners.For(row, theirs, _ => []).Add(row.Copy());
            }

            var next = new Row(Schema.Columns.Count + added.Length);
            foreach (Row row in Rows(job))
            {
                row.Numbers.CopyTo(next.Numbers, 0);
                row.Texts.CopyTo(next.Texts, 0);
                foreach (Row partner in partners.GetValueOrDefault(new RowKey(row, mine)) ?? [])
                {
                    for (int n = 0; n < added.Length; n++)
                    {
                        next.Set(row.Numbers.Length + n, partner, added[n]);
                    }

                    yield return next;
                }
            }
        }

        return new Query(Schema with { Columns = [.. Schema.Columns, .. added.Select(column => Renamed(other.Schema.Columns[column]))] }, Joined);
    }

    /// <summary>One row for each group, in the order in which they first appear. With no columns to group by, there is always one.</summary>
    public Query Aggregate(int[] by, Aggregates aggregates, (string Name, Func<Group, double> Value)[] results)
    {
        IEnumerable<Row> Summed(Job job)
        {
            OrderedDictionary<RowKey, Group> groups = [];
            Func<Row, Group> start = aggregates.Start;
            foreach (Row row in Rows(job))
            {
                aggregates.Add(groups.For(row, by, start), row);
            }

            var next = new Row(by.Length + results.Length);
            foreach (Group group in by.Length == 0 && groups.Count == 0 ? [start(new Row(Schema.Columns.Count))] : groups.Values.AsEnumerable())
            {
                for (int n = 0; n < by.Length; n++)
                {
                    next.Set(n, group.First, by[n]);
                }

                results.Select(result => result.Value(group)).ToArray().CopyTo(next.Numbers, by.Length);
                yield return next;
            }
        }

        IEnumerable<Column> keys = by.Select(column => Schema.Columns[column]).Select(column => column.Role == Role.Value ? column with { Role = Role.Label } : column);
        return new Query(new Schema([.. keys, .. results.Select(result => new Column(result.Name))]), Summed);
    }

    /// <summary>The first row with the largest score in each group. A group without any score has no row.</summary>
    public Query Best(int[] by, Func<Row, double> score) => this with
    {
        Rows = job =>
        {
            OrderedDictionary<RowKey, Row[]> best = [];
            foreach (Row row in Rows(job).Where(row => !double.IsNaN(score(row))))
            {
                Row[] leader = best.For(row, by, first => [first.Copy()]);
                leader[0] = score(row) > score(leader[0]) ? row.Copy() : leader[0];
            }

            return best.Values.Select(leader => leader[0]);
        },
    };

    /// <summary>Ascending and stable, with missing values last.</summary>
    public Query Sort(Func<Row, double>[] keys) => this with
    {
        Rows = job => keys.Aggregate(Rows(job).Select(row => row.Copy()).OrderBy(_ => 0), (sorted, key) => sorted.ThenBy(row => double.IsNaN(key(row))).ThenBy(key)),
    };

    private Query Map(Schema schema, Action<Row, Row> fill) => new(schema, job =>
    {
        var next = new Row(schema.Columns.Count);
        return Rows(job).Select(row =>
        {
            fill(row, next);
            return next;
        });
    });
}
