using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;

namespace Workflow.Files.Xpp;

/// <summary>Turns sums and shifts into those over indices.</summary>
/// <param name="flat">The same file written out, which tells where its calls of tables land.</param>
internal sealed class IndexedExpansion(XppModel model, XppNames names, FlatExpansion flat) : XppExpansion(model, names)
{
    private int openSums;

    /// <summary>Whether a subscript may lie outside its array, in a branch that is not taken.</summary>
    public bool StepsOutside { get; private set; }

    protected override Expression Sum(int first, int last, Expression term)
    {
        var index = new Name(Names.Index($"sum {openSums}", Math.Max(last - first + 1, 1)), term.Place);
        openSums++;
        Expression expanded = Expand(term.With(["i'"], [index.Plus(first - 1)]));
        openSums--;
        StepsOutside |= expanded.Descendants().Any(part => part is Call { Function.Text: "if" });
        return last < first ? new Number(0, term.Place) : Formulas.CallOf("sum", index, expanded);
    }

    protected override Expression Shift(Expression root, Expression offset)
    {
        if (root is not Element { Subscripts: [var start] } element)
        {
            throw new MistakeException(root.Place, $"'{root}' is no array", "");
        }

        Expression steps = Expand(offset);
        bool isWhole = steps
            .Descendants()
            .All(part =>
                part is not (Binary { Operator: "/" } or Element)
                && (part is not Number number || double.IsInteger(number.Value))
            );
        steps = isWhole ? steps : Formulas.CallOf("flr", steps);
        return element with
        {
            Subscripts = [start is Number first ? steps.Plus(first.Value) : new Binary("+", start, steps)],
        };
    }

    protected override Expression? EntryOf(XppDefinition definition, Expression argument)
    {
        XppTable table = definition.Table!;
        if (flat.Interpolated.Contains(definition.Name))
        {
            return null;
        }

        Expression offset = argument.Plus(-table.Low);
        return table.Step == 1 ? offset : new Binary("/", offset, new Number(table.Step, argument.Place));
    }

    protected override Expression Subscript(Expression number, XppDefinition table) => Expand(number).Plus(1);
}
