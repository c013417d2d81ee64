using System.CommandLine;
using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Cli.Commands;

internal sealed class ShowCommand : Command
{
    private const int WidestCell = 70;

    private readonly Argument<string> file = new("FILE") { Description = "A Parquet file." };
    private readonly Option<bool> csv = new("--csv") { Description = "Prints every row as CSV, with numbers that read back to the same bits." };
    private readonly Option<int> rows = new("--rows") { HelpName = "N", Description = "How many rows to show without --csv.", DefaultValueFactory = _ => 40 };

    public ShowCommand(Terminal terminal)
        : base("show", "Prints a table.")
    {
        Add(file);
        Add(csv);
        Add(rows);
        SetAction((call, cancellation) =>
        {
            string path = call.GetRequiredValue(file);
            using ParquetFile table = File.Exists(path) ? new ParquetFile(path) : throw new UsageException($"there is no file {path}. A stage's table is results/PIPELINE/STAGE.parquet.");
            if (table.LeftOut.Count > 0)
            {
                terminal.Messages.WriteLine($"Left out, since they cannot be read as numbers or text: {string.Join(", ", table.LeftOut)}.");
            }

            if (call.GetValue(csv))
            {
                TableText.WriteCsv(table.Columns, table.Read(new Row(table.Columns.Count)), terminal.Output, cancellation);
            }
            else
            {
                WriteAligned(table, call.GetValue(rows), terminal.Output);
            }

            return Task.FromResult(ExitCode.Done);
        });
    }

    private static void WriteAligned(ParquetFile table, int most, TextWriter output)
    {
        static string Shorten(string cell) => (cell.Length > WidestCell ? $"{cell[..(WidestCell - 2)]}.." : cell).ReplaceLineEndings(" ");
        IReadOnlyList<Column> columns = table.Columns;
        string[][] lines = [[.. columns.Select(column => column.Name)], .. table.Read(new Row(columns.Count)).Take(most).Select(row => TableText.Cells(columns, row, value => Numbers.Format(value, 7)).Select(Shorten).ToArray())];
        int[] widths = [.. columns.Select((_, n) => lines.Max(line => line[n].Length))];
        foreach (string[] line in lines)
        {
            output.WriteLine(string.Join("  ", line.Select((cell, n) => columns[n].Type == ColumnType.Text ? cell.PadRight(widths[n]) : cell.PadLeft(widths[n]))).TrimEnd());
        }

        output.WriteLine(lines.Length - 1 < table.RowCount ? $"({lines.Length - 1} of {table.RowCount} rows; --csv prints all)" : $"({Wording.Count(table.RowCount, "row")})");
    }
}
