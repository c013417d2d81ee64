using Workflow.Engine.Tables;
using Workflow.Expressions;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;
using Workflow.Numerics;

namespace Workflow.Stages.Evaluating;

/// <summary>The rows of a group, summed up.</summary>
/// <param name="First">One of them, for the columns that all share.</param>
internal sealed record Group(Row First, Accumulator[] Accumulators);

/// <summary>Expressions over groups of rows, such as <c>max(u) - min(u)</c>.</summary>
/// <param name="varying">The columns that may differ within a group.</param>
internal sealed class Aggregates(RowEvaluator rows, IReadOnlyCollection<string> varying, Mistakes mistakes)
    : Evaluator<Group>(mistakes)
{
    private readonly List<AggregateCall> calls = [];
    private readonly Dictionary<Call, int> numbers = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<string, Func<Group, string?>?> namedDigits = [];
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
        namedDigits[name] = expression is null ? null : CompileDigits(expression);
        named[name] = value;
        return value;
    }

    /// <summary>Of an aggregate that has been defined; null if it is never a long integer.</summary>
    public Func<Group, string?>? DigitsOf(string name) => namedDigits[name];

    public Group Start(Row first) =>
        new(first.Copy(), [.. calls.Select(call => new Accumulator(Accumulator.KeepsValues(call.Function)))]);

    public void Add(Group group, Row row)
    {
        for (int n = 0; n < calls.Count; n++)
        {
            AggregateCall call = calls[n];
            double x = call.X(row);
            double y = call.Y?.Invoke(row) ?? x;
            double remainder = LongIntegers.Remainder(y, call.DigitsOfY?.Invoke(row));
            group.Accumulators[n].Add(x, y, call.DigitsOfX?.Invoke(row), remainder);
        }
    }

    internal override Func<Group, string?>? ResolveDigits(Expression expression)
    {
        if (expression is Name name && namedDigits.TryGetValue(name.Text, out Func<Group, string?>? earlier))
        {
            return earlier;
        }

        if (expression is not Call call)
        {
            return rows.ResolveDigits(expression) is { } cell ? group => cell(group.First) : null;
        }

        bool keepsDigits =
            IsAggregate(call) && Accumulator.Digits.ContainsKey(call.Function.Text) && call.Arguments.Count > 0;
        if (!keepsDigits || rows.CompileDigits(call.Arguments[0]) is null)
        {
            return null;
        }

        Func<Accumulator, string?> digits = Accumulator.Digits[call.Function.Text];
        return group => digits(group.Accumulators[numbers[call]]);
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

        if (!numbers.TryGetValue(call, out int index))
        {
            index = calls.Count;
            numbers[call] = index;
            calls.Add(countsRows ? new AggregateCall("count", _ => 1) : CompileArguments(call));
        }

        return group => result(group.Accumulators[index]);
    }

    private AggregateCall CompileArguments(Call call) =>
        new(call.Function.Text, rows.Compile(call.Arguments[0]))
        {
            Y = call.Arguments.Count == 2 ? rows.Compile(call.Arguments[1]) : null,
            DigitsOfX = rows.CompileDigits(call.Arguments[0]),
            DigitsOfY = rows.CompileDigits(call.Arguments[^1]),
        };

    private sealed record AggregateCall(string Function, Func<Row, double> X)
    {
        public Func<Row, double>? Y { get; init; }

        public Func<Row, string?>? DigitsOfX { get; init; }

        public Func<Row, string?>? DigitsOfY { get; init; }
    }
}
