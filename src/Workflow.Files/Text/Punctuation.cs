using System.Text.RegularExpressions;
using nietras.SeparatedValues;
using Workflow.Engine.Tables;

namespace Workflow.Files.Text;

/// <summary>What stands between the cells of a line, and between a number's digits. A comma can be either.</summary>
internal static partial class Punctuation
{
    public const char Spaces = ' ';

    /// <summary>Whether a line is empty or a comment.</summary>
    public static bool HasNoData(ReadOnlySpan<char> line)
    {
        // Most lines begin with a sign, a point or a digit, and need no closer look.
        bool beginsAsNumber = line.Length > 0 && line[0] is >= '-' and <= '9';
        return !beginsAsNumber && (IsEmpty(line) || Comment().IsMatch(line));
    }

    /// <summary>
    /// Whether a line that begins like a comment has a label such as #1 there, and the cells of a row.
    /// </summary>
    public static bool CouldBeRow(string line, char delimiter, Column[] columns)
    {
        if (columns.Length < 2 || !Label().IsMatch(line))
        {
            return false;
        }

        var cells = new Line(0, Split(line, delimiter));

        // Between spaces, any remark may have the right number of words.
        bool Fits(int column) =>
            delimiter != Spaces || columns[column].Type == ColumnType.Text || cells.CouldBeNumber(column);

        return cells.HasNumber
            && cells.Cells.Length >= columns.Length
            && cells.Width <= columns.Length
            && Enumerable.Range(1, columns.Length - 1).All(Fits);
    }

    /// <summary>Whether a cell begins a comment at the end of its line.</summary>
    public static bool IsRemark(ReadOnlySpan<char> cell) => cell.TrimStart() is ['#', ' ' or '*', ..];

    /// <summary>Whether it has nothing but delimiters, or the old mark for the end of a file.</summary>
    public static bool IsEmpty(ReadOnlySpan<char> line) => line.TrimStart(" \t,;\u00A0\u001A").IsEmpty;

    public static string[] Split(string line, char delimiter)
    {
        if (delimiter == Spaces)
        {
            return [.. Word().Matches(line.Split(" #")[0]).Select(word => word.Value.Trim('"'))];
        }

        SepReaderOptions options = Options(delimiter, quotes: true) with { InitialBufferLength = line.Length + 64 };
        using SepReader reader = options.FromText(line);
        bool hasRow = reader.MoveNext();
        int count = hasRow ? reader.Current.ColCount : 0;
        return [.. Enumerable.Range(0, count).Select(column => reader.Current[column].ToString().Trim())];
    }

    public static SepReaderOptions Options(char delimiter, bool quotes) =>
        new(new Sep(delimiter))
        {
            HasHeader = false,
            DisableColCountCheck = true,
            DisableQuotesParsing = !quotes,
            Unescape = quotes,
            Trim = quotes ? SepTrim.Outer : SepTrim.None,
        };

    /// <param name="lines">The first lines that are neither empty nor comments.</param>
    /// <param name="width">The number of columns that the user names, or 0.</param>
    /// <returns>Null if a comma could be read in more than one way.</returns>
    public static char? GuessDelimiter(string[] lines, char? decimalMark, int width)
    {
        string[] bare = [.. lines.Select(line => QuotedText().Replace(line, "q").Trim(' '))];

        // Titles and headers stand at the top, so the second half is taken to be data.
        string[] body = bare[(bare.Length / 2)..];
        bool Most(Func<string, bool> test) => body.Count(test) * 2 > body.Length;
        foreach (char mark in ";\t|")
        {
            if (Most(line => line.Contains(mark, StringComparison.Ordinal)))
            {
                return mark;
            }
        }

        string[] withComma =
        [
            .. bare.Where(line => HasComma(line) && (Cell.LooksNumeric(line) || body.Contains(line))),
        ];
        if (withComma.Length == 0 || decimalMark == ',' || Most(IsSpacedNumbers))
        {
            return Spaces;
        }

        if (!withComma.All(line => Cell.CouldBeGrouped(line) || DecimalComma().IsMatch(line)))
        {
            return ',';
        }

        // Each line could be one number, as 1,5 or 1,234.5 could. Then only a header, or the user, can tell.
        string? header = bare.TakeWhile(line => !Cell.LooksNumeric(line)).LastOrDefault();
        if (width > 1 || (header is not null && HasComma(header) && Most(HasComma)))
        {
            return ',';
        }

        return width == 1 || header is not null || decimalMark is not null ? Spaces : null;
    }

    /// <returns>Null if the numbers do not tell.</returns>
    public static char? GuessDecimal(string[] numbers)
    {
        string[] withComma = [.. numbers.Where(HasComma)];
        if (withComma.Length == 0)
        {
            return '.';
        }

        bool hasPoints = numbers.Any(cell => cell.Contains('.', StringComparison.Ordinal));
        return hasPoints || withComma.All(Cell.CouldBeGrouped) ? null : ',';
    }

    public static bool HasComma(string text) => text.Contains(',', StringComparison.Ordinal);

    /// <summary>As in "1,5 2,5", but not in "1, 2".</summary>
    private static bool IsSpacedNumbers(string line)
    {
        string[] words = Split(line, Spaces);
        return words.Length > 1
            && words.All(word => Cell.IsMissing(word) || (Cell.LooksNumeric(word) && word[^1] != ','));
    }

    /// <summary>A spreadsheet's errors, such as #DIV/0!, begin like a comment.</summary>
    [GeneratedRegex(@"^[ \t""]*(%|#(?!N/A|[A-Z/0]+[!?]))")]
    private static partial Regex Comment();

    /// <summary>A unit in brackets belongs to the name before it.</summary>
    [GeneratedRegex(@"""[^""]*""|\S+(\s+[(\[][^)\]]*[)\]])?")]
    private static partial Regex Word();

    [GeneratedRegex(@"^[ \t""]*[#%][^\s#%]")]
    private static partial Regex Label();

    [GeneratedRegex(@"""[^""]*""")]
    private static partial Regex QuotedText();

    [GeneratedRegex(@"^[-+−–－]?[0-9]+,[0-9]+([eE][-+]?[0-9]+)?$")]
    private static partial Regex DecimalComma();
}
