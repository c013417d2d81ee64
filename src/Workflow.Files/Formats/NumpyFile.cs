using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;
using Workflow.Engine.Tables;

namespace Workflow.Files.Formats;

/// <summary>
/// NumPy's .npy, versions 1 to 3: a vector, a matrix in either order, or a vector of records with numeric fields.
/// </summary>
internal sealed partial class NumpyFile : DataFile
{
    private const int BlockLength = 1 << 20;
    private const int MostColumns = 100_000;

    private readonly string path;
    private readonly Field[] fields;
    private readonly long dataStart;
    private readonly long count;
    private readonly bool byColumn;

    /// <param name="width">How many columns the user names. It tells whether a matrix lies on its side.</param>
    public NumpyFile(string path, string name, int width)
        : base(name)
    {
        this.path = path;
        using FileStream stream = File.OpenRead(path);
        string header = ReadHeader(stream)
            ?? throw Fault(name, "it does not begin as an .npy file does", "Save it again with numpy.save");
        dataStart = stream.Position;
        long[] shape = ShapeIn(header);
        Field[] record = FieldsIn(header);
        bool isMatrix = shape.Length == 2;
        if (record.Length == 0 || shape.Length is 0 or > 2 || (isMatrix && record[0].Name.Length > 0))
        {
            throw Fault(
                name,
                $"its array is no table of plain numbers ({header.Trim()})",
                "Save a vector or a matrix of real numbers"
            );
        }

        count = shape[0];
        fields = record;
        if (isMatrix)
        {
            bool isTransposed = shape[1] != width && (shape[0] == width || shape[0] == 1);
            bool isFortranOrder = header.Contains("'fortran_order': True", StringComparison.Ordinal);
            long columns = isTransposed ? shape[0] : shape[1];
            if (columns is 0 or > MostColumns)
            {
                throw Fault(
                    name,
                    $"its array has {columns} columns",
                    "If its rows are the series, name each of them under 'columns'"
                );
            }

            count = isTransposed ? shape[1] : shape[0];
            byColumn = isFortranOrder != isTransposed;
            fields = [.. Enumerable.Repeat(record[0], (int)columns)];
        }

        if ((stream.Length - dataStart) / fields.Sum(field => field.Size) < count)
        {
            throw Fault(name, $"it is cut short of the {count} rows that it announces", "Copy or save it again");
        }
    }

    private delegate double Decoder(ReadOnlySpan<byte> bytes);

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public override IReadOnlyList<Column> Columns => [.. fields.Select(cell => new Column(cell.Name))];

    public override IEnumerable<Row> Rows(int[] wanted)
    {
        using FileStream stream = File.OpenRead(path);
        var offsets = new int[fields.Length + 1];
        for (int n = 0; n < fields.Length; n++)
        {
            offsets[n + 1] = offsets[n] + fields[n].Size;
        }

        int rowLength = offsets[^1];
        var row = new Row(fields.Length);
        int perBlock = Math.Max(1, BlockLength / rowLength);
        var block = new byte[perBlock * rowLength];

        // A block keeps the file's order: row after row, or a stretch of each column.
        (int Offset, int Length)[] stretches = byColumn
            ? [.. wanted.Select(column => (offsets[column], fields[column].Size))]
            : [(0, rowLength)];
        RowNumber = 0;
        while (RowNumber < count)
        {
            int rows = (int)Math.Min(perBlock, count - RowNumber);
            foreach ((int offset, int length) in stretches)
            {
                stream.Position = dataStart + offset * count + RowNumber * length;
                stream.ReadExactly(block, offset * perBlock, rows * length);
            }

            for (int n = 0; n < rows; n++)
            {
                foreach (int column in wanted)
                {
                    int at = byColumn
                        ? offsets[column] * perBlock + n * fields[column].Size
                        : n * rowLength + offsets[column];
                    row.Numbers[column] = fields[column].Read(block.AsSpan(at));
                }

                RowNumber++;
                yield return row;
            }
        }
    }

    /// <summary>
    /// After the magic come the version (2 bytes), the header's length (2 bytes in version 1, later 4) and the header,
    /// which from version 3 on is UTF-8. See numpy.lib.format.
    /// </summary>
    private static string? ReadHeader(FileStream stream)
    {
        Span<byte> start = stackalloc byte[12];
        int read = stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        if (read < start.Length || !start.StartsWith(Magic))
        {
            return null;
        }

        int version = start[6];
        uint length =
            version == 1
                ? BinaryPrimitives.ReadUInt16LittleEndian(start[8..])
                : BinaryPrimitives.ReadUInt32LittleEndian(start[8..]);
        stream.Position = version == 1 ? 10 : 12;
        var text = new byte[Math.Min(length, BlockLength)];
        read = stream.ReadAtLeast(text, text.Length, throwOnEndOfStream: false);
        Encoding encoding = version < 3 ? Encoding.Latin1 : Encoding.UTF8;
        return read < length ? null : encoding.GetString(text);
    }

    private static long[] ShapeIn(string header)
    {
        CaptureCollection sizes = ShapePattern().Match(header).Groups["size"].Captures;
        return [.. sizes.Select(size => long.Parse(size.Value, CultureInfo.InvariantCulture))];
    }

    /// <summary>One without a name for a plain array; none if the type cannot be read.</summary>
    private Field[] FieldsIn(string header)
    {
        GroupCollection found = TypePattern().Match(header).Groups;
        CaptureCollection names = found["name"].Captures;
        return
        [
            .. found["type"].Captures.Select((type, n) => FieldOf(n < names.Count ? names[n].Value : "", type.Value)),
        ];
    }

    /// <param name="type">The byte order, the kind and the size, as in "&lt;f8".</param>
    private Field FieldOf(string name, string type)
    {
        Decoder decode = type[1..] switch
        {
            "f8" => MemoryMarshal.Read<double>,
            "f4" => bytes => MemoryMarshal.Read<float>(bytes),
            "f2" => bytes => (double)MemoryMarshal.Read<Half>(bytes),
            "i8" => bytes => MemoryMarshal.Read<long>(bytes),
            "i4" => bytes => MemoryMarshal.Read<int>(bytes),
            "i2" => bytes => MemoryMarshal.Read<short>(bytes),
            "i1" => bytes => (sbyte)bytes[0],
            "u8" => bytes => MemoryMarshal.Read<ulong>(bytes),
            "u4" => bytes => MemoryMarshal.Read<uint>(bytes),
            "u2" => bytes => MemoryMarshal.Read<ushort>(bytes),
            "u1" or "b1" => bytes => bytes[0],
            _ => throw Fault(
                Name,
                $"its array has the type {type}, which is no real number",
                "Save it with .astype(float)"
            ),
        };
        char otherOrder = BitConverter.IsLittleEndian ? '>' : '<';
        return new Field(name, Size: type[2] - '0', IsReversed: type[0] == otherOrder, decode);
    }

    [GeneratedRegex(@"'shape': \(((?<size>[0-9]{1,18})L?,? ?)*\)")]
    private static partial Regex ShapePattern();

    [GeneratedRegex(@"'descr': ('(?<type>[^']+)'|\[(\('(?<name>[^']*)', '(?<type>[^']+)'\),? ?)+\])")]
    private static partial Regex TypePattern();

    private sealed record Field(string Name, int Size, bool IsReversed, Decoder Decode)
    {
        public double Read(Span<byte> bytes)
        {
            if (IsReversed)
            {
                bytes[..Size].Reverse();
            }

            return Decode(bytes);
        }
    }
}
