using System.CommandLine;
using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;
using Workflow.Files;
using Workflow.Files.Formats;
using Workflow.Numerics;

namespace Workflow.Cli.Commands;

internal sealed class ShowCommand : Command
{
    private const int WidestCell = 70;

    private readonly Argument<string> file = new("FILE")
    {
        Description = "A table of the results, or any file that 'load' reads.",
    };
    private readonly Option<string[]> part = new("--part")
    {
        HelpName = "NAME",
        Description = "Shows this part of a file that has several.",
    };
    private readonly Option<bool> csv = new("--csv")
    {
        Description =
            "Prints every row as CSV, with numbers that read back to the same bits. Text that a spreadsheet would run "
            + "as a formula gets an apostrophe in front.",
    };
    private readonly Option<bool> exact = new("--exact") { Description = "With --csv, leaves all text as it is." };
    private readonly Option<int> rows = new("--rows")
    {
        HelpName = "N",
        Description = "How many rows to show without --csv.",
        DefaultValueFactory = _ => 40,
    };

    public ShowCommand(Terminal terminal)
        : base("show", "Prints a table, or lists the parts of a recording.")
    {
        Add(file);
        this.AddOptions(part, csv, exact, rows);
        SetAction((call, cancellation) => Task.FromResult(Show(call, terminal, cancellation)));
    }

    private int Show(ParseResult call, Terminal terminal, CancellationToken cancellation)
    {
        string path = call.GetRequiredValue(file);
        if (!File.Exists(path))
        {
            throw new UsageException($"there is no file {path}. A stage's table is results/PIPELINE/STAGE.parquet.");
        }

        var options = new ReadOptions { Parts = call.GetValue(part) ?? [] };
        using PartedFile parts = FileFormats.OpenParts(path, path);
        if (!parts.IsPlain && options.Parts.Count == 0 && !call.GetValue(csv))
        {
            ListParts(parts.Parts, terminal.Output);
            return ExitCode.Done;
        }

        using DataFile table = DataFile.Guard(path, () => parts.Open(options));
        IEnumerable<Row> all = table.Rows([.. Enumerable.Range(0, table.Columns.Count)]);
        if (call.GetValue(csv))
        {
            Func<string, string> spell = call.GetValue(exact) ? text => text : TableText.AsSpreadsheetText;
            TableText.WriteCsv(table.Columns, all, terminal.Output, spell, cancellation);
        }
        else
        {
            WriteAligned(table, all, call.GetValue(rows), terminal.Output);
        }

        foreach (string notice in table.Notices)
        {
            terminal.Messages.WriteLine($"note: {notice}.");
        }

        return ExitCode.Done;
    }

    private static void ListParts(IReadOnlyList<FilePart> parts, TextWriter output)
    {
        int width = parts.Select(part => part.Name.Length).DefaultIfEmpty().Max();
        foreach (FilePart part in parts)
        {
            output.WriteLine($"{part.Name.PadRight(width)}  {part.Contents}{(part.Open is null ? " (no table)" : "")}");
        }

        output.WriteLine($"({Wording.Count(parts.Count, "part")}; --part NAME prints one)");
    }

    private static void WriteAligned(DataFile table, IEnumerable<Row> rows, int most, TextWriter output)
    {
        IReadOnlyList<Column> columns = table.Columns;
        List<string[]> lines =
        [
            [.. columns.Select(column => column.Name)],
        ];
        long count = 0;

        // A table of unknown length is read to its end, to count its rows.
        IEnumerable<Row> read = table.Length is null ? rows : rows.Take(most);
        foreach (Row row in read)
        {
            if (count < most)
            {
                lines.Add([.. TableText.Cells(columns, row, value => Numbers.Format(value, 7)).Select(Shorten)]);
            }

            count++;
        }

        int[] widths = [.. columns.Select((_, n) => lines.Max(line => line[n].Length))];
        string Pad(string cell, int n) =>
            columns[n].Type == ColumnType.Text ? cell.PadRight(widths[n]) : cell.PadLeft(widths[n]);

        foreach (string[] line in lines)
        {
            output.WriteLine(string.Join("  ", line.Select(Pad)).TrimEnd());
        }

        int shown = lines.Count - 1;
        count = table.Length ?? count;
        output.WriteLine(
            shown < count ? $"({shown} of {count} rows; --csv prints all)" : $"({Wording.Count(count, "row")})"
        );
    }

    private static string Shorten(string cell)
    {
        string shortened = cell.Length > WidestCell ? $"{cell[..(WidestCell - 2)]}.." : cell;
        return shortened.ReplaceLineEndings(" ");
    }
}
