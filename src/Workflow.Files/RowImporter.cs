using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Files;

/// <summary>
/// Writes one file's rows into a table: scaled, cut to the window, with the units numbered from 1, and the spikes
/// sorted.
/// </summary>
/// <param name="sources">For each column of the table, its number in the file.</param>
internal sealed class RowImporter(
    DataFile file,
    Schema schema,
    int[] sources,
    DecimalFactor[] factors,
    CancellationToken cancellation
)
{
    /// <summary>As a source: the count of the unit's rows so far, for a file without times.</summary>
    public const int RowCounter = -1;

    public const int MostUnits = 10_000_000;

    private readonly int t = schema.IndexOf(ColumnNames.Time);
    private readonly bool indexed = schema.Indices.Length > 0;
    private readonly Dictionary<int, UnitHistory> histories = [];
    private string? firstBackwards;
    private long untimed;

    /// <summary>The time that was observed. Rows outside it are dropped.</summary>
    public (double Start, double End)? Window { get; init; }

    /// <summary>The numbers that the file gives its first and last unit.</summary>
    public (double First, double Last)? Units { get; init; }

    private bool HoldsSpikes => schema.Content == Content.Events;

    public void WriteTo(TableWriter writer)
    {
        RequireMatchingTypes();
        double earliest = double.PositiveInfinity;
        double latest = double.NegativeInfinity;
        long count = 0;
        IEnumerable<Row> rows = HoldsSpikes ? CleanSpikes() : Rows();
        foreach (Row row in rows)
        {
            writer.Add(row);
            count++;
            if (t >= 0)
            {
                earliest = Math.Min(earliest, row[t]);
                latest = Math.Max(latest, row[t]);
            }
        }

        if (count == 0)
        {
            file.Notices.Add("there is no row to read");
        }

        if (untimed > 0)
        {
            file.Notices.Add($"{Wording.Count(untimed, "row")} without a time left out");
        }

        if (firstBackwards is not null && schema.Content == Content.Samples)
        {
            file.Notices.Add(
                $"the time runs backwards at {firstBackwards}. If the file holds several sweeps, "
                    + "name their column under 'unit'"
            );
        }

        if (HoldsSpikes && Window is null && earliest <= latest)
        {
            file.Notices.Add("rates count up to the last spike. Give the time that was observed as 'window'");
        }

        (double Start, double End)? observed = ObservedTime(earliest, latest);
        writer.Facts = UnitFacts() with { Start = observed?.Start, End = observed?.End };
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

    private void RequireMatchingTypes()
    {
        foreach ((Column column, int source) in schema.Columns.Zip(sources))
        {
            bool needsText = column.Type == ColumnType.Text;
            if (source != RowCounter && (file.Columns[source].Type == ColumnType.Text) != needsText)
            {
                string mismatch = needsText ? "numbers where text is" : "text where numbers are";
                throw DataFile.Fault(
                    file.Name,
                    $"its column '{column.Name}' holds {mismatch} needed",
                    "Mend it, or leave it out under 'columns'. In place of dates or clock times, "
                        + "give the sampling interval as 'dt'"
                );
            }
        }
    }

    /// <summary>
    /// For spikes the window, or else from 0 to the last. For a trace its span, unless its time runs backwards.
    /// </summary>
    private (double Start, double End)? ObservedTime(double earliest, double latest)
    {
        bool hasTimes = earliest <= latest;
        if (HoldsSpikes)
        {
            return Window ?? (hasTimes ? (Math.Min(earliest, 0), latest) : null);
        }

        return hasTimes && firstBackwards is null ? (earliest, latest) : null;
    }

    /// <summary>Without <see cref="Units"/>, only those that the file names were observed.</summary>
    private Facts UnitFacts()
    {
        if (!indexed)
        {
            return Facts.None;
        }

        if (Units is var (first, last))
        {
            return new Facts { Sizes = [(int)(last - first + 1)] };
        }

        int size = histories.Keys.DefaultIfEmpty(1).Max();
        int[]? observed = histories.Count < size ? [.. histories.Keys.Order().Select(unit => unit - 1)] : null;
        return new Facts { Sizes = [size], Units = observed };
    }

    /// <summary>
    /// By time, then by unit, and each once. A file that is in this order already is not held in memory.
    /// </summary>
    private IEnumerable<Row> CleanSpikes()
    {
        (double, double) KeyOf(Row row) => (row[t], indexed ? row[0] : 0);
        if (Ascends(Rows().Select(KeyOf)))
        {
            return Rows();
        }

        Row[] all = [.. Rows().Select(row => row.Copy()).OrderBy(KeyOf)];
        Row[] once = [.. all.DistinctBy(KeyOf)];
        if (firstBackwards is not null)
        {
            file.Notices.Add($"the spikes were out of order, first at {firstBackwards}, and are sorted");
        }

        if (once.Length < all.Length)
        {
            file.Notices.Add($"{Wording.Count(all.Length - once.Length, "duplicate spike")} left out");
        }

        return once;
    }

    private IEnumerable<Row> Rows()
    {
        histories.Clear();
        firstBackwards = null;
        untimed = 0;
        var next = new Row(sources.Length);
        var alone = new UnitHistory();
        (double start, double end) = Window ?? (double.NegativeInfinity, double.PositiveInfinity);
        Array.Fill(next.Numbers, double.NaN);
        foreach (Row row in file.Rows([.. sources.Where(source => source != RowCounter).Distinct()]))
        {
            cancellation.ThrowIfCancellationRequested();
            UnitHistory history = alone;
            if (indexed)
            {
                int unit = UnitOf(row[sources[0]]);
                next.Numbers[0] = unit;
                history = HistoryOf(unit);
            }

            CopyCells(row, next, history);
            if (t < 0)
            {
                yield return next;
            }
            else if (!double.IsFinite(next[t]))
            {
                // In a list of spikes, a missing time says that a unit was there and stayed silent.
                if (!(indexed && HoldsSpikes))
                {
                    untimed++;
                }
            }
            else if (next[t] >= start && next[t] <= end)
            {
                if (next[t] < history.Latest)
                {
                    firstBackwards ??= file.Position;
                }

                history.Latest = next[t];
                yield return next;
            }
        }
    }

    private void CopyCells(Row from, Row to, UnitHistory history)
    {
        for (int column = indexed ? 1 : 0; column < sources.Length; column++)
        {
            int source = sources[column];
            if (source == RowCounter)
            {
                to.Numbers[column] = factors[column].Times(history.Rows);
                history.Rows++;
            }
            else
            {
                to.Numbers[column] =
                    column == t ? factors[column].TimesTyped(from[source]) : factors[column].Times(from[source]);
                to.Texts[column] = from.Texts[source];
            }
        }
    }

    /// <summary>A unit's number in the table, counted from 1.</summary>
    private int UnitOf(double written)
    {
        (double first, double last) = Units ?? (1, MostUnits);
        double index = written - first + 1;
        if (!double.IsInteger(index) || written < first || written > last)
        {
            throw file.FaultHere(
                $"the unit {Numbers.Format(written)} is no whole number from {Numbers.Format(first)} to "
                    + $"{Numbers.Format(last)}",
                "Give the first and last number, as in  units: [0, 99]"
            );
        }

        return (int)index;
    }

    private UnitHistory HistoryOf(int unit)
    {
        if (!histories.TryGetValue(unit, out UnitHistory? history))
        {
            history = new UnitHistory();
            histories[unit] = history;
        }

        return history;
    }

    private sealed class UnitHistory
    {
        public long Rows { get; set; }

        public double Latest { get; set; } = double.NegativeInfinity;
    }
}
