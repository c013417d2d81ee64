using Workflow.Engine.Tables;

namespace Workflow.Files.Arrays;

/// <summary>Items of one size that a file keeps row after row. A vector has one item in each row.</summary>
internal abstract class StoredArray(long rows, long width, int itemSize)
{
    private byte[] held = [];
    private (long Row, int Rows) heldRows;

    public long RowCount => rows;

    public long Width => width;

    public int ItemSize => itemSize;

    public long RowSize => width * itemSize;

    /// <summary>The series that has one number from each row.</summary>
    /// <param name="offset">Its place in a row, in bytes.</param>
    public Series Down(string name, NumberType type, long offset = 0) => new ColumnSeries(name, this, type, offset);

    /// <summary>The series that is one row.</summary>
    public Series Along(string name, NumberType type, long row) => new RowSeries(name, this, type, row);

    /// <summary>The columns of a block ask for the same rows one after another, so the latest are kept.</summary>
    public ReadOnlySpan<byte> ReadRows(long row, int count)
    {
        if (heldRows != (row, count))
        {
            Read(row, count, column: 0, checked((int)width));
            heldRows = (row, count);
        }

        return held;
    }

    /// <summary>Either whole rows, or a stretch of one.</summary>
    protected abstract void Fill(long row, int count, long column, int columns, Span<byte> bytes);

    private ReadOnlySpan<byte> Read(long row, int count, long column, int columns)
    {
        int length = checked(count * columns * itemSize);
        if (held.Length < length)
        {
            held = new byte[length];
        }

        heldRows = default;
        Fill(row, count, column, columns, held.AsSpan(0, length));
        return held;
    }

    private sealed record ColumnSeries(string Name, StoredArray Array, NumberType Type, long Offset)
        : Series(new Column(Name), Array.RowCount)
    {
        public override long BytesPerRow => Array.RowSize;

        public override void Read(long start, Cells into) =>
            Type.Decode(Array.ReadRows(start, into.Count)[(int)Offset..], (int)Array.RowSize, into);
    }

    private sealed record RowSeries(string Name, StoredArray Array, NumberType Type, long Row)
        : Series(new Column(Name), Array.Width)
    {
        public override void Read(long start, Cells into) =>
            Type.Decode(Array.Read(Row, count: 1, start, into.Count), Array.ItemSize, into);
    }
}

/// <summary>An array that lies in a stream as it is.</summary>
internal sealed class StreamArray : StoredArray
{
    private readonly Stream stream;
    private readonly long start;

    /// <param name="name">What messages call the file.</param>
    public StreamArray(Stream stream, string name, long start, long rows, long width, int itemSize)
        : base(rows, width, itemSize)
    {
        this.stream = stream;
        this.start = start;
        bool fits = start >= 0 && rows >= 0 && width >= 0 && (double)rows * width * itemSize <= stream.Length - start;
        if (!fits)
        {
            throw DataFile.Fault(
                name,
                $"it is cut short of the {rows} by {width} values that it announces",
                "Copy or save it again"
            );
        }
    }

    protected override void Fill(long row, int count, long column, int columns, Span<byte> bytes)
    {
        stream.Position = start + row * RowSize + column * ItemSize;
        stream.ReadExactly(bytes);
    }
}
