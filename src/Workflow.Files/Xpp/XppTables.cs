using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;
using Workflow.Numerics;

namespace Workflow.Files.Xpp;

/// <summary>Reads <c>table w % 101 -5 5 exp(-t^2)</c> and <c>table w w.tab</c>.</summary>
internal static class XppTables
{
    private const int MostValues = 1_000_000;

    public static XppDefinition Read(string text, XppLine line, IXppFiles files, Mistakes mistakes)
    {
        string[] words = text.Split(' ', 6, StringSplitOptions.RemoveEmptyEntries);
        switch (words)
        {
            case [var name, "%", var count, var low, var high, var formula]:
                double NumberOf(string word) =>
                    XppLists.NumberIn(new XppEntry($"that of {name}", word, line), mistakes);
                return Table(
                    name,
                    XppFormula.Read(formula, line, mistakes),
                    line,
                    Checked(NumberOf(count), NumberOf(low), NumberOf(high), line.Place)
                );
            case [_, "@", ..]:
                throw new MistakeException(
                    line.Place,
                    "tables of two arguments are not supported",
                    "Write the function as a formula."
                );
            case [var name, not "%" and var file, ..]:
                return Table(name, new Number(0, line.Place), line, ReadFile(files.Open(file, line.PlaceOf(file))));
            default:
                throw new MistakeException(
                    line.Place,
                    "this table cannot be read",
                    "Write  table w w.tab  or  table w % 101 -5 5 exp(-t^2)"
                );
        }
    }

    private static XppDefinition Table(string name, Expression formula, XppLine line, XppTable table) =>
        new(XppKind.Table, name.ToLowerInvariant(), formula, line) { Table = table, Arguments = ["t"] };

    /// <summary>A number on each line: the count, the first argument, the last, and then the values.</summary>
    private static XppTable ReadFile(Source source)
    {
        const string Form =
            "A table has a number on each line: how many values, the lowest argument, the highest, and the values.";
        List<double> numbers = [];
        int start = 0;
        foreach (string row in source.Text.Split('\n'))
        {
            string word = row.Trim().Split(' ', '\t')[0];
            if (XppLists.IsNumber(word) && Numbers.Parse(word) is var number && double.IsFinite(number))
            {
                numbers.Add(number);
            }
            else if (word.Length > 0)
            {
                bool isMarked = numbers.Count == 0 && word[0] is 's' or 'i';
                throw new MistakeException(
                    new Place(source, start, row.Length),
                    isMarked ? "tables with steps or splines are not supported" : $"'{word}' is no number",
                    Form
                );
            }

            if (numbers.Count >= 3 && numbers.Count >= numbers[0] + 3)
            {
                return Checked(numbers[0], numbers[1], numbers[2], new Place(source, 0, 0)) with
                {
                    Values = [.. numbers.Skip(3)],
                };
            }

            start += row.Length + 1;
        }

        throw new MistakeException(
            new Place(source, source.Text.Length, 0),
            "this table ends before its last value",
            Form
        );
    }

    private static XppTable Checked(double count, double low, double high, Place place) =>
        count is >= 2 and <= MostValues && low < high && double.IsFinite(high - low)
            ? new XppTable((int)count, low, high, null)
            : throw new MistakeException(
                place,
                $"a table needs from 2 to {MostValues} values, and a range that rises",
                "Give their number, the lowest argument and the highest."
            );
}
