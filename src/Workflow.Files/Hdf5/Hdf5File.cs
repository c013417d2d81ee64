using System.Globalization;
using System.Runtime.InteropServices;
using PureHDF;
using PureHDF.VOL.Native;
using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;
using Workflow.Files.Arrays;
using Workflow.Files.Formats;
using Workflow.Numerics;

namespace Workflow.Files.Hdf5;

/// <summary>
/// An HDF5 file's groups and datasets, by their paths. NWB and MATLAB's -v7.3 are HDF5 with rules of their own.
/// </summary>
internal sealed class Hdf5File
{
    private readonly WatchedStream stream;

    private Hdf5File(WatchedStream stream, string name)
    {
        this.stream = stream;
        Name = name;
        Root = H5File.Open(stream, leaveOpen: true);
    }

    public string Name { get; }

    public NativeFile Root { get; }

    private static ReadOnlySpan<byte> Signature => [0x89, (byte)'H', (byte)'D', (byte)'F', 0x0D, 0x0A, 0x1A, 0x0A];

    /// <summary>It stands at 0, or behind a user block of 512, 1024, 2048 or more bytes.</summary>
    public static int? SignatureIn(ReadOnlySpan<byte> start)
    {
        for (int at = 0; at < start.Length; at = Math.Max(512, 2 * at))
        {
            if (start[at..].StartsWith(Signature))
            {
                return at;
            }
        }

        return null;
    }

    public static PartedFile Open(Stream stream, string name, int signature, bool isMatlab)
    {
        RequireWhole(stream, name, signature);
        var file = new Hdf5File(new WatchedStream(stream), name);
        List<FilePart> parts = file.Root.AttributeExists("nwb_version")
            ? new NwbFile(file).Parts()
            :
            [
                .. file.Walk(_ => true)
                    .Select(member =>
                        isMatlab ? file.VariableAt(member.Path, member.Member) : file.PartAt(member.Path, member.Member)
                    )
                    .OfType<FilePart>(),
            ];
        var parted = new PartedFile(name, parts)
        {
            Unlisted = path => file.Root.LinkExists(path) ? file.PartAt(path, file.Root.Get(path)) : null,
        };
        parted.Resources.Add(file.Root);
        return parted;
    }

    public static string LastStep(string path) => path[(path.LastIndexOf('/') + 1)..];

    public static string? TextOf(IH5Object owner, string attribute)
    {
        bool isText =
            owner.AttributeExists(attribute)
            && owner.Attribute(attribute).Type.Class is H5DataTypeClass.String or H5DataTypeClass.VariableLength;
        return isText ? owner.Attribute(attribute).Read<string[]>().FirstOrDefault() : null;
    }

    /// <summary>A float of four bytes is taken as the decimal that was typed.</summary>
    public static double? NumberOf(IH5Object owner, string attribute)
    {
        if (
            !owner.AttributeExists(attribute)
            || Hdf5Dataset.NumberTypeOf(owner.Attribute(attribute).Type) is not { } type
        )
        {
            return null;
        }

        var value = new Cells(1);
        IH5Attribute stored = owner.Attribute(attribute);
        ReadOnlySpan<byte> bytes = type.Size switch
        {
            1 => stored.Read<byte[]>(),
            2 => MemoryMarshal.AsBytes<short>(stored.Read<short[]>()),
            4 => MemoryMarshal.AsBytes<int>(stored.Read<int[]>()),
            _ => MemoryMarshal.AsBytes<long>(stored.Read<long[]>()),
        };
        type.Decode(bytes, type.Size, value);
        bool isSingle = type is { Kind: NumberKind.Float, Size: 4 } && double.IsFinite(value.Numbers[0]);
        return isSingle
            ? Numbers.Parse(((float)value.Numbers[0]).ToString("R", CultureInfo.InvariantCulture))
            : value.Numbers[0];
    }

    /// <summary>
    /// Every member, depth first. A group that is linked twice is entered once. MATLAB keeps its own in "#refs#".
    /// </summary>
    /// <param name="enters">Whether to look within a group.</param>
    public IEnumerable<(string Path, IH5Object Member)> Walk(Func<IH5Group, bool> enters)
    {
        HashSet<ulong> entered = [Hdf5Internals.AddressOf(Root)];
        IEnumerable<(string, IH5Object)> Within(IH5Group group, string prefix)
        {
            stream.BeginPiece();
            foreach (
                IH5Object member in group
                    .Children()
                    .Where(member => !member.Name.StartsWith('#'))
                    .OrderBy(member => member.Name, StringComparer.Ordinal)
            )
            {
                yield return (prefix + member.Name, member);
                if (member is not NativeGroup child || !IsHere(child) || !enters(child))
                {
                    continue;
                }

                bool isNew = entered.Add(Hdf5Internals.AddressOf(child));
                if (isNew)
                {
                    foreach ((string, IH5Object) inner in Within(child, $"{prefix}{member.Name}/"))
                    {
                        yield return inner;
                    }
                }
            }
        }

        return Within(Root, "");
    }

