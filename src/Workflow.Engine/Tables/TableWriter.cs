using System.Buffers;
using System.Numerics;
using Parquet;
using Parquet.Schema;
using Workflow.Numerics;

namespace Workflow.Engine.Tables;

/// <summary>
/// Writes rows to a Parquet file, a row group at a time, so that memory does not grow with the table.
/// <para>
/// A column's type is fixed with the first group, and a long integer may come later. So in the cache, a group that has
/// any is followed by a group of their remainders, with NaN for all other cells. The footer lists those groups.
/// </para>
/// </summary>
public sealed class TableWriter
{
    internal const string RemaindersKey = "remainders";

    // The size of row groups: a megabyte of numbers in the cache, and more in users' files, where fewer groups read
    // faster. They decide the bytes of every table.
    private const int CellsPerGroup = 1 << 17;
    private const int CellsPerGroupForUsers = 1 << 19;
    private const int FewestRowsPerGroup = 1024;

    private readonly Stream? stream;
    private readonly IReadOnlyList<Column> columns;
    private readonly bool forUsers;
    private readonly int rowsPerGroup;
    private readonly double[][] numbers;
    private readonly List<string?>?[] texts;
    private readonly int[] textual;
    private readonly int[] mayBeLong;
    private readonly double[]?[] remainders;
    private readonly List<int> groupsOfRemainders = [];
    private int groups;
    private (ParquetWriter Writer, DataField[] Fields)? open;
    private int count;

    /// <param name="stream">Null for a table that is only listened to.</param>
    /// <param name="forUsers">
    /// Whether missing values become nulls and whole numbers integers, as other tools expect. The cache keeps plain
    /// doubles, which are quicker to write and read.
    /// </param>
    public TableWriter(Stream? stream, IReadOnlyList<Column> columns, bool forUsers)
    {
        this.stream = stream;
        this.columns = columns;
        this.forUsers = forUsers;
        int cells = forUsers ? CellsPerGroupForUsers : CellsPerGroup;
        rowsPerGroup = Math.Max(FewestRowsPerGroup, cells / Math.Max(columns.Count, 1));
        numbers = [.. columns.Select(_ => new double[16])];
        texts = [.. columns.Select(column => column.Type == ColumnType.Text ? new List<string?>() : null)];
        textual = [.. Enumerable.Range(0, texts.Length).Where(column => texts[column] is not null)];
        mayBeLong = [.. Enumerable.Range(0, columns.Count).Where(column => columns[column].MayBeLong)];
        remainders = new double[columns.Count][];
    }

    public Facts Facts { get; set; } = Facts.None;

    /// <summary>Whether no row has been added.</summary>
    public bool IsEmpty => count == 0 && open is null;

    /// <summary>For the file's footer.</summary>
    public IReadOnlyDictionary<string, string>? Metadata { get; init; }

    /// <summary>Is given the numbers of each row as it comes.</summary>
    internal Action<ReadOnlySpan<double>>? Listener { get; init; }

    /// <summary>In a file for users, the columns that are written as long or ulong for their long integers.</summary>
    internal IReadOnlyDictionary<int, Type> LongColumns { get; init; } = new Dictionary<int, Type>();

    /// <summary>A row of a table without text.</summary>
    public void Add(params ReadOnlySpan<double> values)
    {
        Listener?.Invoke(values);
        if (stream is null)
        {
            return;
        }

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
        foreach (int column in textual)
        {
            texts[column]!.Add(row.Texts[column]);
        }

        foreach (int column in mayBeLong)
        {
            if (row.Texts[column] is { } digits)
            {
                remainders[column] ??= MissingValues(rowsPerGroup);
                remainders[column]![count - 1] = LongIntegers.Remainder(row[column], digits);
            }
        }
    }

