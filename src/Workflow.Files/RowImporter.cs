using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Files;

/// <summary>
/// Writes one file's rows into a table: scaled, cut to the window, with their units, and the spikes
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

    private readonly int t = schema.IndexOf(ColumnNames.Time);
    private readonly bool indexed = schema.Indices.Length > 0;
    private readonly bool[] isScaled = [.. factors.Select(factor => factor.Times(1) != 1)];
    private readonly bool[] isText = [.. schema.Columns.Select(column => column.Type == ColumnType.Text)];

    private readonly Dictionary<int, WholeNumberRange> longColumns = [];
    private UnitNumbering? numbering;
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

        if (HoldsSpikes && Window is null && file.Observed is null && earliest <= latest)
        {
            file.Notices.Add("rates count up to the last spike. Give the time that was observed as 'window'");
        }

        (double Start, double End)? observed = ObservedTime(earliest, latest);
        Facts units = numbering?.Facts(HoldsSpikes ? Gaps() : UnrecordedEnds(observed)) ?? Facts.None;
        writer.Facts = units with { Start = observed?.Start, End = observed?.End };
        foreach ((int column, _) in longColumns.Where(entry => entry.Value.LongType is null))
        {
            file.Warnings.Add(
                $"the column '{schema.Columns[column].Name}' has whole numbers beyond 2^53 among others that do "
                    + "not fit one type with them, so the results round them. If they are ids, name it under 'text'"
            );
        }
    }

    private static Int128 UnitOf(Row row) =>
        row.Texts[0] is null ? (long)row[0] : LongIntegers.Exact(row[0], row.Texts[0]);

    private IEnumerable<(Int128, double, double)> Gaps() =>
        Window is null
            ? (file.Observed?.Gaps ?? []).Select(gap =>
                (gap.Unit, factors[t].TimesTyped(gap.Start), factors[t].TimesTyped(gap.End))
            )
            : [];

    /// <summary>
    /// A sweep that is shorter than the others was not silent for the rest. In a plain table, units may differ by a few
    /// samples.
    /// </summary>
    private IEnumerable<(Int128, double, double)> UnrecordedEnds((double Start, double End)? observed)
    {
        if (observed is not var (start, end) || schema.Content != Content.Samples)
        {
            yield break;
        }

        double slack = file.Columns[sources[0]].Role == Role.Index ? 0.5 : 4.5;
        foreach ((Int128 unit, UnitHistory history) in numbering!.Histories.Where(entry => entry.History.Samples > 1))
        {
            double step = (history.Latest - history.First) / (history.Samples - 1);
            if (history.First - start > slack * step)
            {
                yield return (unit, start, history.First);
            }

            if (end - history.Latest > slack * step)
            {
                yield return (unit, history.Latest, end);
            }
        }
    }

    private void RequireMatchingTypes()
    {
        foreach ((Column column, int source) in schema.Columns.Zip(sources))
        {
            if (source == RowCounter)
            {
                continue;
            }

            file.Expect(source, column.Type);
            if (file.Columns[source].Type == ColumnType.Text && column.Type != ColumnType.Text)
            {
                throw DataFile.Fault(
                    file.Name,
                    $"its column '{column.Name}' holds text where numbers are needed",
                    "Mend it, name it under 'text', or leave it out under 'columns'. In place of dates or clock times, "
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
        if (HoldsSpikes && Window is null && file.Observed is { } told)
        {
            double start = factors[t].TimesTyped(told.Start);
            double end = factors[t].TimesTyped(told.End);
            if (earliest < start || latest > end)
            {
                file.Warnings.Add("some spikes lie outside the time that the file says was observed. Give a 'window'");
            }

            return (Math.Min(start, earliest), Math.Max(end, latest));
        }

        if (HoldsSpikes)
        {
            return Window ?? (hasTimes ? (Math.Min(earliest, 0), latest) : null);
        }

        return hasTimes && firstBackwards is null ? (earliest, latest) : null;
    }

    /// <summary>
    /// By time, then by unit, and each once. A file that is in the order of time is not held in memory.
    /// </summary>
    private IEnumerable<Row> CleanSpikes()
    {
        bool isInOrder = sources[t] == RowCounter ? !indexed : file.Ascends(sources[t], cancellation);
        IEnumerable<Row> sorted = isInOrder ? WithTiesSorted(Rows()) : Rows().Select(row => row.Copy()).OrderBy(KeyOf);
        (double, Int128)? previous = null;
        long duplicates = 0;
        foreach (Row row in sorted)
        {
            (double, Int128) key = KeyOf(row);
            if (key == previous)
            {
                duplicates++;
                continue;
            }

            previous = key;
            yield return row;
        }

        if (firstBackwards is not null)
        {
            file.Notices.Add($"the spikes were out of order, first at {firstBackwards}, and are sorted");
        }

        if (duplicates > 0)
        {
            file.Notices.Add($"{Wording.Count(duplicates, "duplicate spike")} left out");
        }
    }

    private (double Time, Int128 Unit) KeyOf(Row row) => (row[t], indexed ? UnitOf(row) : 0);

    /// <summary>Only the spikes of one instant are held.</summary>
    private IEnumerable<Row> WithTiesSorted(IEnumerable<Row> rows)
    {
        List<Row> held = [];
        int count = 0;
        foreach (Row? row in rows.Append(null))
        {
            if (count > 0 && row?[t] != held[0][t])
            {
                if (count == 1)
                {
                    yield return held[0];
                }
                else
                {
                    foreach (Row tied in held.Take(count).OrderBy(KeyOf))
                    {
                        yield return tied;
                    }
                }

                count = 0;
            }

            if (row is null)
            {
                break;
            }

            if (count == held.Count)
            {
                held.Add(new Row(sources.Length));
            }

            for (int column = 0; column < sources.Length; column++)
            {
                held[count].Set(column, row, column);
            }

            count++;
        }
    }

    private IEnumerable<Row> Rows()
    {
        numbering = indexed ? new UnitNumbering(file, sources[0], Units) : null;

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
            if (numbering is not null)
            {
                history = numbering.Take(row, next);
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

                history.First = history.Samples == 0 ? next[t] : history.First;
                history.Samples++;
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
            else if (isText[column])
            {
                to.Texts[column] = from.Texts[source]
                    ?? (double.IsNaN(from[source]) ? null : Numbers.Format(from[source]));
            }
            else
            {
                to.Numbers[column] = Scaled(column, from[source]);
                if ((from.Texts[source] ?? to.Texts[column]) is not null)
                {
                    to.Texts[column] = from.Texts[source] is { } digits ? KeptDigits(column, digits) : null;
                }

                if (longColumns.Count > 0)
                {
                    longColumns.GetValueOrDefault(column)?.Add(to[column], to.Texts[column]);
                }
            }
        }
    }

    private double Scaled(int column, double value)
    {
        if (!isScaled[column])
        {
            return value;
        }

        return column == t ? factors[column].TimesTyped(value) : factors[column].Times(value);
    }

    /// <summary>A time or a scaled value is a measurement, and is rounded as any other.</summary>
    private string? KeptDigits(int column, string digits)
    {
        if (!schema.Columns[column].MayBeLong)
        {
            return null;
        }

        longColumns.TryAdd(column, new WholeNumberRange());
        return digits;
    }
}
