using Workflow.Engine.Sweeps;

namespace Workflow.Engine.Tables;

/// <summary>One point's share of a table.</summary>
/// <param name="Open">Null for a point that is kept as a missing value: it reads as one row with nothing in it.</param>
public sealed record Part(SweepPoint Point, Func<Stream>? Open, Facts Facts);

/// <summary>A table in the cache, or some points of it.</summary>
public sealed record Table(Schema Schema, IReadOnlyList<Part> Parts, CancellationToken Cancellation)
{
    /// <summary>The facts of its first part, for a table that is one point's.</summary>
    public Facts Facts => Parts[0].Facts;

    public Table Where(Func<SweepPoint, bool> wanted) =>
        this with
        {
            Parts = [.. Parts.Where(part => wanted(part.Point))],
        };

    /// <summary>As one file, for users and their programs.</summary>
    public void WriteParquet(Stream file, IReadOnlyDictionary<string, string>? metadata = null)
    {
        var writer = new TableWriter(file, Schema.Columns, forUsers: true)
        {
            Metadata = metadata,
            LongColumns = FindLongColumns(),
        };
        foreach (Row row in Rows())
        {
            writer.Add(row);
        }

        writer.Complete();
    }

    /// <summary>Streams the rows. The same Row is reused for each row: copy what you keep.</summary>
    /// <param name="columns">
    /// The columns to read, or null for all. Those of the points and the indices are always there.
    /// </param>
    public IEnumerable<Row> Rows(IReadOnlyCollection<int>? columns = null)
    {
        var row = new Row(Schema.Columns.Count);
        int first = Schema.PointColumns;
        bool IsWanted(int column) =>
            columns is null || columns.Contains(column) || Schema.Columns[column].Role == Role.Index;
        foreach (Part part in Parts)
        {
            Array.Fill(row.Numbers, double.NaN);
            Array.Clear(row.Texts);
            part.Point.CopyTo(row);
            using ParquetFile? file = part.Open is null ? null : Open(part);
            IEnumerable<Row> rows = file is null ? [row] : file.Read(row, first, IsWanted);
            foreach (Row next in rows)
            {
                Cancellation.ThrowIfCancellationRequested();
                yield return next;
            }
        }
    }

    private static ParquetFile Open(Part part) => new(part.Open!(), "a table in the cache", isInCache: true);

    private static bool HasLongIntegers(Part part)
    {
        using ParquetFile? file = part.Open is null ? null : Open(part);
        return file?.HasRemainders ?? false;
    }

    /// <summary>
    /// The columns that hold long integers and no fraction, each with the type that has room for them.
    /// </summary>
    private Dictionary<int, Type> FindLongColumns()
    {
        int[] columns = [.. Enumerable.Range(0, Schema.Columns.Count).Where(n => Schema.Columns[n].MayBeLong)];
        if (columns.Length == 0 || !Parts.Any(HasLongIntegers))
        {
            return [];
        }

        Dictionary<int, WholeNumberRange> ranges = columns.ToDictionary(column => column, _ => new WholeNumberRange());
        foreach (Row row in Rows(columns))
        {
            foreach ((int column, WholeNumberRange range) in ranges)
            {
                range.Add(row[column], row.Texts[column]);
            }
        }

        return ranges
            .Where(entry => entry.Value.LongType is not null)
            .ToDictionary(entry => entry.Key, entry => entry.Value.LongType!);
    }
}
