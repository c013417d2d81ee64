using System.CommandLine;
using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Cli.Commands;

internal sealed class ShowCommand : Command
{
    private const int WidestCell = 70;

    private readonly Argument<string> file = new("FILE") { Description = "A Parquet file." };
    private readonly Option<bool> csv = new("--csv")
    {
        Description = "Prints every row as CSV, with numbers that read back to the same bits.",
    };
    private readonly Option<int> rows = new("--rows")
    {
        HelpName = "N",
        Description = "How many rows to show without --csv.",
        DefaultValueFactory = _ => 40,
    };

    public ShowCommand(Terminal terminal)
        : base("show", "Prints a table.")
    {
        Add(file);
        Add(csv);
        Add(rows);
        SetAction((call, cancellation) => Task.FromResult(Show(call, terminal, cancellation)));
    }

    private int Show(ParseResult call, Terminal terminal, CancellationToken cancellation)
    {
        string path = call.GetRequiredValue(file);
        if (!File.Exists(path))
        {
            throw new UsageException($"there is no file {path}. A stage's table is results/PIPELINE/STAGE.parquet.");
        }

        using var table = new ParquetFile(path);
        if (table.LeftOut.Count > 0)
        {
            terminal.Messages.WriteLine(
                $"Left out, since they cannot be read as numbers or text: {string.Join(", ", table.LeftOut)}."
            );
        }

        if (call.GetValue(csv))
        {
            TableText.WriteCsv(table.Columns, table.Read(new Row(table.Columns.Count)), terminal.Output, cancellation);
        }
        else
        {
            WriteAligned(table, call.GetValue(rows), terminal.Output);
        }

        return ExitCode.Done;
    }

    private static void WriteAligned(ParquetFile table, int most, TextWriter output)
    {
        IReadOnlyList<Column> columns = table.Columns;
        List<string[]> lines =
        [
            [.. columns.Select(column => column.Name)],
        ];
        foreach (Row row in table.Read(new Row(columns.Count)).Take(most))
        {
            lines.Add([.. TableText.Cells(columns, row, value => Numbers.Format(value, 7)).Select(Shorten)]);
        }

        int[] widths = [.. columns.Select((_, n) => lines.Max(line => line[n].Length))];
        string Pad(string cell, int n) =>
            columns[n].Type == ColumnType.Text ? cell.PadRight(widths[n]) : cell.PadLeft(widths[n]);
        foreach (string[] line in lines)
        {
            output.WriteLine(string.Join("  ", line.Select(Pad)).TrimEnd());
        }

        int shown = lines.Count - 1;
        output.WriteLine(
            shown < table.RowCount
                ? $"({shown} of {table.RowCount} rows; --csv prints all)"
                : $"({Wording.Count(table.RowCount, "row")})"
        );
    }

    private static string Shorten(string cell)
    {
        string shortened = cell.Length > WidestCell ? $"{cell[..(WidestCell - 2)]}.." : cell;
        return shortened.ReplaceLineEndings(" ");
    }
}
