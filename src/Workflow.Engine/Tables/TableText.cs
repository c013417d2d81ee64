using System.Globalization;
using Workflow.Numerics;

namespace Workflow.Engine.Tables;

/// <summary>Rows as text. A missing value is an empty cell.</summary>
public static class TableText
{
    /// <summary>Each number reads back to the same double.</summary>
    public static void WriteCsv(
        IReadOnlyList<Column> columns,
        IEnumerable<Row> rows,
        TextWriter output,
        CancellationToken cancellation
    )
    {
        static string Quote(string cell) =>
            cell.AsSpan().ContainsAny(",\"\r\n") ? $"\"{cell.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : cell;
        output.WriteLine(string.Join(',', columns.Select(column => Quote(column.Name))));
        foreach (Row row in rows)
        {
            cancellation.ThrowIfCancellationRequested();
            output.WriteLine(string.Join(',', Cells(columns, row, Numbers.Format).Select(Quote)));
        }
    }

    /// <summary>The text of each cell of a row, with real numbers in the given format.</summary>
    public static IEnumerable<string> Cells(IReadOnlyList<Column> columns, Row row, Func<double, string> format) =>
        columns.Select(
            (column, n) =>
                column.Type switch
                {
                    ColumnType.Text => row.Texts[n] ?? "",
                    _ when double.IsNaN(row[n]) => "",
                    ColumnType.Integer => row[n].ToString("F0", CultureInfo.InvariantCulture),
                    _ => format(row[n]),
                }
        );
}
