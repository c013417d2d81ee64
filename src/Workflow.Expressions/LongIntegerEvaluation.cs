using Workflow.Expressions.Syntax;
using Workflow.Numerics;

namespace Workflow.Expressions;

/// <summary>
/// What stays exact for whole numbers beyond 2^53: comparisons, differences, mod, and choosing one of two. Any other
/// arithmetic works on the nearest doubles, as it does for every number.
/// </summary>
internal static class LongIntegerEvaluation
{
    public static bool IsExact(string symbol) => symbol is "==" or "!=" or "<" or "<=" or ">" or ">=" or "-";

    /// <summary>a - b. Its sign also decides a comparison.</summary>
    public static double Difference(double a, string? digitsOfA, double b, string? digitsOfB) =>
        (a - b) + (LongIntegers.Remainder(a, digitsOfA) - LongIntegers.Remainder(b, digitsOfB));

    /// <summary>With the sign of the divisor, as for doubles.</summary>
    public static double Mod(double a, string? digits, double divisor)
    {
        if (digits is null || !double.IsInteger(divisor) || divisor == 0 || Math.Abs(divisor) > ulong.MaxValue)
        {
            return Function.Mod.Of(a, divisor);
        }

        var whole = (Int128)divisor;
        return (double)((LongIntegers.Exact(a, digits) % whole + whole) % whole);
    }

    /// <summary>
    /// A number without digits that rounds to the same double as a long one may stand for any of hundreds.
    /// </summary>
    public static void RequireDigits(Binary comparison, double a, string? digitsOfA, double b, string? digitsOfB)
    {
        if (a == b && (digitsOfA is null) != (digitsOfB is null) && Math.Abs(a) > LongIntegers.LargestExact)
        {
            throw new InvalidDataException(
                $"'{comparison}' cannot be decided for {digitsOfA ?? digitsOfB}: the other side has lost its last "
                    + "digits. Write the whole number there itself, not a param or a calculation"
            );
        }
    }
}
