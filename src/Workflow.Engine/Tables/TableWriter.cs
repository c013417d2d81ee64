using Parquet;
using Parquet.Schema;

namespace Workflow.Engine.Tables;

/// <summary>Writes rows to a Parquet file, a row group at a time, so that memory does not grow with the table.</summary>
public sealed class TableWriter
{
    private const int CellsPerGroup = 1 << 17;

    private readonly Stream stream;
    private readonly IReadOnlyList<Column> columns;
    private readonly bool forUsers;
    private readonly int rowsPerGroup;
    private readonly double[][] numbers;
    private readonly List<string?>?[] texts;
    private (ParquetWriter Writer, DataField[] Fields)? open;
    private int count;

    /// <param name="forUsers">
    /// Whether missing values become nulls and whole numbers integers, as other tools expect. The cache keeps plain doubles,
    /// which are quicker to write and read.
    /// </param>
    public TableWriter(Stream stream, IReadOnlyList<Column> columns, bool forUsers)
    {
        (this.stream, this.columns, this.forUsers) = (stream, columns, forUsers);
        rowsPerGroup = Math.Max(1024, CellsPerGroup * (forUsers ? 4 : 1) / Math.Max(columns.Count, 1));
        numbers = [.. columns.Select(_ => new double[16])];
        texts = [.. columns.Select(column => column.Type == ColumnType.Text ? new List<string?>() : null)];
    }

    public Facts Facts { get; set; } = Facts.None;

    /// <summary>A row of a table without text.</summary>
    public void Add(params ReadOnlySpan<double> values)
    {
        if (count == numbers[0].Length)
        {
            MakeRoom();
        }

        for (int column = 0; column < numbers.Length; column++)
        {
            // Processors differ in the sign and payload that they give a NaN.
            numbers[column][count] = double.IsNaN(values[column]) ? double.NaN : values[column];
        }

        count++;
    }

    public void Add(Row row)
    {
        Add(row.Numbers);
        for (int column = 0; column < texts.Length; column++)
        {
            texts[column]?.Add(row.Texts[column]);
        }
    }

    /// <summary>Without this call the file is not valid.</summary>
    public void Complete()
    {
        WriteGroup();
        open!.Value.Writer.DisposeAsync().Wait();
    }

    private void MakeRoom()
    {
        if (count >= rowsPerGroup)
        {
            WriteGroup();
            return;
        }

        for (int column = 0; column < numbers.Length; column++)
        {
            Array.Resize(ref numbers[column], Math.Min(count * 4, rowsPerGroup));
        }
    }

    private void WriteGroup()
    {
        (ParquetWriter writer, DataField[] fields) = open ??= Open();
        if (count == 0)
        {
            return;
        }

        using ParquetRowGroupWriter group = writer.CreateRowGroup();
        for (int column = 0; column < fields.Length; column++)
        {
            (DataField field, ReadOnlyMemory<double> values) = (fields[column], numbers[column].AsMemory(0, count));
            Task write = texts[column] is { } strings ? group.WriteAsync(field, (IReadOnlyCollection<string>)strings!)
                : !forUsers ? group.WriteAsync(field, values)
                : columns[column].Type == ColumnType.Integer ? WritePresent(group, field, values.Span, value => (long)value)
                : WritePresent(group, field, values.Span, value => value);
            write.Finish();
            texts[column]?.Clear();
        }

        count = 0;
    }

    private static Task WritePresent<T>(ParquetRowGroupWriter group, DataField field, ReadOnlySpan<double> values, Func<double, T> convert) where T : struct
    {
        (T[] present, int[] defined, int found) = (new T[values.Length], new int[values.Length], 0);
        for (int row = 0; row < values.Length; row++)
        {
            if (!double.IsNaN(values[row]))
            {
                (present[found++], defined[row]) = (convert(values[row]), 1);
            }
        }

        return group.WriteAllPartsAsync<T>(field, present.AsMemory(0, found), defined, null, CancellationToken.None);
    }

    private (ParquetWriter, DataField[]) Open()
    {
        DataField[] fields = [.. columns.Select(column => column.Type == ColumnType.Text
            ? new DataField(column.Name, typeof(string), isNullable: true)
            : new DataField(column.Name, forUsers && column.Type == ColumnType.Integer ? typeof(long) : typeof(double), isNullable: forUsers))];
        var options = new ParquetOptions { CompressionMethod = CompressionMethod.Snappy };
        return (ParquetWriter.CreateAsync(new ParquetSchema(fields), stream, options).Finish(), fields);
    }
}
