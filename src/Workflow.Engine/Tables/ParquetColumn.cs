using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using Parquet;
using Parquet.Meta;
using Parquet.Schema;
using Workflow.Numerics;
using Encoding = Parquet.Meta.Encoding;
using Type = System.Type;

namespace Workflow.Engine.Tables;

/// <summary>Reads one flat column of a Parquet file as doubles or as text.</summary>
/// <param name="stored">What the file said of the column, before <see cref="StoredAs.Simplify"/>.</param>
internal sealed class ParquetColumn(DataField dataField, StoredAs stored)
{
    private double[] numbers = [];

    public DataField Field => dataField;

    /// <summary>Null if it is neither numbers nor text.</summary>
    public ColumnType? Kind =>
        Type.GetTypeCode(dataField.ClrType) switch
        {
            _ when stored.IsHalf || stored.DecimalScale is not null => ColumnType.Real,
            TypeCode.Double or TypeCode.Single => ColumnType.Real,
            TypeCode.Boolean or (>= TypeCode.SByte and <= TypeCode.UInt64) => ColumnType.Integer,
            _ when dataField.ClrType == typeof(string) || dataField.ClrType == typeof(ReadOnlyMemory<char>) =>
                ColumnType.Text,
            _ => null,
        };

    /// <summary>The numbers of the latest row group.</summary>
    public double[] Numbers => numbers;

    /// <summary>Its texts, or the digits of its long integers; null if it has none.</summary>
    public string?[]? Texts { get; private set; }

    /// <summary>The library misreads booleans that are stored as runs, and byte arrays whose bytes are split.</summary>
    public bool IsMisread(IReadOnlyCollection<Encoding> encodings) =>
        dataField.ClrType == typeof(bool)
            ? !encodings.Contains(Encoding.PLAIN)
            : stored.IsBytes && encodings.Contains(Encoding.BYTE_STREAM_SPLIT);

    public void Read(ParquetRowGroupReader group)
    {
        int count = checked((int)group.RowCount);
        if (Kind == ColumnType.Text)
        {
            Texts = new string?[count];
            group.ReadAsync(dataField, Texts.AsMemory()).Wait();
            return;
        }

        Texts = null;
        if (numbers.Length < count)
        {
            numbers = new double[count];
        }

        if (dataField.ClrType == typeof(double) && !dataField.IsNullable)
        {
            group.ReadAsync(dataField, numbers.AsMemory(0, count)).Wait();
        }
        else
        {
            Convert(group);
        }
    }

    /// <summary>From the group of remainders that follows the one just read. See <see cref="TableWriter"/>.</summary>
    public void ReadRemainders(ParquetRowGroupReader group)
    {
        var remainders = new double[group.RowCount];
        group.ReadAsync(dataField, remainders.AsMemory()).Wait();
        for (int row = 0; row < remainders.Length; row++)
        {
            if (!double.IsNaN(remainders[row]))
            {
                KeepDigits((Int128)numbers[row] + (Int128)remainders[row], row);
            }
        }
    }

    private void Convert(ParquetRowGroupReader group)
    {
        switch (Type.GetTypeCode(dataField.ClrType))
        {
            case TypeCode.Double:
                ReadPresent<double>(group, (value, _) => value);
                break;
            case TypeCode.Single:
                ReadPresent<float>(group, (value, _) => value);
                break;
            case TypeCode.Boolean:
                ReadPresent<bool>(group, (value, _) => value ? 1 : 0);
                break;
            case TypeCode.Int32:
                ReadPresent<int>(group, (value, row) => FromWhole(value, row));
                break;
            case TypeCode.UInt32:
                ReadPresent<uint>(group, (value, _) => value);
                break;
            case TypeCode.Int64:
                ReadPresent<long>(group, (value, row) => FromWhole(value, row));
                break;
            case TypeCode.UInt64:
                ReadPresent<ulong>(group, (value, row) => FromWhole(value, row));
                break;
            default:
                ReadPresent<ReadOnlyMemory<byte>>(group, FromBytes);
                break;
        }
    }

    private double FromBytes(ReadOnlyMemory<byte> bytes, int row) =>
        stored.IsHalf
            ? (double)BinaryPrimitives.ReadHalfLittleEndian(bytes.Span)
            : FromWhole((Int128)new BigInteger(bytes.Span, isBigEndian: true), row);

    /// <summary>A decimal is stored as the whole number of its digits.</summary>
    private double FromWhole(Int128 value, int row)
    {
        if (stored.DecimalScale > 0 || value < long.MinValue || value > ulong.MaxValue)
        {
            return Numerics.Numbers.Parse(
                string.Create(CultureInfo.InvariantCulture, $"{value}e-{stored.DecimalScale}")
            );
        }

        KeepDigits(value, row);
        return LongIntegers.Nearest(value);
    }

    private void KeepDigits(Int128 value, int row)
    {
        if (LongIntegers.DigitsOf(value) is { } digits)
        {
            Texts ??= new string?[numbers.Length];
            Texts[row] = digits;
        }
    }

    /// <summary>A file holds the values that are present side by side, and beside them which rows have one.</summary>
    private void ReadPresent<T>(ParquetRowGroupReader group, Func<T, int, double> convert)
        where T : struct
    {
        T[] present = new T[group.RowCount];
        int[]? defined = dataField.IsNullable ? new int[group.RowCount] : null;
        group.ReadRawAsync<T>(dataField, present, defined is null ? (Memory<int>?)null : defined, null).Wait();
        int next = 0;
        for (int row = 0; row < present.Length; row++)
        {
            bool isNull = defined is not null && defined[row] == 0;
            numbers[row] = isNull ? double.NaN : convert(present[next++], row);
        }
    }
}

/// <summary>What a column's annotations say, where we convert it ourselves.</summary>
internal readonly record struct StoredAs(bool IsBytes, bool IsHalf, int? DecimalScale)
{
    /// <summary>
    /// Takes away the annotations that the library refuses (float16), or decodes only in some encodings (decimals and
    /// small integers). It then gives us the values as they are stored.
    /// </summary>
    public static StoredAs Simplify(SchemaElement element)
    {
        bool isHalf = element.LogicalType?.FLOAT16 is not null;
        bool isDecimal = element.LogicalType?.DECIMAL is not null || element.ConvertedType == ConvertedType.DECIMAL;
        bool isSmall =
            element.LogicalType?.INTEGER?.BitWidth < 32
            || element.ConvertedType
                is ConvertedType.INT_8
                    or ConvertedType.INT_16
                    or ConvertedType.UINT_8
                    or ConvertedType.UINT_16;
        int? scale = isDecimal ? element.LogicalType?.DECIMAL?.Scale ?? element.Scale ?? 0 : null;
        if (isHalf || isDecimal || isSmall)
        {
            element.LogicalType = null;
            element.ConvertedType = null;
        }

        return new StoredAs(element.Type == Parquet.Meta.Type.FIXED_LEN_BYTE_ARRAY, isHalf, scale);
    }
}
