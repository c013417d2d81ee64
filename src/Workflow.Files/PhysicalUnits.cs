using System.Text.RegularExpressions;
using Workflow.Numerics;

namespace Workflow.Files;

/// <summary>The physical units of recordings, such as mV.</summary>
internal static partial class PhysicalUnits
{
    /// <summary>Each stands for a thousand times the one before it.</summary>
    private static readonly string[] Prefixes = ["f", "p", "n", "µ", "m", "", "k", "M", "G"];

    /// <summary>With the symbol for a unit that NWB spells out. Null for none.</summary>
    public static string? Tidy(string? written) =>
        written?.Trim().ToUpperInvariant() switch
        {
            null or "" or "N/A" or "UNKNOWN" or "NONE" => null,
            "VOLT" or "VOLTS" => "V",
            "AMPERE" or "AMPERES" => "A",
            "SECOND" or "SECONDS" => "s",
            "METER" or "METERS" => "m",
            _ => written.Trim(),
        };

    /// <summary>
    /// The unit of values that were multiplied by a factor: 1000 makes ms of s. Null if it has no name.
    /// </summary>
    public static string? Scaled(string? unit, double factor)
    {
        if (unit is null || Math.Abs(factor) == 1)
        {
            return unit;
        }

        Match parts = Prefixed().Match(unit.Replace('u', 'µ').Replace('μ', 'µ'));
        int before = Array.IndexOf(Prefixes, parts.Groups["prefix"].Value);
        bool Fits(string prefix) =>
            Math.Abs(factor) == Numbers.Parse($"1e{3 * (before - Array.IndexOf(Prefixes, prefix))}");

        return parts.Success && Array.Find(Prefixes, Fits) is { } after ? after + parts.Groups["symbol"].Value : null;
    }

    /// <summary>Whether a cell below a header reads as a unit, and not as a name.</summary>
    public static bool IsUnit(string cell) => Written().IsMatch(cell);

    public static bool IsOfTime(string cell) => Time().IsMatch(cell.Trim('(', ')', '[', ']'));

    [GeneratedRegex("^(?<prefix>[fpnµmkMG]?)(?<symbol>s|V|A|S|F|m|Hz)$")]
    private static partial Regex Prefixed();

    [GeneratedRegex(
        @"^(|-|%|°C|a\.?u\.?|[(\[].*[)\]]|"
            + @"([fpnuµμmckM]?(s|sec|V|A|S|F|M|m|Hz|Ohm)|min|deg|(?i:seconds?|volts?))(/\w+)?)$"
    )]
    private static partial Regex Written();

    [GeneratedRegex("^([muµμ]?(s|sec)|(milli)?seconds?|min)$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Time();
}
