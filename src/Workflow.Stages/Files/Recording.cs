using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Stages.Files;

/// <summary>One file's rows on their way into a table: scaled, cut to the window, and with their units and times made sound.</summary>
/// <param name="sources">For each column of the table, its number in the file.</param>
internal sealed class Recording(DataFile file, Schema schema, int[] sources, DecimalFactor[] factors, CancellationToken cancellation)
{
    /// <summary>As a source: the count of the unit's rows so far.</summary>
    public const int Clock = -1;

    public const int MostUnits = 10_000_000;

    private readonly int t = schema.IndexOf(ColumnNames.Time);
    private readonly bool indexed = schema.Indices.Length > 0;
    private readonly Dictionary<int, History> histories = [];
    private string? firstBackwards;
    private long untimed;

    public (double Start, double End)? Window { get; init; }

    public (double First, double Last)? Units { get; init; }

    public void WriteTo(TableWriter writer)
    {
        if (schema.Columns.Where((column, n) => sources[n] != Clock && (file.Columns[sources[n]].Type == ColumnType.Text) != (column.Type == ColumnType.Text)).FirstOrDefault() is { } wrong)
        {
            throw DataFile.Fault(file.Name, $"its column '{wrong.Name}' holds {(wrong.Type == ColumnType.Text ? "numbers where text is" : "text where numbers are")} needed", "Mend it, or leave it out under 'columns'. In place of dates or clock times, give the sampling interval as 'dt'");
        }

        double least = double.PositiveInfinity;
        double most = double.NegativeInfinity;
        long count = 0;
        foreach (Row row in schema.Content == Content.Events ? CleanSpikes() : Rows())
        {
            writer.Add(row);
            (least, most, count) = t < 0 ? (least, most, count + 1) : (Math.Min(least, row[t]), Math.Max(most, row[t]), count + 1);
        }

        Note(count == 0, "there is no row to read");
        Note(untimed > 0, $"{Wording.Count(untimed, "row")} without a time left out");
        Note(firstBackwards is not null && schema.Content == Content.Samples, $"the time runs backwards at {firstBackwards}. If the file holds several sweeps, name their column under 'unit'");
        bool spikes = schema.Content == Content.Events;
        bool spanned = least <= most && (spikes || firstBackwards is null);
        (double Start, double End)? observed = spikes && Window is not null ? Window : spanned ? (spikes ? Math.Min(least, 0) : least, most) : null;
        Note(spikes && Window is null && spanned, "rates count up to the last spike. Give the time that was observed as 'window'");

        int size = Units is var (first, last) ? (int)(last - first + 1) : histories.Keys.DefaultIfEmpty(1).Max();
        writer.Facts = new Facts
        {
            Start = observed?.Start,
            End = observed?.End,
            Sizes = indexed ? [size] : [],
            Units = indexed && Units is null && histories.Count < size ? [.. histories.Keys.Order().Select(unit => unit - 1)] : null,
        };
    }

    private static bool Ascends(IEnumerable<(double, double)> keys)
    {
        (double, double) previous = (double.NegativeInfinity, 0);
        foreach ((double, double) key in keys)
        {
            if (key.CompareTo(previous) <= 0)
            {
                return false;
            }

            previous = key;
        }

        return true;
    }

    /// <summary>By time, then by unit, and each once. A file that is in this order already is not held in memory.</summary>
    private IEnumerable<Row> CleanSpikes()
    {
        (double, double) KeyOf(Row row) => (row[t], indexed ? row[0] : 0);
        if (Ascends(Rows().Select(KeyOf)))
        {
            return Rows();
        }

        Row[] all = [.. Rows().Select(row => row.Copy()).OrderBy(KeyOf)];
        Row[] once = [.. all.DistinctBy(KeyOf)];
        Note(firstBackwards is not null, $"the spikes were out of order, first at {firstBackwards}, and are sorted");
        Note(once.Length < all.Length, $"{Wording.Count(all.Length - once.Length, "duplicate spike")} left out");
        return once;
    }

    private IEnumerable<Row> Rows()
    {
        histories.Clear();
        firstBackwards = null;
        untimed = 0;
        var next = new Row(sources.Length);
        var alone = new History();
        (double start, double end) = Window ?? (double.NegativeInfinity, double.PositiveInfinity);
        Array.Fill(next.Numbers, double.NaN);
        foreach (Row row in file.Rows([.. sources.Where(source => source != Clock).Distinct()]))
        {
            cancellation.ThrowIfCancellationRequested();
            History history = indexed ? HistoryOf(row[sources[0]], out next.Numbers[0]) : alone;
            for (int column = indexed ? 1 : 0; column < sources.Length; column++)
            {
                int source = sources[column];
                (next.Numbers[column], next.Texts[column]) = source == Clock ? (factors[column].Times(history.Rows++), null) : (factors[column].Times(row[source]), row.Texts[source]);
            }

            if (t >= 0 && !double.IsFinite(next[t]))
            {
                // A missing time is how a file says that a unit was there and stayed silent.
                untimed += indexed && schema.Content == Content.Events ? 0 : 1;
            }
            else if (t < 0 || (next[t] >= start && next[t] <= end))
            {
                firstBackwards ??= t >= 0 && next[t] < history.Latest ? file.Position : null;
                history.Latest = t < 0 ? 0 : next[t];
                yield return next;
            }
        }
    }

    private History HistoryOf(double written, out double index)
    {
        (double first, double last) = Units ?? (1, MostUnits);
        index = written - first + 1;
        if (!double.IsInteger(index) || written < first || written > last)
        {
            throw file.FaultHere($"the unit {Numbers.Format(written)} is no whole number from {Numbers.Format(first)} to {Numbers.Format(last)}", "Give the first and last number, as in  units: [0, 99]");
        }

        return histories.TryGetValue((int)index, out History? history) ? history : histories[(int)index] = new History();
    }

    private void Note(bool applies, string notice) => file.Notices.AddRange(applies ? [notice] : []);

    private sealed class History
    {
        public long Rows { get; set; }

        public double Latest { get; set; } = double.NegativeInfinity;
    }
}
