using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Terms;
using Workflow.Expressions.Syntax;

namespace Workflow.Dynamics.Models;

/// <summary>A division in a model's equations, and where it was written.</summary>
internal sealed record Quotient(Term Numerator, Term Denominator, Expression Written)
{
    public string Explanation =>
        $"{Written} at {Path.GetFileName(Written.Place.Source.Name)}:{Written.Place.Line}:{Written.Place.Column} "
        + "is 0/0 there. Write its limit: x/(1 - exp(-x)) is 1/exprel(-x), and any other can be given with if()";

    /// <summary>At any element, in the interpreter's present state.</summary>
    /// <param name="isStored">Whether a stored value can be read.</param>
    public bool IsZeroOverZero(Interpreter interpreter, Func<Term, bool> isStored)
    {
        Space space = Numerator.Space.Union(Denominator.Space);
        bool canRead = Walk.Leaves([Numerator, Denominator], Op.Stored).All(isStored);
        for (long element = 0; canRead && element < space.Size; element++)
        {
            if (interpreter.Evaluate(Numerator, space, element) == 0 && interpreter.Evaluate(Denominator) == 0)
            {
                return true;
            }
        }

        return false;
    }
}