    public bool IsHere(IH5Object member) => member is NativeObject native && Hdf5Internals.LiesIn(native, Root);

    /// <summary>Null if the group has none of that name.</summary>
    public Hdf5Dataset? DatasetIn(IH5Group group, string name)
    {
        IH5Object? member = group.LinkExists(name) ? group.Get(name) : null;
        if (member is not null && !IsHere(member))
        {
            throw DataFile.Fault(Name, $"its '{group.Name}/{name}' lies in another file", "Load that file");
        }

        return member is NativeDataset dataset ? new Hdf5Dataset(dataset, stream, Name) : null;
    }

    /// <summary>The superblock says where the file ends, after the base address and one more.</summary>
    private static void RequireWhole(Stream stream, string name, int signature)
    {
        Header block = Header.Read(stream, name, signature, 56);
        int version = block.Int16(8) & 0xFF;
        int addressSize = block.Int16(version < 2 ? 13 : 9) & 0xFF;
        int at = (version < 2 ? 24 + 4 * version : 12) + 2 * addressSize;
        long end = addressSize switch
        {
            8 => block.Int64(at),
            4 => block.UInt32(at),
            _ => 0,
        };
        DataFile.Require(end <= stream.Length, name, $"it announces {end} bytes, and has {stream.Length}");
    }

    /// <summary>Null for a group.</summary>
    private FilePart? PartAt(string path, IH5Object member, bool isByColumn = false)
    {
        if (!IsHere(member))
        {
            return new FilePart(path, "a link to another file, or to nothing", Open: null);
        }

        if (member is not NativeDataset native)
        {
            return null;
        }

        var dataset = new Hdf5Dataset(native, stream, Name);
        string variable = LastStep(path);
        string contents = ArrayLayout.Describe(isByColumn ? [.. dataset.Shape.Reverse()] : dataset.Shape);
        DataFile Vector(ReadOptions _) =>
            new SeriesTable(
                Name,
                [dataset.Vector(variable).Measured(TextOf(native, "unit") ?? TextOf(native, "units"))]
            );

        DataFile Matrix(ReadOptions options) =>
            ArrayLayout.Table(Name, variable, dataset.Stored(), dataset.Number!, isByColumn, options);

        return dataset switch
        {
            { IsText: true } => new FilePart(path, "text", dataset.Shape.Length == 1 ? Vector : null),
            { IsRecords: true, Shape: [var count] } => new FilePart(path, Wording.Count(count, "record"), _ =>
                dataset.Records()
            ),
            { Number: null } => new FilePart(path, "no plain numbers", Open: null),
            { Shape.Length: 0 or > 2 } => new FilePart(path, contents, Open: null),
            _ => new FilePart(path, contents, dataset.IsVector ? Vector : Matrix),
        };
    }

    /// <summary>MATLAB writes text as numbers, an empty array as its size, and cells as references.</summary>
    private FilePart? VariableAt(string path, IH5Object member)
    {
        path = path.Replace('/', '.');
        string? type = IsHere(member) ? TextOf(member, "MATLAB_class") : null;
        if (member is not NativeDataset native)
        {
            return member is IH5Group && type is not (null or "struct")
                ? new FilePart(path, "a sparse matrix or an object", Open: null)
                : null;
        }

        if (type == "cell" && VectorsIn(new Hdf5Dataset(native, stream, Name)) is { } vectors)
        {
            return MatlabFile.CellsAsPart(Name, path, vectors);
        }

        if (!IsMatlabNumbers(native))
        {
            return new FilePart(path, type == "char" ? "text" : "no plain numbers", Open: null);
        }

        FilePart? part = native.AttributeExists("MATLAB_empty")
            ? new FilePart(path, ArrayLayout.Describe([0]), _ => new SeriesTable(
                Name,
                [new ConstantSeries(new Column(native.Name), 0, 0)]
            ))
            : PartAt(native.Name, native, isByColumn: true);
        return part! with { Name = path };
    }

    private static bool IsMatlabNumbers(NativeDataset dataset) =>
        TextOf(dataset, "MATLAB_class") is { } type
        && (
            type is "double" or "single" or "logical" || type.TrimStart('u').StartsWith("int", StringComparison.Ordinal)
        );

    /// <summary>Null unless every cell holds a vector.</summary>
    private Series[]? VectorsIn(Hdf5Dataset cells)
    {
        if (!cells.IsReferences)
        {
            return null;
        }

        cells.RequireStored();
        List<Series> vectors = [];
        foreach (NativeObjectReference1 reference in cells.Native.Read<NativeObjectReference1[]>())
        {
            if (Root.Get(reference) is not NativeDataset native || !IsMatlabNumbers(native))
            {
                return null;
            }

            var dataset = new Hdf5Dataset(native, stream, Name);
            if (native.AttributeExists("MATLAB_empty"))
            {
                vectors.Add(new ConstantSeries(new Column(""), 0, 0));
            }
            else if (dataset is { IsVector: true, Number: not null, Shape.Length: <= 2 })
            {
                vectors.Add(dataset.Vector(""));
            }
            else
            {
                return null;
            }
        }

        return [.. vectors];
    }
}
