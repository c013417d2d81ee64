using System.Globalization;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Stages.Files;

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
            throw DataFile.Fault($"{file.Name}, line 1", "no row of numbers follows", "If it is a table all the same, name its 'columns'");
        }

        if (written.All(name => name.Length == 0))
        {
            return written.Length == 1 && !timeIsGiven
                ? new ColumnChoice([ColumnNames.Time], null)
                : throw DataFile.Fault(file.Name, $"it has {Wording.Count(written.Length, "column")} and no header", "Name them, as in  columns: [t, v]");
        }

        int time = Find(written, ColumnNames.Time);
        List<string> names = [];
        foreach ((int column, string tidy) in written.Select(ColumnNames.Tidy).Index())
        {
            string name = column == time ? ColumnNames.Time : tidy.Length == 0 ? $"column{column + 1}" : tidy;
            names.Add(names.Contains(name) || (name == ColumnNames.Time && column != time) ? $"{name}_{column + 1}" : name);
        }

        return new ColumnChoice([.. names], [.. written.Select((name, column) => Find(written, name) == column ? name : $"{column + 1}")]);
    }

    /// <summary>The number in the file of each column.</summary>
    public int[] Locate(DataFile file)
    {
        string[] written = [.. file.Columns.Select(column => column.Name)];
        int[] found = [.. (Sources ?? Names).Select(source => Find(written, source) is < 0 && int.TryParse(source, CultureInfo.InvariantCulture, out int number) && number <= written.Length ? number - 1 : Find(written, source))];
        if (found.All(column => column >= 0))
        {
            return found;
        }

        // A full list names the columns in order, unless the header says that the order is another.
        bool headed = written.Any(name => name.Length > 0);
        if (Sources is null && Names.Length == written.Length && found.Index().All(column => column.Item < 0 || column.Item == column.Index))
        {
            file.Notices.AddRange(headed ? [$"the columns {string.Join(", ", written)} are read as {string.Join(", ", Names)}"] : []);
            return [.. Enumerable.Range(0, Names.Length)];
        }

        string absent = (Sources ?? Names)[Array.FindIndex(found, column => column < 0)];
        throw headed
            ? DataFile.Fault(file.Name, $"it has no single column '{absent}'", Wording.Suggest(absent, written, "columns").TrimEnd('.'))
            : DataFile.Fault(file.Name, $"it has {Wording.Count(written.Length, "column")} and no header, so there is no column '{absent}'", "Name them all under 'columns', or pick some by number, as in  columns: {t: 1, v: 2}");
    }

    /// <summary>The exact name comes first. A looser match counts only if it is the only one.</summary>
    private static int Find(string[] written, string wanted)
    {
        Func<string, bool>[] tests = [name => name == wanted, name => ColumnNames.Tidy(name) == wanted, name => ColumnNames.IsTime(wanted) && ColumnNames.IsTime(name) && ColumnNames.Tidy(name) != "T", name => ColumnNames.Match(name, wanted), name => ColumnNames.IsTime(wanted) && ColumnNames.IsTime(name)];
        int[] matches = tests.Select(test => Enumerable.Range(0, written.Length).Where(column => wanted.Length > 0 && test(written[column])).ToArray()).FirstOrDefault(columns => columns.Length > 0, []);
        return matches.Length == 1 ? matches[0] : -1;
    }
}
