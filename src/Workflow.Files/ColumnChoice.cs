using System.Globalization;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Files;

/// <summary>Which of a file's columns gives each of a table's.</summary>
/// <param name="Sources">For each name, a header or a number from 1; null if each stands for itself.</param>
internal sealed record ColumnChoice(string[] Names, string[]? Sources)
{
    /// <summary>Every column of a file, under its own name.</summary>
    /// <param name="timeIsGiven">Whether the time comes from a sampling interval.</param>
    public static ColumnChoice AllOf(DataFile file, bool timeIsGiven)
    {
        string[] written = [.. file.Columns.Select(column => column.Name)];
        if (file.MayBeNoTable && !written.Any(ColumnNames.IsTime))
        {
            throw DataFile.Fault(
                $"{file.Name}, line 1",
                "no row of numbers follows",
                "If it is a table all the same, name its 'columns'"
            );
        }

        if (written.All(name => name.Length == 0))
        {
            if (written.Length > 1 || timeIsGiven || written.Length == 0)
            {
                throw DataFile.Fault(
                    file.Name,
                    $"it has {Wording.Count(written.Length, "column")} and no header",
                    "Name them, as in  columns: [t, v]"
                );
            }

            return new ColumnChoice([ColumnNames.Time], Sources: null);
        }

        int time = Find(written, ColumnNames.Time);
        List<string> names = [];
        foreach ((int column, string tidy) in written.Select(ColumnNames.Tidy).Index())
        {
            string name = tidy.Length == 0 ? $"column{column + 1}" : tidy;
            if (column == time)
            {
                name = ColumnNames.Time;
            }

            bool isTaken = names.Contains(name) || (name == ColumnNames.Time && column != time);
            names.Add(isTaken ? $"{name}_{column + 1}" : name);
        }

        // A header that would not find its own column again is replaced by the column's number.
        string[] sources =
        [
            .. written.Select((name, column) => Find(written, name) == column ? name : $"{column + 1}"),
        ];
        return new ColumnChoice([.. names], sources);
    }

    /// <summary>The number in the file of each column.</summary>
    public int[] Locate(DataFile file)
    {
        string[] written = [.. file.Columns.Select(column => column.Name)];
        string[] wanted = Sources ?? Names;
        int[] found = [.. wanted.Select(source => FindByNameOrNumber(written, source))];
        if (found.All(column => column >= 0))
        {
            return found;
        }

        // A full list names the columns in order, unless the header says that the order is another.
        bool hasHeader = written.Any(name => name.Length > 0);
        bool isInOrder = found.Index().All(column => column.Item < 0 || column.Item == column.Index);
        if (Sources is null && Names.Length == written.Length && isInOrder)
        {
            if (hasHeader)
            {
                file.Notices.Add($"the columns {string.Join(", ", written)} are read as {string.Join(", ", Names)}");
            }

            return [.. Enumerable.Range(0, Names.Length)];
        }

        string absent = wanted[Array.FindIndex(found, column => column < 0)];
        if (hasHeader)
        {
            throw DataFile.Fault(
                file.Name,
                $"it has no single column '{absent}'",
                Wording.Suggest(absent, written, "columns").TrimEnd('.')
            );
        }

        throw DataFile.Fault(
            file.Name,
            $"it has {Wording.Count(written.Length, "column")} and no header, so there is no column '{absent}'",
            "Name them all under 'columns', or pick some by number, as in  columns: {t: 1, v: 2}"
        );
    }

    private static int FindByNameOrNumber(string[] written, string wanted)
    {
        int column = Find(written, wanted);
        bool isNumber = int.TryParse(wanted, CultureInfo.InvariantCulture, out int number) && number <= written.Length;
        return column < 0 && isNumber ? number - 1 : column;
    }

    /// <summary>
    /// The strictest test that any column passes decides, and it must be the only one that does. Otherwise -1.
    /// </summary>
    private static int Find(string[] written, string wanted)
    {
        if (wanted.Length == 0)
        {
            return -1;
        }

        bool wantsTime = ColumnNames.IsTime(wanted);
        Func<string, bool>[] tests =
        [
            name => name == wanted,
            name => ColumnNames.Tidy(name) == wanted,
            // Beside a column "time", a column "T" is more likely a temperature.
            name => wantsTime && ColumnNames.IsTime(name) && ColumnNames.Tidy(name) != "T",
            name => ColumnNames.Match(name, wanted),
            name => wantsTime && ColumnNames.IsTime(name),
        ];
        foreach (Func<string, bool> test in tests)
        {
            int[] matches = [.. Enumerable.Range(0, written.Length).Where(column => test(written[column]))];
            if (matches.Length > 0)
            {
                return matches.Length == 1 ? matches[0] : -1;
            }
        }

        return -1;
    }
}
