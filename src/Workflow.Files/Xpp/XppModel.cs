using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;

namespace Workflow.Files.Xpp;

internal enum XppKind
{
    Parameter,
    Derived,
    Wiener,
    Variable,
    Fixed,
    Aux,
    Function,
    Special,
    Table,
}

/// <summary>What a name stands for. Names are in lower case.</summary>
/// <param name="Body">A table's is its formula of t, or 0 if it has values.</param>
internal sealed record XppDefinition(XppKind Kind, string Name, Expression Body, XppLine Line)
{
    public string[] Arguments { get; init; } = [];
    public XppTable? Table { get; init; }
    public bool IsCalled => Kind is XppKind.Function or XppKind.Special or XppKind.Table;
}

/// <summary>A function by its values at even steps.</summary>
/// <param name="Values">Null if a formula gives them.</param>
internal sealed record XppTable(int Count, double Low, double High, double[]? Values)
{
    public double Step => (High - Low) / (Count - 1);
}

/// <summary>An initial value, or a history.</summary>
internal sealed record XppValue(Expression Value, XppLine Line);

/// <summary>
/// A <c>global</c>. It fires when its condition rises through 0, falls through it, or with the sign 0 is 0.
/// </summary>
/// <param name="Actions">Each is a name, "=" and a value.</param>
internal sealed record XppEvent(int Sign, Expression Condition, Binary[] Actions, XppLine Line)
{
    /// <summary>The index over which it is repeated, once arrays have indices.</summary>
    public string? Index { get; init; }
}

/// <summary>NAME=VALUE, in a list.</summary>
internal sealed record XppEntry(string Name, string Value, XppLine Line);

/// <summary>An .ode file as it was read.</summary>
internal sealed class XppModel(Source source)
{
    public Place Start { get; } = new(source, 0, 0);

    /// <summary>The comments above the first statement.</summary>
    public IReadOnlyList<string> Heading { get; set; } = [];

    /// <summary>In the file's order.</summary>
    public List<XppDefinition> Definitions { get; } = [];

    /// <summary>All but the aux quantities, which formulas cannot use.</summary>
    public Dictionary<string, XppDefinition> Names { get; } = [];
    public Dictionary<string, XppValue> Initial { get; } = [];
    public Dictionary<string, XppValue> History { get; } = [];
    public List<XppEvent> Events { get; } = [];
    public List<XppEntry> Options { get; } = [];
    public OrderedDictionary<string, XppEntry[]> Sets { get; } = [];

    /// <summary>What is recorded, if not all.</summary>
    public List<string> Only { get; } = [];
    public bool HasMapSyntax { get; set; }

    /// <summary>Whether a stage runs it with a fixed step, whatever its own method.</summary>
    public bool IsGivenFixedStep { get; set; }

    public IEnumerable<XppDefinition> OfKind(XppKind kind) => Definitions.Where(definition => definition.Kind == kind);

    /// <summary>
    /// Whether a formula has a part of some sort, itself or within the functions and fixed quantities that it uses.
    /// </summary>
    public bool Reaches(Expression formula, Func<Expression, bool> isWanted)
    {
        HashSet<string> seen = [];
        var waiting = new Stack<Expression>([formula]);
        while (waiting.TryPop(out Expression? part))
        {
            if (isWanted(part))
            {
                return true;
            }

            foreach (Expression child in part.Children)
            {
                waiting.Push(child);
            }

            string? name = (part as Name ?? (part as Call)?.Function)?.Text;
            if (
                name is not null
                && Names.GetValueOrDefault(name) is { Kind: not XppKind.Variable } used
                && seen.Add(name)
            )
            {
                waiting.Push(used.Body);
            }
        }

        return false;
    }
}
