using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;

namespace Workflow.Files.Xpp;

/// <summary>Builds and rewrites expressions.</summary>
internal static class Formulas
{
    /// <summary>With each child replaced.</summary>
    public static Expression Map(this Expression formula, Func<Expression, Expression> replace) =>
        formula switch
        {
            Unary unary => unary with { Operand = replace(unary.Operand) },
            Binary binary => new Binary(binary.Operator, replace(binary.Left), replace(binary.Right)),
            Call call => call with { Arguments = [.. call.Arguments.Select(replace)] },
            Element element => element with { Subscripts = [.. element.Subscripts.Select(replace)] },
            _ => formula,
        };

    /// <summary>A sum keeps its own i'.</summary>
    public static Expression With(this Expression formula, string[] names, IReadOnlyList<Expression> values) =>
        formula switch
        {
            Name name when Array.IndexOf(names, name.Text) is >= 0 and int at => values[at],
            Call { Function.Text: "sum" } when names is ["i'"] => formula,
            _ => formula.Map(child => child.With(names, values)),
        };

    /// <summary>Plus a whole number, which joins one that is added already.</summary>
    public static Expression Plus(this Expression formula, double offset) =>
        formula switch
        {
            Number number => number with { Value = number.Value + offset },
            Binary { Operator: "+", Right: Number last } sum when double.IsInteger(offset + last.Value) =>
                sum.Left.Plus(offset + last.Value),
            Binary { Operator: "-", Right: Number last } sum when double.IsInteger(offset - last.Value) =>
                sum.Left.Plus(offset - last.Value),
            _ when offset == 0 => formula,
            _ => new Binary(offset > 0 ? "+" : "-", formula, new Number(Math.Abs(offset), formula.Place)),
        };

    /// <summary>A long sum is halved, so that it is not nested deeply.</summary>
    public static Expression Sum(Expression[] terms, Place place) =>
        terms.Length switch
        {
            0 => new Number(0, place),
            <= 32 => terms.Aggregate((sum, term) => new Binary("+", sum, term)),
            _ => new Binary("+", Sum(terms[..(terms.Length / 2)], place), Sum(terms[(terms.Length / 2)..], place)),
        };

    public static Call CallOf(string function, params Expression[] arguments) =>
        new(new Name(function, arguments[0].Place), arguments, arguments[0].Place);

    public static Element ElementOf(string array, Expression subscript) =>
        new(new Name(array, subscript.Place), [subscript], subscript.Place);
}
