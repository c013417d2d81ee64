using Workflow.Expressions.Syntax;
using Workflow.Numerics;

namespace Workflow.Files.Xpp;

/// <summary>Works out what the form of a model depends on: the limits of a sum, and how far a shift goes.</summary>
internal sealed class XppConstants(XppModel model)
{
    private const int Deepest = 200;
    private const int MostSteps = 100_000;

    private readonly HashSet<string> assigned =
    [
        .. model.Events.SelectMany(e => e.Actions).Select(action => action.Left.ToString()),
    ];
    private readonly HashSet<string> used = [];
    private int steps;

    /// <summary>The parameters that went into the form, and so can no longer change.</summary>
    public HashSet<string> Frozen { get; } = [];

    /// <summary>Null if it changes in a run, or is random.</summary>
    /// <param name="isWanted">Whether a value is worth freezing the parameters that gave it.</param>
    public double? Of(Expression formula, Func<double, bool>? isWanted = null)
    {
        used.Clear();
        steps = 0;
        double value = Evaluate(formula, 0);
        if (!double.IsFinite(value) || isWanted?.Invoke(value) == false)
        {
            return null;
        }

        Frozen.UnionWith(used);
        return value;
    }

    private static double Truth(bool holds) => holds ? 1 : 0;

    private static double Combine(string symbol, double a, double b) =>
        symbol switch
        {
            _ when double.IsNaN(a) || double.IsNaN(b) => double.NaN,
            "+" => a + b,
            "-" => a - b,
            "*" => a * b,
            "/" => a / b,
            "^" => Function.Pow.Of(a, b),
            "<" => Truth(a < b),
            "<=" => Truth(a <= b),
            ">" => Truth(a > b),
            ">=" => Truth(a >= b),
            "==" => Truth(a == b),
            "!=" => Truth(a != b),
            "and" => Truth(a != 0 && b != 0),
            _ => Truth(a != 0 || b != 0),
        };

    private double Evaluate(Expression formula, int depth)
    {
        double Inner(Expression part) => Evaluate(part, depth + 1);
        return formula switch
        {
            _ when depth > Deepest || ++steps > MostSteps => double.NaN,
            Number number => number.Value,
            Name { Text: "pi" } => Math.PI,
            Name name => OfName(name.Text, Inner),
            Unary { Operator: "-" } minus => -Inner(minus.Operand),
            Unary not => Combine("==", Inner(not.Operand), 0),
            Binary binary => Combine(binary.Operator, Inner(binary.Left), Inner(binary.Right)),
            Call { Function.Text: "if" } choice => Inner(choice.Arguments[0]) switch
            {
                double.NaN => double.NaN,
                0 => Inner(choice.Arguments[2]),
                _ => Inner(choice.Arguments[1]),
            },
            Call call => OfCall(call, Inner),
            _ => double.NaN,
        };
    }

    private double OfName(string name, Func<Expression, double> evaluate)
    {
        if (
            model.Names.GetValueOrDefault(name)
                is not { Kind: XppKind.Parameter or XppKind.Derived or XppKind.Fixed } definition
            || assigned.Contains(name)
        )
        {
            return double.NaN;
        }

        used.Add(name);
        return evaluate(definition.Body);
    }

    private double OfCall(Call call, Func<Expression, double> evaluate)
    {
        if (call is { Function.Text: XppSpecials.Entry, Arguments: [Name name, var number] })
        {
            return OfEntry(model.Names[name.Text], evaluate(number), evaluate);
        }

        double[] values = [.. call.Arguments.Select(evaluate)];
        return model.Names.GetValueOrDefault(call.Function.Text) switch
        {
            _ when values.Any(double.IsNaN) => double.NaN,
            { Kind: XppKind.Function } own => evaluate(
                own.Body.With(own.Arguments, [.. values.Select(value => new Number(value, call.Place))])
            ),
            { Table: { } table } own => OfEntry(own, (values[0] - table.Low) / table.Step, evaluate),
            _ when XppFunctions.OwnName(call.Function.Text) is { } builtIn => Functions
                .Find(builtIn)!
                .Value.Of(values[0], values[^1]),
            _ => double.NaN,
        };
    }

    private static double OfEntry(XppDefinition definition, double number, Func<Expression, double> evaluate)
    {
        XppTable table = definition.Table!;
        if (!double.IsInteger(number) || number < 0 || number >= table.Count)
        {
            return double.NaN;
        }

        return table.Values?[(int)number]
            ?? evaluate(
                definition.Body.With(["t"], [new Number(table.Low + number * table.Step, definition.Line.Place)])
            );
    }
}
