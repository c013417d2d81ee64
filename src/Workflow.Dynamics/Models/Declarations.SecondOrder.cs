using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;

namespace Workflow.Dynamics.Models;

// An equation of second order is two of the first, for x and for the variable named dx/dt.
internal sealed partial class Declarations
{
    private readonly HashSet<string> ofSecondOrder;

    public Expression? Parse(Snippet text) => Parser.ReadExpression(text, mistakes, ofSecondOrder);

    /// <summary>
    /// Solves for the second derivative, which may stand among other terms. False if the left side has none.
    /// </summary>
    private bool TryReadSecondOrder(Expression left, Expression? right)
    {
        if (ofSecondOrder.FirstOrDefault(name => left.Names().Contains(Derivatives.Second(name))) is not { } variable)
        {
            return false;
        }

        string second = Derivatives.Second(variable);
        bool HasIt(Expression part) => part.Names().Contains(second);
        Expression rest = right ?? new Number(0, left.Place);
        while (AssignedName(left)?.Text != second && MoveOver(left, rest, HasIt) is { } moved)
        {
            (left, rest) = moved;
        }

        if (AssignedName(left)?.Text != second)
        {
            mistakes.Add(left.Place, $"this cannot be solved for {second}", $"Write it as {second} = ...");
        }
        else if (Target(left) is ({ } name, { } indices))
        {
            var velocity = new Name(Derivatives.First(variable), name.Place);
            DeclareVariable(
                new Name(variable, name.Place),
                indices,
                indices.Length == 0 ? velocity : new Element(velocity, indices, name.Place),
                map: false
            );
            DeclareVariable(velocity, indices, right is null ? null : rest, map: false);
        }

        return true;
    }

    /// <summary>Brings one operation from the left side to the right; null if that cannot be done.</summary>
    private static (Expression Left, Expression Right)? MoveOver(
        Expression left,
        Expression right,
        Func<Expression, bool> isSought
    )
    {
        if (left is Unary { Operator: "-" } negated)
        {
            return (negated.Operand, new Unary("-", right, right.Place));
        }

        if (left is not Binary both || isSought(both.Left) == isSought(both.Right))
        {
            return null;
        }

        (Expression sought, Expression other) = isSought(both.Left) ? (both.Left, both.Right) : (both.Right, both.Left);
        return (both.Operator, isSought(both.Left)) switch
        {
            ("+", _) => (sought, new Binary("-", right, other)),
            ("-", true) => (sought, new Binary("+", right, other)),
            ("-", false) => (sought, new Binary("-", other, right)),
            ("*", _) => (sought, new Binary("/", right, other)),
            ("/", true) => (sought, new Binary("*", right, other)),
            _ => null,
        };
    }
}
