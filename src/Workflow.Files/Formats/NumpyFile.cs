using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using Workflow.Expressions.Diagnostics;
using Workflow.Files.Arrays;

namespace Workflow.Files.Formats;

/// <summary>
/// NumPy's .npy, versions 1 to 3: a vector, a matrix in either order, or a vector of records. See numpy.lib.format.
/// </summary>
internal sealed partial class NumpyFile
{
    private const int LongestHeader = 1 << 20;

    private readonly Stream stream;
    private readonly string name;
    private readonly string header;
    private readonly long dataStart;
    private readonly long[] shape;

    public NumpyFile(Stream stream, string name)
    {
        this.stream = stream;
        this.name = name;
        header = ReadHeader(stream)
            ?? throw DataFile.Fault(name, "it does not begin as an .npy file does", "Save it again with numpy.save");
        dataStart = stream.Position;
        CaptureCollection sizes = ShapePattern().Match(header).Groups["size"].Captures;
        shape = [.. sizes.Select(size => long.Parse(size.Value, CultureInfo.InvariantCulture))];
    }

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    /// <summary>An .npz is a zip of .npy files.</summary>
    public static PartedFile OpenArchive(ZipArchive zip, string name)
    {
        List<FilePart> parts = [];
        List<IDisposable> streams = [];
        foreach (
            ZipArchiveEntry entry in zip.Entries.Where(entry => entry.Name.EndsWith(".npy", StringComparison.Ordinal))
        )
        {
            var stream = new UnpackedStream(name, entry.Open, entry.Length, entry.Crc32);
            streams.Add(stream);
            parts.Add(new NumpyFile(stream, name).AsPart(entry.FullName[..^".npy".Length]));
        }

        var file = new PartedFile(name, parts);
        file.Resources.AddRange(streams);
        return file;
    }

    /// <param name="variable">What its columns are named after; may be empty.</param>
    public SeriesTable Table(string variable, ReadOptions options)
    {
        GroupCollection found = TypePattern().Match(header).Groups;
        bool isRecord = found["name"].Success;
        if (!found["type"].Success || shape.Length is 0 or > 2 || (shape.Length == 2 && isRecord))
        {
            throw DataFile.Fault(
                name,
                $"its array is no table of plain numbers ({header.Trim()})",
                "Save a vector or a matrix of real numbers"
            );
        }

        if (isRecord)
        {
            return Records([
                .. found["name"].Captures.Zip(found["type"].Captures, (field, type) => (field.Value, type.Value)),
            ]);
        }

        NumberType number = NumberTypeOf(found["type"].Value) ?? throw NoNumber(found["type"].Value);
        if (shape.Length == 1)
        {
            return new SeriesTable(name, [Array(shape[0], 1, number.Size).Down(variable, number)]);
        }

        bool isByColumn = header.Contains("'fortran_order': True", StringComparison.Ordinal);
        StreamArray matrix = isByColumn
            ? Array(shape[1], shape[0], number.Size)
            : Array(shape[0], shape[1], number.Size);
        return ArrayLayout.Table(name, variable, matrix, number, isByColumn, options);
    }

    /// <summary>
    /// After the magic come the version (2 bytes), the header's length (2 bytes in version 1, later 4) and the header,
    /// which from version 3 on is UTF-8.
    /// </summary>
    private static string? ReadHeader(Stream stream)
    {
        Span<byte> start = stackalloc byte[8];
        int read = stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        if (read < start.Length || !start.StartsWith(Magic))
        {
            return null;
        }

        int version = start[6];
        using var reader = new BinaryReader(stream, Encoding.Latin1, leaveOpen: true);
        uint length = version == 1 ? reader.ReadUInt16() : reader.ReadUInt32();
        byte[] text = reader.ReadBytes((int)Math.Min(length, LongestHeader));
        Encoding encoding = version < 3 ? Encoding.Latin1 : Encoding.UTF8;
        return text.Length < length ? null : encoding.GetString(text);
    }

    /// <param name="type">The byte order, the kind and the size, as in "&lt;f8".</param>
    private static NumberType? NumberTypeOf(string type)
    {
        if (type is not [var order, var kind and ('f' or 'i' or 'u' or 'b'), var size])
        {
            return null;
        }

        NumberKind known = kind switch
        {
            'f' => NumberKind.Float,
            'i' => NumberKind.Signed,
            _ => NumberKind.Unsigned,
        };
        var number = new NumberType(known, size - '0', IsBigEndian: order == '>');
        return number.IsKnown ? number : null;
    }

    [GeneratedRegex(@"'shape': \(((?<size>[0-9]{1,18})L?,? ?)*\)")]
    private static partial Regex ShapePattern();

    [GeneratedRegex(@"'descr': ('(?<type>[^']+)'|\[(\('(?<name>[^']*)', '(?<type>[^']+)'\),? ?)+\])")]
    private static partial Regex TypePattern();

    [GeneratedRegex("^[<>|=](?<kind>[VSUMmcf])(?<size>[0-9]{1,6})")]
    private static partial Regex OtherTypePattern();

    private FilePart AsPart(string variable)
    {
        GroupCollection found = TypePattern().Match(header).Groups;
        bool isRecord = found["name"].Success;
        if (!isRecord && NumberTypeOf(found["type"].Value) is null)
        {
            return new FilePart(variable, $"of the type {found["type"].Value}", Open: null);
        }

        string contents =
            isRecord && shape.Length == 1 ? Wording.Count(shape[0], "record") : ArrayLayout.Describe(shape);
        return new FilePart(variable, contents, shape.Length is 1 or 2 ? options => Table(variable, options) : null);
    }

    /// <summary>
    /// Padding is a field without a name, of the type V. Other fields that are no numbers are named and left out.
    /// </summary>
    private SeriesTable Records((string Name, string Type)[] fields)
    {
        int SizeOf(string type)
        {
            Match other = OtherTypePattern().Match(type);
            int bytesPerCharacter = other.Groups["kind"].Value == "U" ? 4 : 1;
            return NumberTypeOf(type)?.Size
                ?? (
                    other.Success
                        ? bytesPerCharacter * int.Parse(other.Groups["size"].Value, CultureInfo.InvariantCulture)
                        : throw NoNumber(type)
                );
        }

        StreamArray records = Array(shape[0], 1, fields.Sum(field => SizeOf(field.Type)));
        List<Series> series = [];
        List<string> leftOut = [];
        int offset = 0;
        foreach ((string field, string type) in fields)
        {
            if (NumberTypeOf(type) is { } number)
            {
                series.Add(records.Down(field, number, offset));
            }
            else if (field.Length > 0)
            {
                leftOut.Add(field);
            }

            offset += SizeOf(type);
        }

        SeriesTable table = series.Count > 0 ? new SeriesTable(name, [.. series]) : throw NoNumber(fields[0].Type);
        table.NoteLeftOut(leftOut);
        return table;
    }

    private StreamArray Array(long rows, long width, int itemSize) =>
        new(stream, name, dataStart, rows, width, itemSize);

    private InvalidDataException NoNumber(string type) =>
        DataFile.Fault(name, $"its array has the type {type}, which is no real number", "Save it with .astype(float)");
}
