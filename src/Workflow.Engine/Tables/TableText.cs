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
    ) => WriteCsv(columns, rows, output, text => text, cancellation);

    /// <summary>The text of each cell of a row, with real numbers in the given format.</summary>
    public static IEnumerable<string> Cells(IReadOnlyList<Column> columns, Row row, Func<double, string> format) =>
        columns.Select(
            (column, n) =>
                column.Type switch
                {
                    ColumnType.Text => row.Texts[n] ?? "",
                    _ when row.Texts[n] is { } digits => digits,
                    _ when double.IsNaN(row[n]) => "",
                    ColumnType.Integer => row[n].ToString("F0", CultureInfo.InvariantCulture),
                    _ => format(row[n]),
                }
        );

    /// <param name="spell">What becomes of each header and each cell of text.</param>
    internal static void WriteCsv(
        IReadOnlyList<Column> columns,
        IEnumerable<Row> rows,
        TextWriter output,
        Func<string, string> spell,
        CancellationToken cancellation
    )
    {
        string Spelt(string cell, int column) => Quote(columns[column].Type == ColumnType.Text ? spell(cell) : cell);

        output.WriteLine(string.Join(',', columns.Select(column => Quote(spell(column.Name)))));
        foreach (Row row in rows)
        {
            cancellation.ThrowIfCancellationRequested();
            output.WriteLine(string.Join(',', Cells(columns, row, Numbers.Format).Select(Spelt)));
        }
    }

    /// <summary>
    /// A spreadsheet runs a cell that begins like a formula, even in quotes. After an apostrophe it stays text.
    /// </summary>
    internal static string AsSpreadsheetText(string text)
    {
        bool isFormula =
            text.TrimStart(' ')
            is ['=' or '+' or '-' or '@' or '\t' or '\r' or '\n' or '＝' or '＋' or '－' or '＠', ..];
        bool isNumber =
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && double.IsFinite(value);
        return isFormula && !isNumber ? $"'{text}" : text;
    }

    private static string Quote(string cell) =>
        cell.AsSpan().ContainsAny(",\"\r\n") ? $"\"{cell.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : cell;
}
