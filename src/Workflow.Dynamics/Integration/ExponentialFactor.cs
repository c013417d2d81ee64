using Workflow.Dynamics.Terms;
using Workflow.Numerics;

namespace Workflow.Dynamics.Integration;

/// <summary>What exponential Euler multiplies a rate by: exprel(h df/dx).</summary>
internal static class ExponentialFactor
{
    public static Term Of(Term rate, Term variable, Term h)
    {
        // Neighbours count as inputs, and so does the noise.
        Term own = Term.Stored($"(own) {variable.Name}", variable.Space);
        Term Leaf(Term term) =>
            term switch
            {
                _ when term.Equals(variable) => own,
                { Op: Op.Stored, Variability: Variability.PerStep } when !term.Equals(Clock.Position) => 0.0,
                _ => term,
            };

        // While a variable is held its rate is 0, whatever the factor.
        Term free = rate is { Op: Op.Select, Args: [_, var moving, var held] } && held.Is(0) ? moving : rate;
        Term local = Walk.Fold(
            [free],
            term => !term.Op.IsArrayOperation() && !term.Op.IsLookup() && !term.IsConstant,
            Leaf,
            (term, args) => term.With(args)
        )[0];
        Term slope = Derivative
            .Along(local, new Dictionary<Term, Term> { [own] = 1.0 })
            .Substitute(new Dictionary<Term, Term> { [own] = variable });
        return Term.Call(Function.Exprel, h * slope);
    }
}
