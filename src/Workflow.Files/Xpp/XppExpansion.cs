using System.Runtime.CompilerServices;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;

namespace Workflow.Files.Xpp;

/// <summary>Rewrites sum, shift and the specials, which a model does not have in that form.</summary>
internal abstract class XppExpansion(XppModel model, XppNames names)
{
    private const int MostParts = 3_000_000;
    private const int Deepest = 1500;

    private readonly Dictionary<string, bool> inlined = [];
    private int parts;
    private int depth;

    public XppConstants Constants { get; } = new(model);

    /// <summary>By table, the array of its values.</summary>
    public OrderedDictionary<string, string> ValueArrays { get; } = [];

    /// <summary>The tables that are called between their values.</summary>
    public HashSet<string> Interpolated { get; } = [];

    /// <summary>How many parts of formulas it has gone through.</summary>
    public int Parts => parts;
    protected XppNames Names => names;

    public Expression Expand(Expression formula)
    {
        if (++parts > MostParts || ++depth > Deepest || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw new MistakeException(
                formula.Place,
                "written out, this formula is too large",
                "Does a function call itself? For a large network, 'workflow import' writes a model with indices."
            );
        }

        Expression expanded = formula is Call call ? ExpandCall(call) : formula.Map(Expand);
        depth--;
        return expanded;
    }

    /// <summary>Whether a function's arguments may decide the form of what it computes.</summary>
    public bool IsInlined(XppDefinition function)
    {
        if (!inlined.TryGetValue(function.Name, out bool isInlined))
        {
            isInlined = function.Kind != XppKind.Table && HasForm(function, []);
            inlined[function.Name] = isInlined;
        }

        return isInlined;
    }

    public string ValuesOf(string table)
    {
        if (!ValueArrays.TryGetValue(table, out string? array))
        {
            array = names.Fresh($"{table}_values");
            ValueArrays[table] = array;
        }

        return array;
    }

    protected abstract Expression Sum(int first, int last, Expression term);

    protected abstract Expression Shift(Expression root, Expression offset);

    /// <summary>The number of a table's value, from 0, if a call is sure to land on one.</summary>
    protected abstract Expression? EntryOf(XppDefinition table, Expression argument);

    /// <summary>A whole number that is known already, or else its expansion.</summary>
    protected abstract Expression Subscript(Expression number, XppDefinition table);

    private bool HasForm(XppDefinition function, HashSet<string> seen) =>
        seen.Add(function.Name)
        && function
            .Body.Descendants()
            .OfType<Call>()
            .Any(call =>
                call.Function.Text is "sum" or "shift" or "delay" or "del_shft"
                || (
                    model.Names.GetValueOrDefault(call.Function.Text)
                        is { Kind: XppKind.Function or XppKind.Special } inner
                    && HasForm(inner, seen)
                )
            );

    private Expression ExpandCall(Call call)
    {
        XppDefinition? own = model.Names.GetValueOrDefault(call.Function.Text);
        if (own is { Kind: XppKind.Table })
        {
            return ExpandLookup(own, call);
        }

        if (own is { IsCalled: true })
        {
            return IsInlined(own) ? Expand(own.Body.With(own.Arguments, call.Arguments)) : call.Map(Expand);
        }

        switch (call.Function.Text, call.Arguments)
        {
            case ("sum", [var first, var last, var term]):
                return Sum(Limit(first), Limit(last), term);
            case ("shift", [var root, var offset]):
                return Shift(root, offset);
            case ("del_shft", [var root, var offset, var lag]):
                return Formulas.CallOf("delay", Shift(root, offset), Expand(lag));
            case (XppSpecials.Entry, [Name table, var number]):
                return Formulas.ElementOf(ValuesOf(table.Text), Subscript(number, model.Names[table.Text]));
            case ("if", [var condition, var then, var otherwise])
                when !condition.Names().Any(model.Names.ContainsKey) && Constants.Of(condition) is { } holds:
                return Expand(holds != 0 ? then : otherwise);
            default:
                return call.Map(Expand);
        }
    }

    private Expression ExpandLookup(XppDefinition table, Call call)
    {
        if (EntryOf(table, call.Arguments[0]) is { } number)
        {
            return Formulas.ElementOf(ValuesOf(table.Name), Subscript(number, table));
        }

        Interpolated.Add(table.Name);
        return call.Map(Expand);
    }

    private int Limit(Expression limit) =>
        Constants.Of(limit) is { } value && Math.Abs(value) < 1e6
            ? (int)value
            : throw new MistakeException(
                limit.Place,
                "sums whose limits change in a run, or pass a million, are not supported",
                "Sum over all, and multiply each term by a condition."
            );
}
