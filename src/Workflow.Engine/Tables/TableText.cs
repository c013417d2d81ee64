using System.Globalization;
using Workflow.Numerics;

namespace Workflow.Engine.Tables;

/// <summary>Rows as text. A missing value is an empty cell.</summary>
public static class TableText
{
    /// <summary>Each number reads back to the same double.</summary>
    public static void WriteCsv(IReadOnlyList<Column> columns, IEnumerable<Row> rows, TextWriter output, CancellationToken cancellation)
    {
        static string Quote(string cell) => cell.AsSpan().ContainsAny(",\"\r\n") ? $"\"{cell.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : cell;
        output.WriteLine(string.Join(',', columns.Select(column => Quote(column.Name))));
        foreach (Row row in rows)
        {
            cancellation.ThrowIfCancellationRequested();
            output.WriteLine(string.Join(',', Cells(columns, row, Numbers.Format).Select(Quote)));
        }
    }

    public static IEnumerable<string> Cells(IReadOnlyList<Column> columns, Row row, Func<double, string> format) => columns.Select((column, n) =>
        column.Type == ColumnType.Text ? row.Texts[n] ?? ""
        : double.IsNaN(row[n]) ? ""
        : column.Type == ColumnType.Integer ? row[n].ToString("F0", CultureInfo.InvariantCulture)
        : format(row[n]));
}
