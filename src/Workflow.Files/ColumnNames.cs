using System.Text.RegularExpressions;
using Workflow.Expressions.Syntax;

namespace Workflow.Files;

/// <summary>From a header as it is written, such as " Time (ms)", to a name that an expression can use.</summary>
internal static partial class ColumnNames
{
    public const string Time = "t";

    /// <summary>Without its unit, and with '_' for all that cannot stand in a name.</summary>
    public static string Tidy(string written)
    {
        string name = NotInNames().Replace(Unit().Replace(written, ""), "_").Trim('_');
        return name.Length == 0 || Lexer.IsName(name) ? name : $"x{name}";
    }

    /// <summary>The physical unit in brackets after a name; empty if there is none.</summary>
    public static string UnitOf(string written) => Unit().Match(written).Value.Trim(' ', '(', ')', '[', ']');

    public static bool IsTime(string written) => TimePattern().IsMatch(Tidy(written));

    public static bool Match(string written, string wanted) =>
        Tidy(written).Length > 0 && Tidy(written).Equals(Tidy(wanted), StringComparison.OrdinalIgnoreCase);

    [GeneratedRegex(@"(?<=\S)\s*[(\[][^)\]]*[)\]]\s*$")]
    private static partial Regex Unit();

    [GeneratedRegex(@"[^\p{L}0-9]+")]
    private static partial Regex NotInNames();

    [GeneratedRegex(
        @"^(t|(spike_?)?times?|time_?stamps?|zeit|時間|時刻)(_([mμµu]?s|sec))?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex TimePattern();
}
