using System.Text.RegularExpressions;
using nietras.SeparatedValues;

namespace Workflow.Stages.Files;

/// <summary>What stands between the cells of a line, and between a number's digits. A comma can be either.</summary>
internal static partial class Punctuation
{
    public const char Spaces = ' ';

    /// <summary>Whether a line holds no data.</summary>
    public static bool IsIdle(ReadOnlySpan<char> line) => line is not [>= '-' and <= '9', ..] && (IsEmpty(line) || Comment().IsMatch(line));

    /// <summary>Whether it has nothing but delimiters, or the old mark for the end of a file.</summary>
    public static bool IsEmpty(ReadOnlySpan<char> line) => line.TrimStart(" \t,;\u00A0\u001A").IsEmpty;

    public static string[] Split(string line, char delimiter)
    {
        if (delimiter == Spaces)
        {
            return [.. Word().Matches(line.Split(" #")[0]).Select(word => word.Value.Trim('"'))];
        }

        using SepReader reader = (Options(delimiter, quotes: true) with { InitialBufferLength = line.Length + 64 }).FromText(line);
        return reader.MoveNext() ? [.. Enumerable.Range(0, reader.Current.ColCount).Select(column => reader.Current[column].ToString().Trim())] : [];
    }

    public static SepReaderOptions Options(char delimiter, bool quotes) =>
        new(new Sep(delimiter)) { HasHeader = false, DisableColCountCheck = true, DisableQuotesParsing = !quotes, Unescape = quotes, Trim = quotes ? SepTrim.Outer : SepTrim.None };

    /// <param name="lines">The first lines that are not idle.</param>
    /// <param name="width">The number of columns that the user names, or 0.</param>
    /// <returns>Null if a comma could be read in more than one way.</returns>
    public static char? GuessDelimiter(string[] lines, char? decimalMark, int width)
    {
        string[] bare = [.. lines.Select(line => QuotedText().Replace(line, "q").Trim(' '))];
        string[] body = bare[(bare.Length / 2)..];
        bool Most(Func<string, bool> test) => body.Count(test) * 2 > body.Length;
        if (";\t|".FirstOrDefault(mark => Most(line => line.Contains(mark, StringComparison.Ordinal))) is not '\0' and char plain)
        {
            return plain;
        }

        string[] commas = [.. bare.Where(line => line.Contains(',', StringComparison.Ordinal) && (Cell.LooksNumeric(line) || body.Contains(line)))];
        if (commas.Length == 0 || decimalMark == ',' || Most(line => Split(line, Spaces) is { Length: > 1 } words && words.All(word => Cell.IsMissing(word) || (Cell.LooksNumeric(word) && word[^1] != ','))))
        {
            return Spaces;
        }

        // Each line could be one number, as 1,5 or 1,234.5 could. Then only a header, or the user, can tell.
        string? header = bare.TakeWhile(line => !Cell.LooksNumeric(line)).LastOrDefault();
        return !commas.All(line => Cell.CouldBeGrouped(line) || DecimalComma().IsMatch(line)) ? ','
            : header?.Contains(',', StringComparison.Ordinal) == true && Most(line => line.Contains(',', StringComparison.Ordinal)) ? ','
            : width > 1 ? ','
            : width == 1 || header is not null || decimalMark is not null ? Spaces
            : null;
    }

    /// <returns>Null if the numbers do not tell.</returns>
    public static char? GuessDecimal(string[] numbers)
    {
        string[] commas = [.. numbers.Where(cell => cell.Contains(',', StringComparison.Ordinal))];
        return commas.Length == 0 ? '.' : commas.All(Cell.CouldBeGrouped) || numbers.Any(cell => cell.Contains('.', StringComparison.Ordinal)) ? null : ',';
    }

    /// <summary>A spreadsheet's errors, such as #DIV/0!, begin like a comment.</summary>
    [GeneratedRegex(@"^[ \t""]*(%|#(?!N/A|[A-Z/0]+[!?]))")]
    private static partial Regex Comment();

    /// <summary>A unit in brackets belongs to the name before it.</summary>
    [GeneratedRegex(@"""[^""]*""|\S+(\s+[(\[][^)\]]*[)\]])?")]
    private static partial Regex Word();

    [GeneratedRegex(@"""[^""]*""")]
    private static partial Regex QuotedText();

    [GeneratedRegex(@"^[-+−–－]?[0-9]+,[0-9]+([eE][-+]?[0-9]+)?$")]
    private static partial Regex DecimalComma();
}
