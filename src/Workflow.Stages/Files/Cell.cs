using System.Globalization;
using System.Text.RegularExpressions;
using Workflow.Numerics;

namespace Workflow.Stages.Files;

/// <summary>Numbers as people write them into a table.</summary>
internal static partial class Cell
{
    private static readonly double[] PowersOfTen = [.. Enumerable.Range(0, 23).Select(power => Numbers.Parse($"1e{power}"))];

    public static bool IsMissing(string cell) => MissingPattern().IsMatch(cell);

    /// <summary>Whether it is meant as a number, with whatever marks between its digits.</summary>
    public static bool LooksNumeric(string cell) => NumericPattern().IsMatch(cell);

    /// <summary>Whether its commas could stand between thousands, as in 1,234.</summary>
    public static bool CouldBeGrouped(string cell) => GroupedPattern().IsMatch(cell);

    /// <summary>The nearest double, or NaN for a missing value; null if it is neither.</summary>
    /// <param name="grouped">Whether the other mark may stand between thousands.</param>
    public static double? Parse(ReadOnlySpan<char> cell, char decimalMark, bool grouped) => ParsePlain(cell, decimalMark) ?? ParseAny(cell, decimalMark, grouped);

    /// <summary>Up to 15 digits and a power of ten are both exact, so one division rounds rightly. Most cells end here.</summary>
    private static double? ParsePlain(ReadOnlySpan<char> cell, char decimalMark)
    {
        (long digits, int mark, int first) = (0, -1, cell is ['-', ..] ? 1 : 0);
        if (cell.Length - first is 0 or > 15)
        {
            return null;
        }

        for (int at = first; at < cell.Length; at++)
        {
            if (char.IsAsciiDigit(cell[at]))
            {
                digits = digits * 10 + (cell[at] - '0');
            }
            else if (cell[at] == decimalMark && mark < 0 && cell.Length - first > 1)
            {
                mark = at;
            }
            else
            {
                return null;
            }
        }

        double value = digits / PowersOfTen[mark < 0 ? 0 : cell.Length - mark - 1];
        return first == 1 ? -value : value;
    }

    private static double? ParseAny(ReadOnlySpan<char> cell, char decimalMark, bool grouped)
    {
        if (decimalMark == '.' && double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
        {
            return value;
        }

        if (MissingPattern().IsMatch(cell = cell.Trim()))
        {
            return double.NaN;
        }

        string text = string.Concat(cell.ToString().Select(c => c switch
        {
            '−' or '–' or '－' => '-',
            '.' or ',' => c == decimalMark ? '.' : ',',
            'D' or 'd' => 'e',
            _ => c,
        }));
        text = grouped && CouldBeGrouped(text) ? text.Replace(",", "", StringComparison.Ordinal) : text;
        return double.TryParse(text.Replace("inf", "Infinity", StringComparison.OrdinalIgnoreCase), NumberStyles.Float, CultureInfo.InvariantCulture, out value) ? value : null;
    }

    [GeneratedRegex(@"^(|-?nan|na|#?n/a|null|none)$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex MissingPattern();

    [GeneratedRegex(@"^[-+−–－]?([.,]?[0-9][0-9.,']*([eEdD][-+−–－]?[0-9]+)?|[iI]nf)$")]
    private static partial Regex NumericPattern();

    [GeneratedRegex(@"^[-+−–－]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?$")]
    private static partial Regex GroupedPattern();
}
