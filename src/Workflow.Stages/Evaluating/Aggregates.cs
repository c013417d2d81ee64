using Workflow.Engine.Tables;
using Workflow.Expressions;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;

namespace Workflow.Stages.Evaluating;

/// <summary>The rows of a group, summed up.</summary>
/// <param name="First">One of them, for the columns that all share.</param>
internal sealed record Group(Row First, Accumulator[] Accumulators);

/// <summary>Expressions over groups of rows, such as <c>max(u) - min(u)</c>.</summary>
/// <param name="varying">The columns that may differ within a group.</param>
internal sealed class Aggregates(RowEvaluator rows, IReadOnlyCollection<string> varying, Mistakes mistakes)
    : Evaluator<Group>(mistakes)
{
    private readonly List<(string Function, Func<Row, double> X, Func<Row, double>? Y)> calls = [];
    private readonly Dictionary<string, Func<Group, double>> named = [];

    protected override IEnumerable<string> OwnFunctions => Accumulator.Functions.Keys;

    /// <summary>With two arguments or more, min and max are the plain functions.</summary>
    public static bool IsAggregate(Expression expression) =>
        expression is Call call
        && Accumulator.Functions.ContainsKey(call.Function.Text)
        && !(call.Function.Text is "min" or "max" && call.Arguments.Count > 1);

    /// <summary>Lets later expressions use an aggregate by its name.</summary>
    public Func<Group, double> Define(string name, Expression? expression)
    {
        Func<Group, double> value = expression is null ? Missing : Compile(expression);
        named[name] = value;
        return value;
    }

    public Group Start(Row first) =>
        new(first.Copy(), [.. calls.Select(call => new Accumulator(Accumulator.KeepsValues(call.Function)))]);

    public void Add(Group group, Row row)
    {
        for (int n = 0; n < calls.Count; n++)
        {
            double x = calls[n].X(row);
            group.Accumulators[n].Add(x, calls[n].Y?.Invoke(row) ?? x);
        }
    }

    protected override Func<Group, double> Resolve(Name name)
    {
        if (named.TryGetValue(name.Text, out Func<Group, double>? earlier))
        {
            return earlier;
        }

        if (varying.Contains(rows.SpellingOf(name.Text)))
        {
            Mistakes.Add(
                name.Place,
                $"'{name}' differs from row to row, but this expression sums up many rows",
                $"Write mean({name}), max({name}) or first({name})."
            );
        }

        Func<Row, double> value = rows.Compile(name);
        return group => value(group.First);
    }

    protected override Func<Group, double> CompileCall(Call call)
    {
        if (call is { Function.Text: RowEvaluator.MissingName, Arguments: [var argument] })
        {
            Func<Group, double> value = Compile(argument);
            return group => double.IsNaN(value(group)) ? 1 : 0;
        }

        if (!IsAggregate(call))
        {
            return base.CompileCall(call);
        }

        (int arity, Func<Accumulator, double> result) = Accumulator.Functions[call.Function.Text];
        bool countsRows = call is { Function.Text: "count", Arguments: [] };
        if (!countsRows && !BuiltIns.CheckArity(call, arity, Mistakes))
        {
            return Missing;
        }

        int index = calls.Count;
        Func<Row, double> x = countsRows ? _ => 1 : rows.Compile(call.Arguments[0]);
        Func<Row, double>? y = arity == 2 ? rows.Compile(call.Arguments[1]) : null;
        calls.Add((call.Function.Text, x, y));
        return group => result(group.Accumulators[index]);
    }
}
