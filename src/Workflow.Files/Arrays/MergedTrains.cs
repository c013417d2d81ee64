using Workflow.Engine.Tables;
using Workflow.Numerics;

namespace Workflow.Files.Arrays;

/// <summary>One unit's spike times: a stretch of a series.</summary>
internal sealed record Train(Int128 Unit, Series Times, long Start, long End);

/// <summary>
/// Trains that are stored one after another, as rows in the order of time. Only a piece of each is held.
/// </summary>
internal sealed class MergedTrains(string name, Train[] trains, string? timeUnit) : DataFile(name)
{
    public static readonly Column Unit = new("unit", Role.Index, ColumnType.Integer);

    /// <summary>The times that are held for all the trains together: 64 MB.</summary>
    private const int MostHeld = 1 << 23;

    private const int LongestPiece = 1 << 16;

    public override IReadOnlyList<Column> Columns { get; } =
    [SampleTimes.Seconds with { PhysicalUnit = timeUnit }, Unit];

    public override IReadOnlyList<Int128>? UnitsIn(int column) => [.. trains.Select(train => train.Unit)];

    /// <summary>The merged times ascend if those of each train do.</summary>
    public override bool Ascends(int column, CancellationToken cancellation)
    {
        static IEnumerable<double> TimesOf(Cursor cursor)
        {
            while (cursor.MoveNext())
            {
                yield return cursor.Time;
            }
        }

        return trains.All(train => NeverFall(TimesOf(new Cursor(Name, train, LongestPiece)), cancellation));
    }

    public override IEnumerable<Row> Rows(int[] wanted)
    {
        int piece = Math.Clamp(MostHeld / Math.Max(trains.Length, 1), 16, LongestPiece);
        Cursor[] cursors = [.. trains.Select(train => new Cursor(Name, train, piece))];
        PriorityQueue<int, double> next = new();
        for (int n = 0; n < cursors.Length; n++)
        {
            if (cursors[n].MoveNext())
            {
                next.Enqueue(n, cursors[n].Time);
            }
        }

        var row = new Row(Columns.Count);
        RowNumber = 0;
        while (next.TryPeek(out int number, out double time))
        {
            Cursor earliest = cursors[number];
            row.Numbers[0] = time;
            row.Numbers[1] = earliest.Unit;
            row.Texts[1] = earliest.Digits;
            RowNumber++;
            yield return row;
            if (earliest.MoveNext())
            {
                next.DequeueEnqueue(number, earliest.Time);
            }
            else
            {
                next.Dequeue();
            }
        }
    }

    private sealed class Cursor(string file, Train train, int piece)
    {
        private readonly Cells held = new((int)Math.Min(piece, train.End - train.Start));
        private long position = train.Start;
        private int at;

        public double Unit { get; } = LongIntegers.Nearest(train.Unit);

        public string? Digits { get; } = LongIntegers.DigitsOf(train.Unit);

        public double Time { get; private set; }

        public bool MoveNext()
        {
            if (position == train.End)
            {
                return false;
            }

            if (at == 0)
            {
                Guard(file, ReadPiece);
            }

            Time = held.Numbers[at];
            at = at + 1 == held.Count ? 0 : at + 1;
            position++;
            return true;
        }

        private Cells ReadPiece()
        {
            Cells cells = held.Slice(0, (int)Math.Min(held.Count, train.End - position));
            train.Times.Read(position, cells);
            return cells;
        }
    }
}
