using System.Globalization;

namespace Workflow.Numerics;

/// <summary>Numbers as text, the same in every locale.</summary>
public static class Numbers
{
    /// <summary>The shortest text that reads back to the same double.</summary>
    public static string Format(double value) => Tidy(value.ToString("R", CultureInfo.InvariantCulture));

    /// <summary>For people: at most so many significant digits.</summary>
    public static string Format(double value, int digits) => Format(Round(value, digits));

    public static double Round(double value, int digits) =>
        double.IsFinite(value) ? Parse(value.ToString($"E{digits - 1}", CultureInfo.InvariantCulture)) : value;

    public static double Parse(ReadOnlySpan<char> text) =>
        double.Parse(text, NumberStyles.Float, CultureInfo.InvariantCulture);

    /// <summary>The decimal that a user types to get this finite double: Digits * 10^Exponent.</summary>
    public static (long Digits, int Exponent) ToDecimal(double value)
    {
        string[] parts = Format(value).Split('e');
        int point = parts[0].IndexOf('.', StringComparison.Ordinal);
        int exponent = parts.Length > 1 ? int.Parse(parts[1], CultureInfo.InvariantCulture) : 0;
        long digits = long.Parse(parts[0].Replace(".", "", StringComparison.Ordinal), CultureInfo.InvariantCulture);
        return (digits, point < 0 ? exponent : exponent - (parts[0].Length - point - 1));
    }

    private static string Tidy(string text) =>
        text.Split('E') switch
        {
            [var digits, var exponent] => string.Create(
                CultureInfo.InvariantCulture,
                $"{digits}e{int.Parse(exponent, CultureInfo.InvariantCulture)}"
            ),
            ["Infinity"] => "inf",
            ["-Infinity"] => "-inf",
            _ => text,
        };
}
