using System.Runtime.CompilerServices;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Tables;
using Workflow.Stages.Evaluating;

namespace Workflow.Stages.Tables;

/// <summary>How a new column follows from a row, or from a group of rows.</summary>
/// <param name="Digits">Those of a long integer; null if it never is one.</param>
internal sealed record ComputedColumn<T>(Column Column, Func<T, double> Value, Func<T, string?>? Digits);

/// <summary>
/// A table on its way through a <c>table</c> stage: its columns, and how to get its rows. Rows stream wherever they
/// can.
/// </summary>
internal sealed record Query(Schema Schema, Func<Job, IEnumerable<Row>> Rows)
{
    public Query Where(Func<Row, bool> wanted) => this with { Rows = job => Rows(job).Where(wanted) };

    /// <summary>Adds a column, or replaces the one of that name.</summary>
    public Query Derive(ComputedColumn<Row> derived)
    {
        List<Column> columns = [.. Schema.Columns];
        int column = Schema.IndexOf(derived.Column.Name);
        if (column >= 0)
        {
            columns[column] = derived.Column with { Role = columns[column].Role };
        }
        else
        {
            column = columns.Count;
            columns.Add(derived.Column);
        }

        void Fill(Row row, Row next)
        {
            row.Numbers.CopyTo(next.Numbers, 0);
            row.Texts.CopyTo(next.Texts, 0);
            next.Numbers[column] = derived.Value(row);
            next.Texts[column] = derived.Digits?.Invoke(row);
        }

        return Map(Schema with { Columns = columns }, Fill);
    }

    public Query Select(int[] columns)
    {
        void Fill(Row row, Row next)
        {
            for (int n = 0; n < columns.Length; n++)
            {
                next.Set(n, row, columns[n]);
            }
        }

        return Map(Schema with { Columns = [.. columns.Select(column => Schema.Columns[column])] }, Fill);
    }

    /// <summary>
    /// Pairs each row with those of another table that agree on some columns. A name that is taken gets that table's in
    /// front.
    /// </summary>
    public Query Join(Input other, string[] on)
    {
        int[] mine = [.. on.Select(Schema.IndexOf)];
        int[] theirs = [.. on.Select(other.Schema.IndexOf)];
        int[] added = [.. Enumerable.Range(0, other.Schema.Columns.Count).Except(theirs)];
        string prefix = other.Name.Replace('-', '_').Replace('.', '_');
        Column Renamed(Column column) =>
            Schema.IndexOf(column.Name) < 0 ? column : column with { Name = $"{prefix}_{column.Name}" };

        IEnumerable<Row> Joined(Job job)
        {
            var partners = new JoinIndex(
                job.Read(other).Rows(),
                theirs,
                mine,
                time: Array.IndexOf(on, "t"),
                Schema.Columns.Count
            );
            var next = new Row(Schema.Columns.Count + added.Length);
            foreach (Row row in Rows(job))
            {
                row.Numbers.CopyTo(next.Numbers, 0);
                row.Texts.CopyTo(next.Texts, 0);
                foreach (Row partner in partners.Of(row))
                {
                    for (int n = 0; n < added.Length; n++)
                    {
                        next.Set(row.Numbers.Length + n, partner, added[n]);
                    }

                    yield return next;
                }
            }
        }

        return new Query(
            Schema with
            {
                Columns = [.. Schema.Columns, .. added.Select(column => Renamed(other.Schema.Columns[column]))],
            },
            Joined
        );
    }

    /// <summary>
    /// One row for each group, in the order in which they first appear. With no columns to group by, there is always
    /// one.
    /// </summary>
    public Query Aggregate(int[] by, Aggregates aggregates, ComputedColumn<Group>[] results)
    {
        IEnumerable<Row> Summed(Job job)
        {
            OrderedDictionary<RowKey, Group> groups = [];
            Func<Row, Group> start = aggregates.Start;
            foreach (Row row in Rows(job))
            {
                aggregates.Add(groups.For(row, by, start), row);
            }

            List<Group> summed = [.. groups.Values];
            if (by.Length == 0 && summed.Count == 0)
            {
                summed.Add(start(new Row(Schema.Columns.Count)));
            }

            var next = new Row(by.Length + results.Length);
            foreach (Group group in summed)
            {
                for (int n = 0; n < by.Length; n++)
                {
                    next.Set(n, group.First, by[n]);
                }

                for (int n = 0; n < results.Length; n++)
                {
                    next.Numbers[by.Length + n] = results[n].Value(group);
                    next.Texts[by.Length + n] = results[n].Digits?.Invoke(group);
                }

                yield return next;
            }
        }

        IEnumerable<Column> keys = by.Select(column => Schema.Columns[column])
            .Select(column => column.Role == Role.Value ? column with { Role = Role.Label } : column);
        return new Query(new Schema([.. keys, .. results.Select(result => result.Column)]), Summed);
    }

    /// <summary>The first row with the largest score in each group. A group without any score has no row.</summary>
    public Query Best(int[] by, Func<Row, double> score)
    {
        IEnumerable<Row> BestRows(Job job)
        {
            OrderedDictionary<RowKey, StrongBox<Row>> best = [];
            foreach (Row row in Rows(job).Where(row => !double.IsNaN(score(row))))
            {
                StrongBox<Row> leader = best.For(row, by, first => new StrongBox<Row>(first.Copy()));
                if (score(row) > score(leader.Value!))
                {
                    leader.Value = row.Copy();
                }
            }

            return best.Values.Select(leader => leader.Value!);
        }

        return this with
        {
            Rows = BestRows,
        };
    }

    /// <summary>Ascending and stable, with missing values last.</summary>
    public Query Sort(Func<Row, double>[] keys)
    {
        IEnumerable<Row> Sorted(Job job)
        {
            IOrderedEnumerable<Row> rows = Rows(job).Select(row => row.Copy()).OrderBy(_ => 0);
            foreach (Func<Row, double> key in keys)
            {
                rows = rows.ThenBy(row => double.IsNaN(key(row))).ThenBy(key);
            }

            return rows;
        }

        return this with
        {
            Rows = Sorted,
        };
    }

    private Query Map(Schema schema, Action<Row, Row> fill)
    {
        IEnumerable<Row> Mapped(Job job)
        {
            var next = new Row(schema.Columns.Count);
            foreach (Row row in Rows(job))
            {
                fill(row, next);
                yield return next;
            }
        }

        return new Query(schema, Mapped);
    }
}