    /// <summary>Without this call the file is not valid.</summary>
    public void Complete()
    {
        if (stream is not null)
        {
            WriteGroup();
            if (groupsOfRemainders.Count > 0)
            {
                open!.Value.Writer.CustomMetadata = new Dictionary<string, string>
                {
                    [RemaindersKey] = string.Join(',', groupsOfRemainders),
                };
            }

            open!.Value.Writer.DisposeAsync().Wait();
        }
    }

    private static double[] MissingValues(int count) => [.. Enumerable.Repeat(double.NaN, count)];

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
        open ??= Open();
        if (count == 0)
        {
            return;
        }

        WriteColumns(column => numbers[column]);
        if (!forUsers && remainders.Any(column => column is not null))
        {
            groupsOfRemainders.Add(groups);
            foreach (int column in textual)
            {
                texts[column]!.AddRange(new string?[count]);
            }

            double[] none = MissingValues(count);
            WriteColumns(column => remainders[column] ?? none);
        }

        Array.Clear(remainders);
        count = 0;
    }

    private void WriteColumns(Func<int, double[]> numbersOf)
    {
        (ParquetWriter writer, DataField[] fields) = open!.Value;
        using ParquetRowGroupWriter group = writer.CreateRowGroup();
        for (int column = 0; column < fields.Length; column++)
        {
            DataField field = fields[column];
            ReadOnlyMemory<double> values = numbersOf(column).AsMemory(0, count);
            if (texts[column] is { } strings)
            {
                group.WriteAsync(field, (IReadOnlyCollection<string>)strings!).Finish();
                strings.Clear();
            }
            else if (!forUsers)
            {
                group.WriteAsync(field, values).Finish();
            }
            else if (field.ClrType == typeof(long))
            {
                WritePresent<long>(group, field, values.Span, remainders[column]);
            }
            else if (field.ClrType == typeof(ulong))
            {
                WritePresent<ulong>(group, field, values.Span, remainders[column]);
            }
            else
            {
                WritePresent<double>(group, field, values.Span, remainders: null);
            }
        }

        groups++;
    }

    private static void WritePresent<T>(
        ParquetRowGroupWriter group,
        DataField field,
        ReadOnlySpan<double> values,
        double[]? remainders
    )
        where T : struct, INumberBase<T>
    {
        T[] present = ArrayPool<T>.Shared.Rent(values.Length);
        int[] defined = ArrayPool<int>.Shared.Rent(values.Length);
        int found = 0;
        for (int row = 0; row < values.Length; row++)
        {
            bool isLong = remainders is not null && !double.IsNaN(remainders[row]);
            present[found] = isLong
                ? T.CreateTruncating((Int128)values[row] + (Int128)remainders![row])
                : T.CreateTruncating(values[row]);
            defined[row] = double.IsNaN(values[row]) ? 0 : 1;
            found += defined[row];
        }

        group
            .WriteAllPartsAsync<T>(
                field,
                present.AsMemory(0, found),
                defined.AsMemory(0, values.Length),
                null,
                CancellationToken.None
            )
            .Finish();
        ArrayPool<T>.Shared.Return(present);
        ArrayPool<int>.Shared.Return(defined);
    }

    private (ParquetWriter, DataField[]) Open()
    {
        DataField[] fields = [.. columns.Select(FieldOf)];
        var options = new ParquetOptions { CompressionMethod = CompressionMethod.Snappy };
        ParquetWriter writer = ParquetWriter.CreateAsync(new ParquetSchema(fields), stream!, options).Finish();
        if (Metadata is not null)
        {
            writer.CustomMetadata = Metadata;
        }

        return (writer, fields);
    }

    private DataField FieldOf(Column column, int number) =>
        column.Type switch
        {
            _ when LongColumns.TryGetValue(number, out Type? type) => new DataField(
                column.Name,
                type,
                isNullable: true
            ),
            ColumnType.Text => new DataField(column.Name, typeof(string), isNullable: true),
            ColumnType.Integer when forUsers => new DataField(column.Name, typeof(long), isNullable: true),
            _ => new DataField(column.Name, typeof(double), isNullable: forUsers),
        };
}
