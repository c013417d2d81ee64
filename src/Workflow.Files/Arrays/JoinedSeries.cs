using Workflow.Engine.Tables;

namespace Workflow.Files.Arrays;

/// <summary>Several series end to end, such as the sweeps of a recording.</summary>
internal sealed record JoinedSeries : Series
{
    public static readonly Column Sweep = new("sweep", Role.Index, ColumnType.Integer);

    private readonly Series[] pieces;
    private readonly long[] starts;

    public JoinedSeries(Column column, IReadOnlyCollection<Series> all)
        : base(column, all.Sum(piece => piece.Length))
    {
        pieces = [.. all.Where(piece => piece.Length > 0)];
        starts = new long[pieces.Length];
        for (int n = 1; n < starts.Length; n++)
        {
            starts[n] = starts[n - 1] + pieces[n - 1].Length;
        }
    }

    public override long BytesPerRow => pieces.Select(piece => piece.BytesPerRow).DefaultIfEmpty().Max();

    /// <summary>The column that says to which sweep each row belongs.</summary>
    public static JoinedSeries SweepNumbers(IEnumerable<(double Number, long Length)> sweeps) =>
        new(Sweep, [.. sweeps.Select(sweep => new ConstantSeries(Sweep, sweep.Length, sweep.Number))]);

    public override void Read(long start, Cells into)
    {
        int found = Array.BinarySearch(starts, start);
        int done = 0;
        for (int piece = found >= 0 ? found : ~found - 1; done < into.Count; piece++)
        {
            long within = start + done - starts[piece];
            int count = (int)Math.Min(into.Count - done, pieces[piece].Length - within);
            pieces[piece].Read(within, into.Slice(done, count));
            done += count;
        }
    }
}
