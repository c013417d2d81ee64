using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;
using Workflow.Numerics;

namespace Workflow.Expressions;

/// <summary>
/// Turns an expression into a function of a <typeparamref name="TInput"/>: a sweep point for a setting, a row for a
/// table. True is 1 and false is 0. NaN stands for a missing value, and a comparison with it is missing too, as in SQL.
/// </summary>
public abstract class Evaluator<TInput>(Mistakes mistakes)
{
    protected static readonly Func<TInput, double> Missing = _ => double.NaN;

    protected Mistakes Mistakes { get; } = mistakes;

    /// <summary>The functions that a subclass adds, for the suggestion after a misspelt one.</summary>
    protected virtual IEnumerable<string> OwnFunctions => [];

    public Func<TInput, double> Compile(Expression expression)
    {
        switch (expression)
        {
            case Number { Value: var value }:
                return _ => value;
            case Name name:
                return BuiltIns.IsPi(name.Text) ? _ => Math.PI : Resolve(name);
            case Unary unary:
                Func<TInput, double> operand = Compile(unary.Operand);
                return unary.Operator == "-" ? x => -operand(x) : x => TruthValue(operand(x) == 0, operand(x), 0);
            case Binary { Operator: "^" } power:
                return Power(power.Left, power.Right);
            case Binary texts when ComparesText(texts):
                return Combine(texts.Operator, CodeOf(texts.Left), CodeOf(texts.Right));
            case Quoted quoted:
                Mistakes.Add(
                    quoted.Place,
                    "text in quotes can only be compared with a column",
                    "Write  file == \"a.csv\", or leave the quotes out of a name or a number."
                );
                return Missing;
            case Binary binary
                when LongIntegerEvaluation.IsExact(binary.Operator) && binary.Children.Any(ReadsLongIntegers):
                return CombineExactly(binary);
            case Binary binary:
                return Combine(binary.Operator, Compile(binary.Left), Compile(binary.Right));
            case Element element:
                Mistakes.Add(
                    element.Place,
                    "subscripts belong in a model's equations",
                    $"In a table, an index is a column: write '{element.Array}' and pick rows with 'where'."
                );
                return Missing;
            default:
                return CompileCall((Call)expression);
        }
    }

    /// <summary>Gives the digits where the value is a whole number beyond 2^53. Null if it never is.</summary>
    internal Func<TInput, string?>? CompileDigits(Expression expression) =>
        expression switch
        {
            Number { Digits: { } digits } => _ => digits,
            Call { Function.Text: "if", Arguments: [var condition, var a, var b] } => Either(
                () => Compile(condition),
                a,
                b
            ),
            Call { Function.Text: "min", Arguments: [var a, var b] } => Either(
                () => Compile(new Binary("<", a, b)),
                a,
                b
            ),
            Call { Function.Text: "max", Arguments: [var a, var b] } => Either(
                () => Compile(new Binary(">", a, b)),
                a,
                b
            ),
            _ => ResolveDigits(expression),
        };

    /// <summary>As <see cref="CompileDigits"/>, for what only a subclass knows, such as a column.</summary>
    internal virtual Func<TInput, string?>? ResolveDigits(Expression expression) => null;

    /// <summary>Finds a name, or reports it and gives <see cref="Missing"/>.</summary>
    protected abstract Func<TInput, double> Resolve(Name name);

    /// <summary>As <see cref="Resolve"/>, for a name that is compared with text: it gives the text's code.</summary>
    protected virtual Func<TInput, double> ResolveText(Name name) => Resolve(name);

    protected virtual Func<TInput, double> CompileCall(Call call)
    {
        bool valid = BuiltIns.Check(call, OwnFunctions, Mistakes);
        Func<TInput, double>[] arguments = [.. call.Arguments.Select(Compile)];
        if (!valid)
        {
            return Missing;
        }

        return Functions.Find(call.Function.Text) switch
        {
            null => Conditional(arguments[0], arguments[1], arguments[2]),
            Function.Pow => Power(call.Arguments[0], call.Arguments[1]),
            Function.Mod when CompileDigits(call.Arguments[0]) is { } digits => x =>
                LongIntegerEvaluation.Mod(arguments[0](x), digits(x), arguments[1](x)),
            Function function when arguments.Length == 1 => x => function.Of(arguments[0](x)),
            Function function => arguments.Aggregate((a, b) => x => function.Of(a(x), b(x))),
        };
    }

