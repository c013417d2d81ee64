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
            return Path.GetExtension(archived) == ".parquet" ? OfTables(archived, fresh, cancellation) : (false, OfBytes(archived, fresh));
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
        if (!old.Columns.SequenceEqual(columns) || old.LeftOut.Count > 0)
        {
            return (false, $"differs: the archive has the columns {string.Join(", ", old.Columns.Select(column => column.Name).Concat(old.LeftOut))}, and the rerun {string.Join(", ", columns.Select(column => column.Name))}");
        }

        string? first = null;
        string? largest = null;
        double size = -1;
        long cells = 0;
        long number = 0;
        foreach ((Row before, Row after) in old.Read(new Row(columns.Count)).Zip(now.Read(new Row(columns.Count))))
        {
            cancellation.ThrowIfCancellationRequested();
            number++;
            for (int column = 0; column < columns.Count; column++)
            {
                if (!before[column].Equals(after[column]) || before.Texts[column] != after.Texts[column])
                {
                    // A value against a missing one, or another text, is as far off as can be.
                    double gap = Math.Abs(before[column] - after[column]) is > 0 and double distance ? distance : double.PositiveInfinity;
                    string? place = first is null || gap > size ? $"row {number}, {columns[column].Name}: {Cell(columns, before, column)} in the archive, {Cell(columns, after, column)} now" : null;
                    first = first ?? place;
                    largest = gap > size ? place : largest;
                    size = Math.Max(size, gap);
                    cells = cells + 1;
                }
            }
        }

        string?[] parts =
        [
            old.RowCount == now.RowCount ? null : $"{Wording.Count(old.RowCount, "row")} in the archive, {now.RowCount} now",
            first is null ? null : $"{Wording.Count(cells, "value")}; first at {first}; largest{(double.IsFinite(size) ? $", by {Numbers.Format(size, 3)}," : "")} at {largest}",
        ];
        return parts is [null, null] ? (true, "the same values, in other bytes") : (false, $"differs: {string.Join("; ", parts.OfType<string>())}");
    }

    private static string Cell(IReadOnlyList<Column> columns, Row row, int column) => TableText.Cells(columns, row, Numbers.Format).ElementAt(column) is { Length: > 0 } text ? text : "missing";

    private static string OfBytes(string archived, string fresh)
    {
        using FileStream old = File.OpenRead(archived);
        using FileStream now = File.OpenRead(fresh);
        long offset = 0;
        long line = 1;
        for (int next; (next = old.ReadByte()) == now.ReadByte() && next >= 0; offset++)
        {
            line += next == '\n' ? 1 : 0;
        }

        return $"differs: first at byte {offset + 1}{(Path.GetExtension(fresh) is ".svg" or ".html" ? $", line {line}" : "")}; {old.Length} bytes in the archive, {now.Length} now";
    }
}
