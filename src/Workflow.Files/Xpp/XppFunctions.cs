using Workflow.Expressions.Syntax;
using Workflow.Numerics;

namespace Workflow.Files.Xpp;

/// <summary>XPP's built-in functions.</summary>
internal static class XppFunctions
{
    private static readonly Dictionary<string, int> Others = new()
    {
        ["if"] = 3,
        ["sum"] = 3,
        ["shift"] = 2,
        ["delay"] = 2,
        ["del_shft"] = 3,
        ["ran"] = 1,
        ["normal"] = 2,
        ["poisson"] = 1,
        [XppSpecials.Entry] = 2,
    };

    private static readonly string[] Alike =
    [
        "sin",
        "cos",
        "tan",
        "asin",
        "acos",
        "atan",
        "atan2",
        "sinh",
        "cosh",
        "tanh",
        "exp",
        "log",
        "log10",
        "sqrt",
        "abs",
        "sign",
        "min",
        "max",
        "mod",
        "ceil",
        "erf",
        "erfc",
    ];

    public static IReadOnlyList<string> Unsupported { get; } =
    ["besselj", "bessely", "besseli", "lgamma", "ishift", "set"];

    /// <summary>The name of the same function in a model; null if there is none.</summary>
    public static string? OwnName(string name) =>
        name switch
        {
            "ln" => "log",
            "flr" => "floor",
            "heav" => "heaviside",
            _ => Alike.Contains(name) ? name : null,
        };

    /// <summary>Null if it is none of XPP's.</summary>
    public static int? ArityOf(string name) =>
        Others.TryGetValue(name, out int arity) ? arity
        : OwnName(name) is { } own ? Functions.Find(own)!.Value.Arity()
        : null;

    public static bool IsDraw(Expression part) => part is Call { Function.Text: "ran" or "normal" or "poisson" };
}
