using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;

namespace Workflow.Expressions;

/// <summary>Gives the value of each name that is in scope.</summary>
public delegate double Scope(string name);

/// <summary>A checked expression over named numbers.</summary>
public sealed class Formula
{
    private readonly Func<Scope, double> evaluate;

    private Formula(Expression expression, Func<Scope, double> evaluate)
    {
        Expression = expression;
        this.evaluate = evaluate;
    }

    public Expression Expression { get; }

    /// <summary>Null if the text has a mistake.</summary>
    /// <param name="names">The names in scope, or null if an earlier mistake has left them unknown.</param>
    public static Formula? Read(Snippet text, IReadOnlyCollection<string>? names, Mistakes mistakes) =>
        Parser.ReadExpression(text, mistakes) is { } expression ? From(expression, names, mistakes) : null;

    /// <inheritdoc cref="Read"/>
    public static Formula? From(Expression expression, IReadOnlyCollection<string>? names, Mistakes mistakes)
    {
        int before = mistakes.Reports;
        Func<Scope, double> evaluate = new NameEvaluator(names, mistakes).Compile(expression);
        return mistakes.Reports == before ? new Formula(expression, evaluate) : null;
    }

    public double Evaluate(Scope scope) => evaluate(scope);

    private sealed class NameEvaluator(IReadOnlyCollection<string>? names, Mistakes mistakes)
        : Evaluator<Scope>(mistakes)
    {
        protected override Func<Scope, double> Resolve(Name name)
        {
            if (names is not null && !names.Contains(name.Text))
            {
                Mistakes.Add(
                    name.Place,
                    $"unknown name '{name}'",
                    Wording.DidYouMean(name.Text, names)
                        ?? "Write a number here, or declare the name under 'params' or 'sweep'."
                );
            }

            return scope => scope(name.Text);
        }
    }
}
