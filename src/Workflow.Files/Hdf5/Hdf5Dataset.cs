using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;
using Workflow.Engine.Tables;
using Workflow.Files.Arrays;

namespace Workflow.Files.Hdf5;

/// <summary>A dataset of an HDF5 file, as series.</summary>
internal sealed class Hdf5Dataset(NativeDataset dataset, WatchedStream stream, string file)
{
    /// <summary>
    /// Deflate packs no better than 1032 to 1. More data than that were never written, or are not meant.
    /// </summary>
    private const int HighestPacking = 1100;

    private const long SmallDataset = 16 << 20;

    private const long LargestChunkCache = 256 << 20;

    public long[] Shape { get; } = [.. dataset.Space.Dimensions.Select(size => checked((long)size))];

    public long Count => Shape.Aggregate(1L, (count, size) => checked(count * size));

    public bool IsText =>
        dataset.Type.Class is H5DataTypeClass.String
        || (dataset.Type.Class is H5DataTypeClass.VariableLength && dataset.Type.VariableLength.BaseType.Size == 1);

    public bool IsRecords => dataset.Type.Class == H5DataTypeClass.Compound;

    public bool IsReferences => dataset.Type.Class == H5DataTypeClass.Reference;

    /// <summary>Null if its items are no plain numbers.</summary>
    public NumberType? Number => NumberTypeOf(dataset.Type);

    public bool IsVector => Shape.Length > 0 && (Count == 0 || Shape.Contains(Count));

    public NativeDataset Native => dataset;

    public static NumberType? NumberTypeOf(IH5DataType type)
    {
        if (type.Class == H5DataTypeClass.Enumerated)
        {
            return NumberTypeOf(type.Enumeration.BaseType);
        }

        NumberKind? kind = type.Class switch
        {
            H5DataTypeClass.FloatingPoint => NumberKind.Float,
            H5DataTypeClass.FixedPoint => type.FixedPoint.IsSigned ? NumberKind.Signed : NumberKind.Unsigned,
            _ => null,
        };
        NumberType? number = kind is null
            ? null
            : new NumberType(kind.Value, type.Size, Hdf5Internals.IsBigEndian(type));
        return number is { IsKnown: true } ? number : null;
    }

    /// <summary>Of one or two dimensions, or none.</summary>
    public StoredArray Stored()
    {
        RequireStored();
        return new DatasetArray(dataset, stream, Shape);
    }

    /// <summary>For a dataset that <see cref="IsVector"/>, of numbers or text.</summary>
    public Series Vector(string name)
    {
        if (IsText)
        {
            RequireStored();
            return HeldSeries.Of(name, dataset.Read<string[]>());
        }

        if (Count == 0)
        {
            return new ConstantSeries(new Column(name), 0, 0);
        }

        bool isOneSeries = Shape.Length == 0 || (Shape.Length <= 2 && IsVector);
        DataFile.Require(Number is not null && isOneSeries, file, $"its '{dataset.Name}' is no vector of numbers");
        return Shape is [1, _] ? Stored().Along(name, Number!, row: 0) : Stored().Down(name, Number!);
    }

    public SeriesTable Records()
    {
        StoredArray records = Stored();
        ILookup<bool, CompoundMember> members = dataset.Type.Compound.Members.ToLookup(member =>
            NumberTypeOf(member.Type) is not null
        );
        if (!members.Contains(true))
        {
            throw DataFile.Fault(file, $"the records of '{dataset.Name}' hold no numbers", "Name another 'part'");
        }

        var table = new SeriesTable(
            file,
            [.. members[true].Select(member => records.Down(member.Name, NumberTypeOf(member.Type)!, member.Offset))]
        );
        table.NoteLeftOut([.. members[false].Select(member => member.Name)]);
        return table;
    }

    public void RequireStored()
    {
        if (Hdf5Internals.IsStoredElsewhere(dataset))
        {
            throw DataFile.Fault(
                file,
                $"the data of '{dataset.Name}' lie in other files",
                "Load those, or copy the data into this one"
            );
        }

        double most = SmallDataset + (double)HighestPacking * stream.Length;
        bool isChunked = dataset.Layout.Class == H5DataLayoutClass.Chunked;
        double chunk = isChunked
            ? dataset.Layout.Chunks.Take(Shape.Length).Aggregate(1.0, (count, size) => count * size)
            : 0;
        double bytes = Math.Max(Count, chunk) * dataset.Type.Size;
        bool fits = isChunked ? bytes <= most && Count / chunk <= stream.Length : bytes <= stream.Length;
        DataFile.Require(fits, file, $"'{dataset.Name}' announces more values than the file can hold");
    }

    /// <summary>
    /// Room for two chunks of every series, so that none is unpacked twice. The series run along the longer side.
    /// </summary>
    private static double ChunkCacheFor(NativeDataset dataset, long[] shape)
    {
        if (dataset.Layout.Class != H5DataLayoutClass.Chunked)
        {
            return 0;
        }

        double[] chunk = [.. dataset.Layout.Chunks.Take(shape.Length).Select(size => (double)size)];
        double bytes = chunk.Aggregate((double)dataset.Type.Size, (product, size) => product * size);
        int across = Array.IndexOf(shape, shape.Min());
        double chunks = shape.Length == 2 ? Math.Ceiling(shape[across] / chunk[across]) : 1;
        return Math.Max(bytes, Math.Clamp(2 * chunks * bytes, SmallDataset, LargestChunkCache));
    }

    private sealed class DatasetArray(NativeDataset dataset, WatchedStream stream, long[] shape)
        : StoredArray(shape.Length > 0 ? shape[0] : 1, shape.Length > 1 ? shape[1] : 1, dataset.Type.Size)
    {
        private readonly H5DatasetAccess access = new(ChunkCache: new ChunkQueue((long)ChunkCacheFor(dataset, shape)));

        protected override void Fill(long row, int count, long column, int columns, Span<byte> bytes)
        {
            ulong[] starts = [(ulong)row, (ulong)column];
            ulong[] sizes = [(ulong)count, (ulong)columns];
            int rank = shape.Length;
            stream.BeginPiece();
            dataset.Read(access, bytes, rank == 0 ? null : new HyperslabSelection(rank, starts[..rank], sizes[..rank]));
        }
    }
}
