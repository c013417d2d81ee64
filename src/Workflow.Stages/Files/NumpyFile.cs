using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;
using Workflow.Engine.Tables;

namespace Workflow.Stages.Files;

/// <summary>NumPy's .npy, versions 1 to 3: a vector, a matrix in either order, or a vector of records with numeric fields.</summary>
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
        using FileStream stream = File.OpenRead(this.path = path);
        string header = ReadHeader(stream) ?? throw Fault(name, "it does not begin as an .npy file does", "Save it again with numpy.save");
        dataStart = stream.Position;
        byColumn = header.Contains("'fortran_order': True", StringComparison.Ordinal);
        long[] shape = [.. ShapePattern().Match(header).Groups["size"].Captures.Select(size => long.Parse(size.Value, CultureInfo.InvariantCulture))];
        Field[] record = [.. TypePattern().Match(header) is { Success: true } type ? type.Groups["type"].Captures.Select((code, n) => FieldOf(type.Groups["name"].Captures.ElementAtOrDefault(n)?.Value ?? "", code.Value)) : []];
        if (record.Length == 0 || shape.Length is 0 or > 2 || (shape.Length == 2 && record[0].Name.Length > 0))
        {
            throw Fault(name, $"its array is no table of plain numbers ({header.Trim()})", "Save a vector or a matrix of real numbers");
        }

        if (shape is [var rows, var columns] && columns != width && (rows == width || rows == 1))
        {
            shape = [columns, rows];
            byColumn = !byColumn;
        }

        count = shape[0];
        byColumn = byColumn && shape.Length == 2;
        fields = shape.Length == 1 ? record
            : shape[1] is > 0 and <= MostColumns ? [.. Enumerable.Repeat(record[0], (int)shape[1])]
            : throw Fault(name, $"its array has {shape[1]} columns", "If its rows are the series, name each of them under 'columns'");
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
        Enumerable.Range(0, fields.Length).ToList().ForEach(n => offsets[n + 1] = offsets[n] + fields[n].Size);
        int rowLength = offsets[^1];
        var row = new Row(fields.Length);
        int perBlock = Math.Max(1, BlockLength / rowLength);
        var block = new byte[perBlock * rowLength];
        for (Number = 0; Number < count;)
        {
            // A block keeps the file's order: row after row, or a stretch of each column.
            int rows = (int)Math.Min(perBlock, count - Number);
            foreach ((int offset, int length) in byColumn ? wanted.Select(column => (offsets[column], fields[column].Size)) : [(0, rowLength)])
            {
                stream.Position = dataStart + offset * count + Number * length;
                stream.ReadExactly(block, offset * perBlock, rows * length);
            }

            for (int n = 0; n < rows; n++)
            {
                foreach (int column in wanted)
                {
                    row.Numbers[column] = fields[column].Read(block.AsSpan(byColumn ? offsets[column] * perBlock + n * fields[column].Size : n * rowLength + offsets[column]));
                }

                Number++;
                yield return row;
            }
        }
    }

    private static string? ReadHeader(FileStream stream)
    {
        Span<byte> start = stackalloc byte[12];
        if (stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false) < start.Length || !start.StartsWith(Magic))
        {
            return null;
        }

        (stream.Position, uint length) = start[6] == 1 ? (10, BinaryPrimitives.ReadUInt16LittleEndian(start[8..])) : (12, BinaryPrimitives.ReadUInt32LittleEndian(start[8..]));
        var text = new byte[Math.Min(length, BlockLength)];
        return stream.ReadAtLeast(text, text.Length, throwOnEndOfStream: false) < length ? null : (start[6] < 3 ? Encoding.Latin1 : Encoding.UTF8).GetString(text);
    }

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
            _ => throw Fault(Name, $"its array has the type {type}, which is no real number", "Save it with .astype(float)"),
        };
        return new Field(name, type[2] - '0', type[0] == (BitConverter.IsLittleEndian ? '>' : '<'), decode);
    }

    [GeneratedRegex(@"'shape': \(((?<size>[0-9]{1,18})L?,? ?)*\)")]
    private static partial Regex ShapePattern();

    [GeneratedRegex(@"'descr': ('(?<type>[^']+)'|\[(\('(?<name>[^']*)', '(?<type>[^']+)'\),? ?)+\])")]
    private static partial Regex TypePattern();

    private sealed record Field(string Name, int Size, bool IsReversed, Decoder Decode)
    {
        public double Read(Span<byte> bytes)
        {
            bytes[..(IsReversed ? Size : 0)].Reverse();
            return Decode(bytes);
        }
    }
}
