using System.Globalization;
using System.Runtime.CompilerServices;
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
    public static double? Parse(ReadOnlySpan<char> cell, char decimalMark, bool grouped) =>
        ParsePlain(cell, decimalMark) is not double.NaN and double plain ? plain : ParseAny(cell, decimalMark, grouped);

    /// <summary>
    /// Up to 15 digits and a power of ten up to 22 are both exact, so one product or quotient rounds rightly. Most cells end here.
    /// </summary>
    /// <returns>NaN for any other cell.</returns>
    private static double ParsePlain(ReadOnlySpan<char> cell, char decimalMark)
    {
        long digits = 0;
        long written = 0;
        int at = cell is ['-', ..] ? 1 : 0;
        int count = ReadDigits(cell, ref at, ref digits);
        int power = 0;
        if (at < cell.Length && cell[at] == decimalMark)
        {
            at++;
            power = -ReadDigits(cell, ref at, ref digits);
            count -= power;
        }

        if (cell[at..] is ['e' or 'E', '+' or '-', _, ..] and [_, var sign, ..] and { Length: < 6 })
        {
            at += 2;
            ReadDigits(cell, ref at, ref written);
            power += (int)(sign == '-' ? -written : written);
        }

        double value = at < cell.Length || count is 0 or > 15 || Math.Abs(power) > 22 ? double.NaN : power < 0 ? digits / PowersOfTen[-power] : digits * PowersOfTen[power];
        return cell is ['-', ..] ? -value : value;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int ReadDigits(ReadOnlySpan<char> cell, ref int at, ref long number)
    {
        int first = at;
        for (; at < cell.Length && char.IsAsciiDigit(cell[at]); at++)
        {
            number = number * 10 + (cell[at] - '0');
        }

        return at - first;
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
            >= '０' and <= '９' => (char)(c - '０' + '0'),
            '．' when decimalMark == '.' => '.',
            'D' or 'd' => 'e',
            _ => c,
        }));
        text = grouped && CouldBeGrouped(text) ? text.Replace(",", "", StringComparison.Ordinal) : text;
        return double.TryParse(text.Replace("inf", "Infinity", StringComparison.OrdinalIgnoreCase), NumberStyles.Float, CultureInfo.InvariantCulture, out value) ? value : null;
    }

    [GeneratedRegex(@"^(|-?nan|na|#?n/a|null|none)$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex MissingPattern();

    [GeneratedRegex(@"^[-+−–－]?([.,]?[0-9０-９][0-9０-９.．,']*([eEdD][-+−–－]?[0-9]+)?|[iI]nf)$")]
    private static partial Regex NumericPattern();

    [GeneratedRegex(@"^[-+−–－]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?$")]
    private static partial Regex GroupedPattern();
}
