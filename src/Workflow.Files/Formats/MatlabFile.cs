using System.IO.Compression;
using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;
using Workflow.Files.Arrays;

namespace Workflow.Files.Formats;

/// <summary>
/// MATLAB's MAT-file of level 5, as 'save' writes it up to -v7. It is a list of elements, each a tag with its type and
/// size and then its bytes. A variable is an element that holds further elements, and may be packed with zlib.
/// </summary>
internal sealed class MatlabFile
{
    private const int HeaderSize = 128;
    private const int TagSize = 8;
    private const int DeepestNesting = 16;

    // Types of elements.
    private const int MatrixElement = 14;
    private const int PackedElement = 15;

    // Classes of arrays, and a bit beside them.
    private const int CellClass = 1;
    private const int StructClass = 2;
    private const int CharClass = 4;
    private const int SparseClass = 5;
    private const int FirstNumericClass = 6;
    private const int LastNumericClass = 15;
    private const int ComplexFlag = 0x800;

    private readonly string name;
    private readonly bool isBigEndian;
    private readonly List<FilePart> parts = [];

    private MatlabFile(string name, bool isBigEndian)
    {
        this.name = name;
        this.isBigEndian = isBigEndian;
    }

    public static PartedFile Open(Stream stream, string name)
    {
        var file = new MatlabFile(name, isBigEndian: Header.Read(stream, name, 0, HeaderSize).Text(126, 2) == "MI");
        List<IDisposable> streams = [];
        long at = HeaderSize;
        while (at < stream.Length)
        {
            Element element = file.ElementAt(stream, at);
            at = element.Type == PackedElement ? element.Start + element.Size : element.Next;
            if (element.Type == PackedElement)
            {
                element = file.Unpack(element);
                streams.Add(element.Stream);
            }

            file.AddVariable(element, path: null, depth: 0);
        }

        var parted = new PartedFile(name, file.parts);
        parted.Resources.AddRange(streams);
        return parted;
    }

    /// <summary>A cell array of vectors has a train in each cell, or with 'dt' a sweep.</summary>
    public static FilePart CellsAsPart(string file, string path, Series[] vectors)
    {
        DataFile Open(ReadOptions options)
        {
            if (!options.HasDt)
            {
                return new MergedTrains(
                    file,
                    [.. vectors.Select((times, n) => new Train(n + 1, times, 0, times.Length))],
                    timeUnit: null
                );
            }

            return new SeriesTable(
                file,
                [
                    new JoinedSeries(new Column(path), vectors),
                    JoinedSeries.SweepNumbers(vectors.Select((sweep, n) => (n + 1.0, sweep.Length))),
                ]
            );
        }

        return new FilePart(path, $"{Wording.Count(vectors.Length, "vector")} in cells", Open);
    }

    /// <summary>
    /// A tag may hold up to four bytes of data itself. Its size then stands in the upper half of its first word.
    /// </summary>
    private Element ElementAt(Stream stream, long at)
    {
        Header tag = Header.Read(stream, name, at, TagSize, isBigEndian);
        uint first = tag.UInt32(0);
        if (first >> 16 != 0)
        {
            DataFile.Require(first >> 16 <= 4, name, "an element has no valid tag");
            return new Element(stream, (int)(first & 0xFFFF), at + 4, first >> 16, at + TagSize) { Tag = tag };
        }

        long size = tag.UInt32(4);
        DataFile.Require(at + TagSize + size <= stream.Length, name, "a variable is longer than the file");
        return new Element(stream, (int)first, at + TagSize, size, at + TagSize + (size + 7) / 8 * 8);
    }

    /// <summary>Never goes back in the stream, which may be packed.</summary>
    private Header Contents(Element element) =>
        element.Tag?.From(4) ?? Header.Read(element.Stream, name, element.Start, element.Size, isBigEndian);

    private Element Unpack(Element packed)
    {
        Stream Open() =>
            new ZLibStream(new StreamSlice(packed.Stream, packed.Start, packed.Size), CompressionMode.Decompress);

        using var peek = new UnpackedStream(name, Open, long.MaxValue);
        Element inner = ElementAt(peek, 0);
        return inner with { Stream = new UnpackedStream(name, Open, inner.Start + inner.Size) };
    }

