using System.Globalization;
using Parquet;
using Parquet.Meta;
using Parquet.Schema;

namespace Workflow.Engine.Tables;

/// <summary>Reads the flat columns of a Parquet file, ours or another program's, a row group at a time.</summary>
public sealed class ParquetFile : IDisposable
{
    private readonly string path;
    private readonly Stream stream;
    private readonly ParquetReader reader;
    private readonly ParquetColumn[] columns;
    private readonly ILookup<string, ColumnMetaData> chunks;
    private readonly bool isInCache;
    private readonly HashSet<int> groupsOfRemainders = [];

    /// <exception cref="InvalidDataException">If the file is no Parquet that can be read.</exception>
    public ParquetFile(string path)
        : this(new BlockingFileStream(path, FileMode.Open, FileAccess.Read), path) { }

    internal ParquetFile(Stream stream, string path, bool isInCache = false)
    {
        this.path = path;
        this.stream = stream;
        this.isInCache = isInCache;
        reader = Guard(() => ParquetReader.CreateAsync(stream).Finish());
        chunks = Guard(ChunksByColumn);
        columns = Guard(ReadableColumns);
        LeftOut = [.. reader.Schema.Fields.Select(field => field.Name).Except(columns.Select(flat => flat.Field.Name))];
        if (isInCache && Metadata(TableWriter.RemaindersKey) is { } list)
        {
            groupsOfRemainders.UnionWith(
                list.Split(',').Select(group => int.Parse(group, CultureInfo.InvariantCulture))
            );
        }
    }

    public IReadOnlyList<Column> Columns =>
        [.. columns.Select(flat => new Column(flat.Field.Name, Role.Value, flat.Kind!.Value))];

    /// <summary>The columns that cannot be read as numbers or text.</summary>
    public IReadOnlyList<string> LeftOut { get; }

    public long RowCount =>
        reader.RowGroups.Where((_, number) => !groupsOfRemainders.Contains(number)).Sum(group => group.RowCount);

    internal bool HasRemainders => groupsOfRemainders.Count > 0;

    /// <summary>Streams the rows of the file. The same row is filled again for each: copy what you keep.</summary>
    /// <param name="offset">Where in the row the file's first column goes.</param>
    /// <param name="wanted">By number in the row. The other cells are left alone.</param>
    public IEnumerable<Row> Read(Row row, int offset = 0, Func<int, bool>? wanted = null)
    {
        int[] chosen =
        [
            .. Enumerable.Range(0, columns.Length).Where(column => wanted?.Invoke(offset + column) ?? true),
        ];
        int[] numeric = Array.FindAll(chosen, column => columns[column].Kind != ColumnType.Text);
        foreach (int group in Enumerable.Range(0, reader.RowGroupCount).Except(groupsOfRemainders))
        {
            int count = Guard(() => ReadGroup(group, chosen));
            double[][] numbers = [.. numeric.Select(column => columns[column].Numbers)];
            int[] textual = Array.FindAll(chosen, column => columns[column].Texts is not null);
            string?[][] texts = [.. textual.Select(column => columns[column].Texts!)];
            Array.ForEach(numeric, column => row.Texts[offset + column] = null);
            for (int n = 0; n < count; n++)
            {
                for (int c = 0; c < numeric.Length; c++)
                {
                    row.Numbers[offset + numeric[c]] = numbers[c][n];
                }

                for (int c = 0; c < textual.Length; c++)
                {
                    row.Texts[offset + textual[c]] = texts[c][n];
                }

                yield return row;
            }
        }
    }

    public void Dispose() => stream.Dispose();

    /// <summary>An entry of the footer; null if there is none.</summary>
    internal string? Metadata(string key) => reader.Metadata!.KeyValueMetadata?.Find(entry => entry.Key == key)?.Value;

    private ParquetColumn[] ReadableColumns()
    {
        FileMetaData footer = reader.Metadata!;
        Dictionary<string, StoredAs> stored = [];
        foreach (SchemaElement element in TopLevel(footer.Schema))
        {
            stored[element.Name] = StoredAs.Simplify(element);
        }

        // A nested float16 is left out, but would stop the library all the same.
        footer.Schema.ForEach(element => StoredAs.Simplify(element));
        bool IsReadable(ParquetColumn column) =>
            column.Kind is not null
            && !column.Field.IsArray
            && !chunks[column.Field.Name].Any(chunk => column.IsMisread(chunk.Encodings));

        return
        [
            .. reader
                .Schema.Fields.OfType<DataField>()
                .Select(field => new ParquetColumn(field, stored.GetValueOrDefault(field.Name)))
                .Where(IsReadable),
        ];
    }

    /// <summary>The schema is a tree, written depth first from its root.</summary>
    private static IEnumerable<SchemaElement> TopLevel(List<SchemaElement> schema)
    {
        int nested = 0;
        foreach (SchemaElement element in schema.Skip(1))
        {
            if (nested == 0)
            {
                yield return element;
            }

            nested = Math.Max(nested - 1, 0) + (element.NumChildren ?? 0);
        }
    }

    /// <summary>Each flat column has one in each row group.</summary>
    private ILookup<string, ColumnMetaData> ChunksByColumn() =>
        reader
            .Metadata!.RowGroups.SelectMany(group => group.Columns)
            .Select(chunk => chunk.MetaData)
            .OfType<ColumnMetaData>()
            .Where(chunk => chunk.PathInSchema.Count == 1)
            .ToLookup(chunk => chunk.PathInSchema[0]);

    /// <summary>Gives its number of rows.</summary>
    private int ReadGroup(int number, int[] chosen)
    {
        using ParquetRowGroupReader group = reader.OpenRowGroupReader(number);
        foreach (ParquetColumn column in chosen.Select(n => columns[n]))
        {
            // The cache checks whole files by their hashes.
            if (!isInCache)
            {
                PageChecksums.Verify(stream, chunks[column.Field.Name].ElementAt(number));
            }

            column.Read(group);
            if (column.Kind != ColumnType.Text && groupsOfRemainders.Contains(number + 1))
            {
                column.ReadRemainders(reader.OpenRowGroupReader(number + 1));
            }
        }

        return (int)group.RowCount;
    }

    /// <summary>The library meets a damaged or unusual file with exceptions of every kind.</summary>
    private T Guard<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            stream.Dispose();
            throw new InvalidDataException(
                $"{path} cannot be read as Parquet: {error.Message.TrimEnd('.')}. "
                    + "It may be cut short, be another kind of file, or use an encoding that this tool lacks.",
                error
            );
        }
    }
}
