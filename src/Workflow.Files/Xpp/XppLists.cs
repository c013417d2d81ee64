using System.Text.RegularExpressions;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Files.Xpp;

/// <summary>Lists such as a=1, b=2 c=3, and the numbers in them.</summary>
internal static partial class XppLists
{
    /// <summary>XPP 8 allows spaces around the equals sign in <c>par</c> and <c>init</c>.</summary>
    public static IEnumerable<XppEntry> Read(string text, XppLine line) =>
        ReadTight(SpacedEquals().Replace(text, "="), line);

    public static IEnumerable<XppEntry> ReadTight(string text, XppLine line) =>
        text.Split([' ', ','], StringSplitOptions.RemoveEmptyEntries)
            .Select(entry => entry.Split('=', 2))
            .Select(parts => new XppEntry(parts[0].ToLowerInvariant(), parts.ElementAtOrDefault(1) ?? "", line));

    /// <summary>As C's atof reads it: as far as it is a number, and else 0.</summary>
    public static double NumberIn(XppEntry entry, Mistakes mistakes)
    {
        string digits = LeadingNumber().Match(entry.Value).Value;
        double number = digits.Length > 0 ? Math.Clamp(Numbers.Parse(digits), double.MinValue, double.MaxValue) : 0;
        if (entry.Value[digits.Length..].Split('#')[0].TrimEnd(';').Length > 0)
        {
            mistakes.Warn(
                Topic.Xpp,
                entry.Line.PlaceOf(entry.Value),
                $"XPP reads '{entry.Value}' as {Numbers.Format(number)}, and so {entry.Name} is",
                "Only a plain number can stand here. For a formula, write a line  !name=formula"
            );
        }

        return number;
    }

    public static bool IsNumber(string text) => text.Length > 0 && LeadingNumber().Match(text).Length == text.Length;

    [GeneratedRegex(" *= *")]
    private static partial Regex SpacedEquals();

    [GeneratedRegex(@"^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")]
    private static partial Regex LeadingNumber();
}
