using Workflow.Engine.Settings;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Yaml;
using Workflow.Expressions;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;
using Workflow.Numerics;

namespace Workflow.Engine.Planning;

/// <summary>A pipeline's <c>params</c>. They may use each other, in any order. One that has a mistake is NaN.</summary>
public sealed class Parameters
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
                mistakes.Add(name.Place, $"'{name}' cannot be the name of a param", "Use letters, digits and '_', starting with a letter. t, pi and trial are taken.");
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
            if (!values.ContainsKey(name) && depth < LongestChain)
            {
                values[name] = null;
                depth = depth + 1;
                values[name] = texts[name] is Scalar text ? Evaluate(text, name, Shape.Number) : double.NaN;
                depth = depth - 1;
            }
            else if (values.GetValueOrDefault(name) is null)
            {
                mistakes.Add(texts[name].Place, depth < LongestChain ? $"'{name}' is defined by itself" : $"'{name}' ends a chain of more than {LongestChain} params", "Give one of these params a number.");
            }

            return values.GetValueOrDefault(name) ?? double.NaN;
        }
    }

    /// <summary>Swept values win.</summary>
    public Scope At(SweepPoint point) => name => point.Find(name) ?? this[name];

    /// <summary>A setting that is the same at every point; NaN after a mistake.</summary>
    public double Evaluate(Scalar text, string setting, Shape shape) =>
        Formula.Read(text.Snippet, Names, mistakes) is { } formula && Check(formula, SweepPoint.Only, setting, shape) ? formula.Evaluate(At(SweepPoint.Only)) : double.NaN;

    /// <summary>Whether a formula has an allowed value at a point. If not, and no earlier mistake is the cause, says so.</summary>
    internal bool Check(Formula formula, SweepPoint point, string setting, Shape shape)
    {
        Scope scope = At(point);
        double value = formula.Evaluate(scope);
        if (((NumberShape)shape).Allows(value))
        {
            return true;
        }

        if (!formula.Expression.Names().Any(name => !BuiltIns.IsPi(name) && double.IsNaN(scope(name))))
        {
            string at = formula.Expression.Names().Any(name => point.Find(name) is not null) ? $" at {point}" : "";
            mistakes.Add(formula.Expression.Place, $"'{setting}' is {Numbers.Format(value)}{at}", $"It must be {(double.IsFinite(value) ? shape.Description : "finite")}.");
        }

        return false;
    }
}