    private static bool ComparesText(Binary binary) =>
        binary.Operator is "==" or "!="
        && binary.Children.All(side => side is Name or Quoted)
        && binary.Children.Any(side => side is Quoted);

    /// <summary><c>if(condition, then, else)</c>, which is missing where its condition is.</summary>
    private static Func<TInput, double> Conditional(
        Func<TInput, double> condition,
        Func<TInput, double> whenTrue,
        Func<TInput, double> whenFalse
    ) =>
        x =>
            condition(x) switch
            {
                double.NaN => double.NaN,
                0 => whenFalse(x),
                _ => whenTrue(x),
            };

    private bool ReadsLongIntegers(Expression side) => side is not Number && CompileDigits(side) is not null;

    private Func<TInput, string?>? Either(
        Func<Func<TInput, double>> condition,
        Expression whenTrue,
        Expression whenFalse
    )
    {
        Func<TInput, string?>? first = CompileDigits(whenTrue);
        Func<TInput, string?>? second = CompileDigits(whenFalse);
        if (first is null && second is null)
        {
            return null;
        }

        Func<TInput, double> test = condition();
        return x =>
            test(x) switch
            {
                double.NaN => null,
                0 => second?.Invoke(x),
                _ => first?.Invoke(x),
            };
    }

    private Func<TInput, double> CombineExactly(Binary binary)
    {
        Func<TInput, double> left = Compile(binary.Left);
        Func<TInput, double> right = Compile(binary.Right);
        Func<TInput, string?>? leftDigits = CompileDigits(binary.Left);
        Func<TInput, string?>? rightDigits = CompileDigits(binary.Right);
        Func<double, double, double> apply = OperationOf(binary.Operator);
        return x =>
        {
            double a = left(x);
            double b = right(x);
            string? digitsOfA = leftDigits?.Invoke(x);
            string? digitsOfB = rightDigits?.Invoke(x);
            if (digitsOfA is null && digitsOfB is null)
            {
                return apply(a, b);
            }

            LongIntegerEvaluation.RequireDigits(binary, a, digitsOfA, b, digitsOfB);
            return apply(LongIntegerEvaluation.Difference(a, digitsOfA, b, digitsOfB), 0);
        };
    }

    private Func<TInput, double> CodeOf(Expression side)
    {
        if (side is Name name)
        {
            return ResolveText(name);
        }

        double code = Quoted.CodeOf(((Quoted)side).Text);
        return _ => code;
    }

    private Func<TInput, double> Power(Expression left, Expression right)
    {
        Func<TInput, double> a = Compile(left);
        Func<TInput, double> b = Compile(right);
        return right is Number { Value: var n } && Functions.IsSmallWhole(n)
            ? x => Exponentials.WholePower<Real>(a(x), (int)n).Value
            : x => Function.Pow.Of(a(x), b(x));
    }

    private static Func<TInput, double> Combine(string symbol, Func<TInput, double> left, Func<TInput, double> right)
    {
        Func<double, double, double> apply = OperationOf(symbol);
        return x => apply(left(x), right(x));
    }

    private static Func<double, double, double> OperationOf(string symbol) =>
        symbol switch
        {
            "+" => (a, b) => a + b,
            "-" => (a, b) => a - b,
            "*" => (a, b) => a * b,
            "/" => (a, b) => a / b,
            "<" => (a, b) => TruthValue(a < b, a, b),
            "<=" => (a, b) => TruthValue(a <= b, a, b),
            ">" => (a, b) => TruthValue(a > b, a, b),
            ">=" => (a, b) => TruthValue(a >= b, a, b),
            "==" => (a, b) => TruthValue(a == b, a, b),
            "!=" => (a, b) => TruthValue(a != b, a, b),
            // One false side decides 'and', and one true side decides 'or', even if the other is missing.
            "and" => (a, b) => a == 0 || b == 0 ? 0 : TruthValue(true, a, b),
            _ => (a, b) => Math.Abs(a) > 0 || Math.Abs(b) > 0 ? 1 : TruthValue(false, a, b),
        };

    /// <summary>1 or 0, or missing if an operand is.</summary>
    private static double TruthValue(bool holds, double a, double b)
    {
        if (double.IsNaN(a) || double.IsNaN(b))
        {
            return double.NaN;
        }

        return holds ? 1 : 0;
    }
}
