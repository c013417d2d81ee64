using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using Workflow.Numerics;

namespace Workflow.Files.Text;

/// <summary>Numbers as people write them into a table.</summary>
internal static partial class Cell
{
    /// <summary>Both are exact in a double: up to 15 digits, and a power of ten up to 22.</summary>
    private const int MostExactDigits = 15;

    private const int LargestExactPower = 22;

    private static readonly double[] PowersOfTen =
    [
        .. Enumerable.Range(0, LargestExactPower + 1).Select(power => Numbers.Parse($"1e{power}")),
    ];

    public static bool IsMissing(string cell) => MissingPattern().IsMatch(cell);

    /// <summary>Whether it is meant as a number, with whatever marks between its digits.</summary>
    public static bool LooksNumeric(string cell) => NumericPattern().IsMatch(cell) || SpacedPattern().IsMatch(cell);

    /// <summary>Whether it is a whole number with more digits than a double or a long integer holds.</summary>
    public static bool LosesDigits(ReadOnlySpan<char> cell, double value) =>
        double.IsFinite(value)
        && BigInteger.TryParse(cell, CultureInfo.InvariantCulture, out BigInteger whole)
        && whole != new BigInteger(value);

    /// <summary>Whether its commas could stand between thousands, as in 1,234.</summary>
    public static bool CouldBeGrouped(string cell) => GroupedPattern().IsMatch(cell);

    /// <summary>The nearest double, or NaN for a missing value; null if it is neither.</summary>
    /// <param name="grouped">Whether the other mark may stand between thousands.</param>
    public static double? Parse(ReadOnlySpan<char> cell, char decimalMark, bool grouped)
    {
        double value = ParseFast(cell, decimalMark);
        return double.IsNaN(value) ? ParseAny(cell, decimalMark, grouped) : value;
    }

    /// <summary>
    /// Where the digits and the power of ten are both exact, one product or quotient rounds rightly (Clinger, "How to
    /// read floating point numbers accurately"). Most cells end here.
    /// </summary>
    /// <returns>NaN for any other cell.</returns>
    private static double ParseFast(ReadOnlySpan<char> cell, char decimalMark)
    {
        bool isNegative = cell.StartsWith('-');
        int at = isNegative ? 1 : 0;
        long digits = 0;
        int count = ReadDigits(cell, ref at, ref digits);
        int power = 0;
        if (at < cell.Length && cell[at] == decimalMark)
        {
            at++;
            int decimals = ReadDigits(cell, ref at, ref digits);
            count += decimals;
            power = -decimals;
        }

        // As printf writes an exponent: a sign, and up to three digits.
        ReadOnlySpan<char> rest = cell[at..];
        if (rest is ['e' or 'E', '+' or '-', _, ..] && rest.Length <= 5)
        {
            long exponent = 0;
            at += 2;
            ReadDigits(cell, ref at, ref exponent);
            power += (int)(rest[1] == '-' ? -exponent : exponent);
        }

        if (at < cell.Length || count is 0 or > MostExactDigits || Math.Abs(power) > LargestExactPower)
        {
            return double.NaN;
        }

        double value = power < 0 ? digits / PowersOfTen[-power] : digits * PowersOfTen[power];
        return isNegative ? -value : value;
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
        if (
            decimalMark == '.'
            && double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        )
        {
            return value;
        }

        cell = cell.Trim();
        if (MissingPattern().IsMatch(cell))
        {
            return double.NaN;
        }

        string text = string.Concat(cell.ToString().Select(c => Normalise(c, decimalMark)));
        if (SpacedPattern().IsMatch(text))
        {
            text = GroupSpace().Replace(text, "");
        }

        if (grouped && CouldBeGrouped(text))
        {
            text = text.Replace(",", "", StringComparison.Ordinal);
        }

        text = text.Replace("inf", "Infinity", StringComparison.OrdinalIgnoreCase);
        return double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value) ? value : null;
    }

    /// <summary>Typeset minus signs, full-width digits and Fortran's exponent, as .NET reads them.</summary>
    private static char Normalise(char c, char decimalMark) =>
        c switch
        {
            '−' or '–' or '－' => '-',
            '.' or ',' => c == decimalMark ? '.' : ',',
            >= '０' and <= '９' => (char)(c - '０' + '0'),
            '．' when decimalMark == '.' => '.',
            'D' or 'd' => 'e',
            _ => c,
        };

    [GeneratedRegex(@"^(|-?nan|na|#?n/a|null|none)$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex MissingPattern();

    [GeneratedRegex(@"^[-+−–－]?([.,]?[0-9０-９][0-9０-９.．,']*([eEdD][-+−–－]?[0-9]+)?|[iI]nf)$")]
    private static partial Regex NumericPattern();

    [GeneratedRegex(@"^[-+−–－]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?$")]
    private static partial Regex GroupedPattern();

    /// <summary>As in 1 200,5 and 1'200.5.</summary>
    [GeneratedRegex(@"^[-+−–－]?[1-9][0-9]{0,2}([ \u00A0\u2009\u202F'’][0-9]{3})+([.,][0-9]+)?$")]
    private static partial Regex SpacedPattern();

    [GeneratedRegex(@"[ \u00A0\u2009\u202F'’]")]
    private static partial Regex GroupSpace();
}