    /// <param name="path">Null for a variable, which has a name of its own.</param>
    /// <returns>Its numbers, if it is a vector.</returns>
    private Series? AddVariable(Element variable, string? path, int depth)
    {
        DataFile.Require(
            variable.Type == MatrixElement && depth <= DeepestNesting,
            name,
            "a variable has no valid tag"
        );
        if (variable.Size == 0)
        {
            return new ConstantSeries(new Column(""), 0, 0);
        }

        Element flags = ElementAt(variable.Stream, variable.Start);
        int bits = Contents(flags).Int32(0);
        int arrayClass = bits & 0xFF;
        Element dimensions = ElementAt(variable.Stream, flags.Next);
        Header sizes = Contents(dimensions);
        if (arrayClass > LastNumericClass)
        {
            // An object, such as a table, has its name in place of its size.
            parts.Add(new FilePart(path ?? sizes.Text(0, (int)dimensions.Size), "a MATLAB object", Open: null));
            return null;
        }

        long[] shape = [.. Enumerable.Range(0, (int)dimensions.Size / 4).Select(n => (long)sizes.UInt32(4 * n))];
        Element title = ElementAt(variable.Stream, dimensions.Next);
        path ??= Contents(title).Text(0, (int)title.Size);
        long count = shape.Aggregate(1L, (product, size) => checked(product * size));
        switch (arrayClass)
        {
            case StructClass:
                AddFields(variable.Stream, title.Next, path, count, depth);
                return null;
            case CellClass:
                AddCells(variable.Stream, title.Next, path, count, depth);
                return null;
            case >= FirstNumericClass when (bits & ComplexFlag) == 0:
                return AddNumbers(ElementAt(variable.Stream, title.Next), path, shape, count);
            default:
                string contents = arrayClass switch
                {
                    CharClass => "text",
                    SparseClass => "a sparse matrix: save full() of it",
                    >= FirstNumericClass => "complex numbers",
                    _ => "a MATLAB object",
                };
                parts.Add(new FilePart(path, contents, Open: null));
                return null;
        }
    }

    /// <summary>MATLAB stores doubles in a smaller type where that loses nothing.</summary>
    private Series? AddNumbers(Element data, string path, long[] shape, long count)
    {
        // MATLAB keeps what its objects hold in a variable without a name.
        if (path.Length == 0)
        {
            return null;
        }

        NumberType type = data.Type switch
        {
            1 => new(NumberKind.Signed, 1),
            2 => new(NumberKind.Unsigned, 1),
            3 => new(NumberKind.Signed, 2),
            4 => new(NumberKind.Unsigned, 2),
            5 => new(NumberKind.Signed, 4),
            6 => new(NumberKind.Unsigned, 4),
            7 => new(NumberKind.Float, 4),
            9 => new(NumberKind.Float, 8),
            12 => new(NumberKind.Signed, 8),
            13 => new(NumberKind.Unsigned, 8),
            _ => throw DataFile.Damaged(name, $"'{path}' has no type of number"),
        };
        type = type with { IsBigEndian = isBigEndian };
        DataFile.Require(
            shape.Length >= 2 && data.Size == checked(count * type.Size),
            name,
            $"'{path}' is not of the size that it announces"
        );
        string variable = path[(path.LastIndexOf('.') + 1)..];
        StreamArray Stored(long rows, long width) => new(data.Stream, name, data.Start, rows, width, type.Size);

        if (count == 0 || shape.Contains(count))
        {
            Series vector = Stored(count, 1).Down(variable, type);
            parts.Add(new FilePart(path, ArrayLayout.Describe([count]), _ => new SeriesTable(name, [vector])));
            return vector;
        }

        DataFile Open(ReadOptions options) =>
            ArrayLayout.Table(name, variable, Stored(shape[1], shape[0]), type, isByColumn: true, options);

        parts.Add(new FilePart(path, ArrayLayout.Describe(shape), shape.Length == 2 ? Open : null));
        return null;
    }

    private void AddFields(Stream stream, long at, string path, long count, int depth)
    {
        Element longest = ElementAt(stream, at);
        int length = Contents(longest).Int32(0);
        Element list = ElementAt(stream, longest.Next);
        Header names = Contents(list);
        int fields = length > 0 ? (int)list.Size / length : 0;
        at = list.Next;
        for (long n = 0; n < checked(count * fields); n++)
        {
            string owner = count == 1 ? path : $"{path}({n / fields + 1})";
            Element value = ElementAt(stream, at);
            AddVariable(value, $"{owner}.{names.Text((int)(n % fields) * length, length)}", depth + 1);
            at = value.Next;
        }
    }

    private void AddCells(Stream stream, long at, string path, long count, int depth)
    {
        int first = parts.Count;
        List<Series?> vectors = [];
        for (long n = 0; n < count; n++)
        {
            Element cell = ElementAt(stream, at);
            vectors.Add(AddVariable(cell, $"{path}{{{n + 1}}}", depth + 1));
            at = cell.Next;
        }

        if (count > 0 && !vectors.Contains(null))
        {
            parts.RemoveRange(first, parts.Count - first);
            parts.Add(CellsAsPart(name, path, [.. vectors.OfType<Series>()]));
        }
    }

    /// <param name="Next">Where the element after it begins.</param>
    private sealed record Element(Stream Stream, int Type, long Start, long Size, long Next)
    {
        /// <summary>If its data lie within its tag.</summary>
        public Header? Tag { get; init; }
    }
}
