using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Publishing.Archives;

/// <summary>Says how a file of an archive differs from the one that a rerun made. Both are streamed.</summary>
internal static class Differences
{
    /// <summary>Tables with the same values count as the same, whatever their bytes.</summary>
    public static (bool AreSame, string Text) Between(string archived, string fresh, CancellationToken cancellation)
    {
        try
        {
            bool isTable = Path.GetExtension(archived) == ".parquet";
            return isTable ? OfTables(archived, fresh, cancellation) : (false, OfBytes(archived, fresh));
        }
        catch (InvalidDataException)
        {
            return (false, "differs: the archive's file cannot be read as Parquet");
        }
    }

    private static (bool, string) OfTables(string archived, string fresh, CancellationToken cancellation)
    {
        using ParquetFile old = new(archived);
        using ParquetFile now = new(fresh);
        IReadOnlyList<Column> columns = now.Columns;
        if (old.Columns.Except(columns).Any() || old.LeftOut.Count > 0)
        {
            string oldNames = string.Join(", ", old.Columns.Select(column => column.Name).Concat(old.LeftOut));
            string newNames = string.Join(", ", columns.Select(column => column.Name));
            return (false, $"differs: the archive has the columns {oldNames}, and the rerun {newNames}");
        }

        List<string> differences = [];
        if (old.RowCount != now.RowCount)
        {
            differences.Add($"{Wording.Count(old.RowCount, "row")} in the archive, {now.RowCount} now");
        }

        if (OfCells(old, now, cancellation) is { } cells)
        {
            differences.Add(cells);
        }

        string added = string.Join(", ", columns.Except(old.Columns).Select(column => column.Name));
        string same =
            added.Length == 0 ? "the same values, in other bytes" : $"the same values, with new columns: {added}";
        return differences.Count == 0 ? (true, same) : (false, $"differs: {string.Join("; ", differences)}");
    }

    /// <summary>How many cells differ, with the first and the largest difference. Null if none does.</summary>
    private static string? OfCells(ParquetFile old, ParquetFile now, CancellationToken cancellation)
    {
        IReadOnlyList<Column> columns = old.Columns;
        int[] places = [.. columns.Select(column => now.Columns.ToList().IndexOf(column))];
        var after = new Row(columns.Count);
        string? first = null;
        string? largest = null;
        double largestGap = -1;
        long count = 0;
        long number = 0;
        foreach ((Row before, Row fresh) in old.Read(new Row(columns.Count)).Zip(now.Read(new Row(now.Columns.Count))))
        {
            cancellation.ThrowIfCancellationRequested();
            number++;
            for (int column = 0; column < columns.Count; column++)
            {
                after.Set(column, fresh, places[column]);
                if (before[column].Equals(after[column]) && before.Texts[column] == after.Texts[column])
                {
                    continue;
                }

                count++;
                double gap = Gap(before[column], after[column]);
                if (gap > largestGap)
                {
                    string values =
                        $"{Cell(columns, before, column)} in the archive, {Cell(columns, after, column)} now";
                    largestGap = gap;
                    largest = $"row {number}, {columns[column].Name}: {values}";
                    first ??= largest;
                }
            }
        }

        if (count == 0)
        {
            return null;
        }

        string size = double.IsFinite(largestGap) ? $", by {Numbers.Format(largestGap, 3)}," : "";
        return $"{Wording.Count(count, "value")}; first at {first}; largest{size} at {largest}";
    }

    /// <summary>A value against a missing one, or a text against another, is as far off as can be.</summary>
    private static double Gap(double before, double after)
    {
        double distance = Math.Abs(before - after);
        return distance > 0 ? distance : double.PositiveInfinity;
    }

    private static string Cell(IReadOnlyList<Column> columns, Row row, int column)
    {
        string text = TableText.Cells(columns, row, Numbers.Format).ElementAt(column);
        return text.Length > 0 ? text : "missing";
    }

    private static string OfBytes(string archived, string fresh)
    {
        using FileStream old = File.OpenRead(archived);
        using FileStream now = File.OpenRead(fresh);
        long offset = 0;
        long line = 1;
        while (true)
        {
            int before = old.ReadByte();
            int after = now.ReadByte();
            if (before != after || before < 0)
            {
                break;
            }

            offset++;
            if (before == '\n')
            {
                line++;
            }
        }

        string inText = Path.GetExtension(fresh) is ".svg" or ".html" ? $", line {line}" : "";
        return $"differs: first at byte {offset + 1}{inText}; {old.Length} bytes in the archive, {now.Length} now";
    }
}
