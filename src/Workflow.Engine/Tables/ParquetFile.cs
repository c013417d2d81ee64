using System.Numerics;
using Parquet;
using Parquet.Schema;

namespace Workflow.Engine.Tables;

/// <summary>Reads the flat columns of a Parquet file, ours or another program's, a row group at a time.</summary>
public sealed class ParquetFile : IDisposable
{
    private readonly string path;
    private readonly Stream stream;
    private readonly ParquetReader reader;
    private readonly (DataField Field, ColumnType Type)[] fields;

    /// <exception cref="InvalidDataException">If the file is no Parquet that can be read.</exception>
    public ParquetFile(string path)
        : this(new BlockingFileStream(path, FileMode.Open, FileAccess.Read), path) { }

    internal ParquetFile(Stream stream, string path)
    {
        this.path = path;
        this.stream = stream;
        reader = Guard(() => ParquetReader.CreateAsync(stream).Finish());
        DataField[] flat = Guard(() => reader.Schema.Fields.OfType<DataField>().Where(IsReadable).ToArray());
        fields = [.. flat.Select(field => (field, TypeOf(field)!.Value))];
        LeftOut = [.. reader.Schema.Fields.Select(field => field.Name).Except(flat.Select(field => field.Name))];
    }

    public IReadOnlyList<Column> Columns =>
        [.. fields.Select(flat => new Column(flat.Field.Name, Role.Value, flat.Type))];

    /// <summary>The columns that cannot be read as numbers or text.</summary>
    public IReadOnlyList<string> LeftOut { get; }

    public long RowCount => reader.RowGroups.Sum(group => group.RowCount);

    /// <summary>Streams the rows of the file. The same row is filled again for each: copy what you keep.</summary>
    /// <param name="offset">Where in the row the file's first column goes.</param>
    /// <param name="wanted">By number in the row. The other cells are left alone.</param>
    public IEnumerable<Row> Read(Row row, int offset = 0, Func<int, bool>? wanted = null)
    {
        int[] columns =
        [
            .. Enumerable.Range(0, fields.Length).Where(column => wanted?.Invoke(offset + column) ?? true),
        ];
        int[] numeric = Array.FindAll(columns, c => fields[c].Type != ColumnType.Text);
        int[] textual = Array.FindAll(columns, c => fields[c].Type == ColumnType.Text);
        double[][] numbers = [.. numeric.Select(_ => Array.Empty<double>())];
        for (int g = 0; g < reader.RowGroupCount; g++)
        {
            using ParquetRowGroupReader group = reader.OpenRowGroupReader(g);
            int count = (int)group.RowCount;
            double[] Room(double[] old) => old.Length < count ? new double[count] : old;
            numbers = Guard(() =>
                numeric.Zip(numbers, (c, old) => ReadNumbers(group, fields[c].Field, Room(old))).ToArray()
            );
            string?[][] texts = Guard(() => textual.Select(c => ReadTexts(group, fields[c].Field)).ToArray());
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

    private static ColumnType? TypeOf(DataField field) =>
        Type.GetTypeCode(field.ClrType) switch
        {
            TypeCode.Double or TypeCode.Single or TypeCode.Decimal => ColumnType.Real,
            TypeCode.Boolean or (>= TypeCode.SByte and <= TypeCode.UInt64) => ColumnType.Integer,
            _ => field.ClrType == typeof(string) || field.ClrType == typeof(ReadOnlyMemory<char>)
                ? ColumnType.Text
                : null,
        };

    private static double[] ReadNumbers(ParquetRowGroupReader group, DataField field, double[] into)
    {
        if (field.ClrType == typeof(double) && !field.IsNullable)
        {
            group.ReadAsync(field, into.AsMemory(0, (int)group.RowCount)).Wait();
            return into;
        }

        return Type.GetTypeCode(field.ClrType) switch
        {
            TypeCode.Double => Widen<double>(group, field, into),
            TypeCode.Single => Widen<float>(group, field, into),
            TypeCode.Decimal => Widen<decimal>(group, field, into),
            TypeCode.SByte => Widen<sbyte>(group, field, into),
            TypeCode.Byte => Widen<byte>(group, field, into),
            TypeCode.Int16 => Widen<short>(group, field, into),
            TypeCode.UInt16 => Widen<ushort>(group, field, into),
            TypeCode.Int32 => Widen<int>(group, field, into),
            TypeCode.UInt32 => Widen<uint>(group, field, into),
            TypeCode.Int64 => Widen<long>(group, field, into),
            TypeCode.UInt64 => Widen<ulong>(group, field, into),
            _ => ReadNullable<bool>(group, field, into, value => value ? 1 : 0),
        };
    }

    private static double[] Widen<T>(ParquetRowGroupReader group, DataField field, double[] into)
        where T : struct, INumberBase<T> => ReadNullable<T>(group, field, into, double.CreateChecked);

    /// <summary>A file holds the values that are present side by side, and beside them which rows have one.</summary>
    private static double[] ReadNullable<T>(
        ParquetRowGroupReader group,
        DataField field,
        double[] into,
        Func<T, double> convert
    )
        where T : struct
    {
        T[] present = new T[group.RowCount];
        int[]? defined = field.IsNullable ? new int[group.RowCount] : null;
        group.ReadRawAsync<T>(field, present, defined is null ? (Memory<int>?)null : defined, null).Wait();
        int next = 0;
        for (int row = 0; row < present.Length; row++)
        {
            bool isNull = defined is not null && defined[row] == 0;
            into[row] = isNull ? double.NaN : convert(present[next++]);
        }

        return into;
    }

    private static string?[] ReadTexts(ParquetRowGroupReader group, DataField field)
    {
        var texts = new string?[group.RowCount];
        group.ReadAsync(field, texts.AsMemory()).Wait();
        return texts;
    }

    private bool IsReadable(DataField field) => !field.IsArray && TypeOf(field) is not null && !IsRunLengthFlag(field);

    /// <summary>The library misreads booleans that are stored as runs.</summary>
    private bool IsRunLengthFlag(DataField field)
    {
        if (field.ClrType != typeof(bool))
        {
            return false;
        }

        return reader
            .Metadata!.RowGroups.SelectMany(group => group.Columns)
            .Select(column => column.MetaData)
            .Where(chunk => chunk is { PathInSchema: [var name] } && name == field.Name)
            .Any(chunk => !chunk!.Encodings.Contains(Parquet.Meta.Encoding.PLAIN));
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
