using Workflow.Engine.Settings;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Yaml;
using Workflow.Expressions;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;
using Workflow.Numerics;

namespace Workflow.Engine.Planning;

/// <summary>A pipeline's <c>params</c>. They may use each other, in any order. One that has a mistake is NaN.</summary>
public sealed class Parameters : IConstantEvaluator
{
    private const int LongestChain = 200;

    private readonly Dictionary<string, Node> texts = [];
    private readonly Dictionary<string, double?> values = [];
    private readonly Mistakes mistakes;
    private int depth;

    internal Parameters(IEnumerable<Entry> entries, Mistakes mistakes)
    {
        this.mistakes = mistakes;
        foreach ((Scalar name, Node value) in entries)
        {
            texts[name.Text] = value;
            if (!Lexer.IsName(name.Text) || BuiltIns.IsPi(name.Text) || name.Text is "t" or SweepPoint.Trial)
            {
                mistakes.Add(
                    name.Place,
                    $"'{name}' cannot be the name of a param",
                    "Use letters, digits and '_', starting with a letter. t, pi and trial are taken."
                );
            }
        }

        foreach (string name in Names)
        {
            _ = this[name];
        }
    }

    public IReadOnlyCollection<string> Names => texts.Keys;

    public double this[string name]
    {
        get
        {
            if (values.GetValueOrDefault(name) is { } known)
            {
                return known;
            }

            if (depth >= LongestChain)
            {
                return Refuse(name, $"'{name}' ends a chain of more than {LongestChain} params");
            }

            if (values.ContainsKey(name))
            {
                return Refuse(name, $"'{name}' is defined by itself");
            }

            // Null marks a value that is being computed.
            values[name] = null;
            depth++;
            double value = texts[name] is Scalar text ? Evaluate(text, name, Shape.Number) : double.NaN;
            depth--;
            values[name] = value;
            return value;
        }
    }

    /// <summary>The names in scope at a point. A swept value wins over a param.</summary>
    public Scope At(SweepPoint point) => name => point.Find(name) ?? this[name];

    /// <summary>A setting that is the same at every point; NaN after a mistake.</summary>
    public double Evaluate(Scalar text, string setting, Shape shape)
    {
        Formula? formula = Formula.Read(text.Snippet, Names, mistakes);
        bool isValid = formula is not null && Check(formula, SweepPoint.Only, setting, shape);
        return isValid ? formula!.Evaluate(At(SweepPoint.Only)) : double.NaN;
    }

    /// <summary>
    /// Whether a formula has an allowed value at a point. If not, and no earlier mistake is the cause, says so.
    /// </summary>
    internal bool Check(Formula formula, SweepPoint point, string setting, Shape shape)
    {
        Scope scope = At(point);
        double value = formula.Evaluate(scope);
        if (((NumberShape)shape).Allows(value))
        {
            return true;
        }

        string[] names = [.. formula.Expression.Names()];
        bool followsFromEarlierMistake = names.Any(name => !BuiltIns.IsPi(name) && double.IsNaN(scope(name)));
        if (!followsFromEarlierMistake)
        {
            string at = names.Any(name => point.Find(name) is not null) ? $" at {point}" : "";
            string wanted = double.IsFinite(value) ? shape.Description : "finite";
            mistakes.Add(
                formula.Expression.Place,
                $"'{setting}' is {Numbers.Format(value)}{at}",
                $"It must be {wanted}."
            );
        }

        return false;
    }

    private double Refuse(string name, string message)
    {
        mistakes.Add(texts[name].Place, message, "Give one of these params a number.");
        return double.NaN;
    }
}
