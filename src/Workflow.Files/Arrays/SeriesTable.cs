using Workflow.Engine.Tables;

namespace Workflow.Files.Arrays;

/// <summary>Series of one length, side by side. They are read a block at a time.</summary>
internal sealed class SeriesTable(string name, Series[] series) : DataFile(name)
{
    private const int BlockBytes = 4 << 20;
    private const int MostBlockRows = 1 << 15;

    public IReadOnlyList<Series> Series => series;

    public override long? Length => series[0].Length;

    /// <summary>Those of its index, if it has one.</summary>
    public IReadOnlyList<Int128>? Units { get; init; }

    public override IReadOnlyList<Column> Columns { get; } = [.. series.Select(one => one.Column)];

    public override IReadOnlyList<Int128>? UnitsIn(int column) => Columns[column].Role == Role.Index ? Units : null;

    /// <summary>For each block, the cells of the wanted columns. They are filled again for the next.</summary>
    public IEnumerable<Cells[]> Blocks(int[] wanted)
    {
        long widest = wanted.Select(column => series[column].BytesPerRow).Append(wanted.Length * sizeof(double)).Max();
        int size = (int)Math.Clamp(BlockBytes / Math.Max(widest, 1), 1, MostBlockRows);
        long length = series[0].Length;
        Cells[] room = [.. wanted.Select(_ => new Cells((int)Math.Min(size, length)))];
        for (long start = 0; start < length; start += size)
        {
            int count = (int)Math.Min(size, length - start);
            Cells Read(Cells cells, int n)
            {
                cells.ClearTexts();
                Cells block = cells.Slice(0, count);
                series[wanted[n]].Read(start, block);
                return block;
            }

            yield return Guard(Name, () => room.Select(Read).ToArray());
        }
    }

    public override IEnumerable<Row> Rows(int[] wanted)
    {
        var row = new Row(series.Length);
        RowNumber = 0;
        foreach (Cells[] block in Blocks(wanted))
        {
            Array.Clear(row.Texts);
            int[] textual = [.. Enumerable.Range(0, wanted.Length).Where(column => block[column].HasTexts)];
            for (int n = 0; n < block[0].Count; n++)
            {
                for (int column = 0; column < wanted.Length; column++)
                {
                    row.Numbers[wanted[column]] = block[column].Numbers[n];
                }

                foreach (int column in textual)
                {
                    row.Texts[wanted[column]] = block[column].TextAt(n);
                }

                RowNumber++;
                yield return row;
            }
        }
    }
}
