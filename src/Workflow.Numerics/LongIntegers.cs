using System.Globalization;

namespace Workflow.Numerics;

/// <summary>
/// Whole numbers of 64 bits that lie beyond 2^53, such as the ids of a connectome. Doubles skip whole numbers there, so
/// such a number travels as its digits, beside the nearest double.
/// </summary>
internal static class LongIntegers
{
    /// <summary>2^53. Up to here every whole number is a double.</summary>
    public const long LargestExact = 1L << 53;

    private const int FewestDigits = 16;

    /// <summary>Null for a number that a double holds as it is.</summary>
    public static string? DigitsOf(Int128 value) =>
        Int128.Abs(value) > LargestExact ? value.ToString(CultureInfo.InvariantCulture) : null;

    /// <summary>Null unless the text is such a number.</summary>
    public static string? DigitsOf(ReadOnlySpan<char> text)
    {
        if (text.Length < FewestDigits || !Int128.TryParse(text, CultureInfo.InvariantCulture, out Int128 value))
        {
            return null;
        }

        return value >= long.MinValue && value <= ulong.MaxValue ? DigitsOf(value) : null;
    }

    /// <summary>The whole number that a double and its digits, if it has any, stand for.</summary>
    public static Int128 Exact(double nearest, string? digits) =>
        digits is null ? (Int128)nearest : Int128.Parse(digits, CultureInfo.InvariantCulture);

    public static double Nearest(Int128 value) => value < 0 ? (long)value : (double)(ulong)value;

    /// <summary>The number less its nearest double: at most 1024 either way, and 0 without digits.</summary>
    public static double Remainder(double nearest, string? digits) =>
        digits is null ? 0 : (double)(Exact(nearest, digits) - (Int128)nearest);
}
