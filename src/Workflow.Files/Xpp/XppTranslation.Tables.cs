using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;
using Workflow.Numerics;

namespace Workflow.Files.Xpp;

// Tables and globals, which have no like in a model.
internal sealed partial class XppTranslation
{
    /// <summary>Straight lines join its values, and the first and the last line go on beyond them.</summary>
    private void AddTable(XppDefinition definition, Expression formula)
    {
        XppTable table = definition.Table!;
        XppLine line = definition.Line;
        string name = names.Of(definition.Name);
        bool isCalled = expansion.Interpolated.Contains(definition.Name);
        bool isRandom = model.Reaches(formula, XppFunctions.IsDraw);
        string FormulaAt(Expression number)
        {
            Expression scaled = table.Step == 1 ? number : new Binary("*", new Number(table.Step, line.Place), number);
            return spelling.Of(formula.With(["t"], [scaled.Plus(table.Low)]), hasOwnTime: true);
        }

        if (expansion.ValueArrays.ContainsKey(definition.Name) || (isCalled && isRandom))
        {
            string index = names.Index("table", table.Count);
            string array = $"{expansion.ValuesOf(definition.Name)}[{index}]";
            parameters.Add(
                table.Values is null
                    ? Pair(array, FormulaAt(new Name(index, line.Place).Plus(-1)), line.Place)
                    : new Entry(
                        Text(array, line.Place),
                        Listed(table.Values.Select(value => Numbers.Format(value)), line.Place)
                    )
            );
        }

        if (!isCalled)
        {
            return;
        }

        if (table.Values is not null)
        {
            Entry Numbered(string key, double[] values) =>
                new(Text(key, line.Place), Listed(values.Select(value => Numbers.Format(value)), line.Place));
            tables.Add(
                Group(name, [Numbered("range", [table.Low, table.High]), Numbered("values", table.Values)], line.Place)
            );
            return;
        }

        (string x, string n) = (names.Fresh($"{name}_x"), names.Fresh($"{name}_n"));
        (string at, string between) = (names.Fresh($"{name}_at"), names.Fresh($"{name}_between"));
        string position = $"({new Name(x, line.Place).Plus(-table.Low)})/{Numbers.Format(table.Step)}";
        string? drawn = isRandom ? names.Index("table", table.Count) : null;
        string value = isRandom
            ? $"sum({drawn}, {expansion.ValuesOf(definition.Name)}[{drawn}]*({drawn} == {n} + 1))"
            : FormulaAt(new Name(n, line.Place));
        Equations.Add(
            ($"{name}({x}) = {between}({position}, max(0, min(floor({position}), {table.Count - 2})))", line)
        );
        Equations.Add(($"{between}({x}, {n}) = {at}({n}) + ({x} - {n})*({at}({n} + 1) - {at}({n}))", line));
        Equations.Add(($"{at}({n}) = {value}", line));
    }

    private Entry EventOf(XppEvent e, int number)
    {
        Place place = e.Line.Place;
        Expression condition = expansion.Expand(e.Condition);
        (Expression left, Expression right) = condition is Binary { Operator: "-" } difference
            ? (difference.Left, difference.Right)
            : (condition, new Number(0, place));
        string Compared(string symbol) => spelling.Of(new Binary(symbol, left, right));
        List<Entry> settings = e.Sign switch
        {
            0 when left is Name { Text: "t" } && !model.Reaches(right, IsMoving) =>
            [
                Pair("at", spelling.Of(right.Plus(-options.Start)), place),
            ],
            0 when options.Method is not null || options.IsMap =>
            [
                Pair("when", Compared("=="), place),
                Pair("trigger", "level", place),
            ],
            0 => [Pair("when", Compared("=="), place)],
            _ => [Pair("when", Compared(e.Sign > 0 ? ">=" : "<="), place), Pair("trigger", "edge", place)],
        };
        if (e.Index is not null && !condition.Names().Contains(e.Index))
        {
            settings.Add(Pair("for", e.Index, place));
        }

        if (e.Actions.Length > 0)
        {
            settings.Add(
                Pair(
                    "do",
                    string.Join(
                        "; ",
                        e.Actions.Select(action =>
                            $"{spelling.Of(action.Left)} = {spelling.Of(expansion.Expand(action.Right))}"
                        )
                    ),
                    place
                )
            );
        }

        return Group($"global{number + 1}", settings, place);
    }

    private bool IsMoving(Expression part) =>
        part is Element
        || (
            part is Name name
            && (
                name.Text == "t" || model.Names.GetValueOrDefault(name.Text)?.Kind is XppKind.Variable or XppKind.Wiener
            )
        );
}
