using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;

namespace Workflow.Dynamics.Continuation;

/// <summary>The period with which a flow depends on the time.</summary>
internal static class Forcing
{
    public static bool IsIn(DynamicalSystem system) => Walk.Leaves(Driven(system), Op.Stored).Contains(Clock.Position);

    /// <summary>
    /// The longest period of its waves and sawtooths, if the others go into that and t stands nowhere else. Else null.
    /// </summary>
    /// <param name="valueOf">Of a constant.</param>
    public static Term? PeriodOf(DynamicalSystem system, Func<Term, double> valueOf)
    {
        Term? OwnPeriod(Term term)
        {
            if (
                !term.IsCallOf(Function.Sin, Function.Cos, Function.Mod)
                || !term.StoredValues().Contains(Clock.Position)
            )
            {
                return null;
            }

            Term slope = Derivative.Along(term.Args[0], new Dictionary<Term, Term> { [Clock.Position] = 1.0 });
            Term period = Term.Call(Function.Abs, (term.IsCallOf(Function.Mod) ? term.Args[1] : Math.Tau) / slope);
            bool isLinear = !Walk.PostOrder([term.Args[0]]).Any(part => !part.IsConstant && part.CanJump());
            return isLinear && period is { IsConstant: true, Space.IsScalar: true } ? period : null;
        }

        List<Term> outside = Walk.PostOrder(Driven(system), term => OwnPeriod(term) is null);
        Term[] periods = [.. outside.Select(OwnPeriod).OfType<Term>()];
        Term? longest = outside.Contains(Clock.Position) ? null : periods.MaxBy(valueOf);
        bool GoesInto(Term period) => Math.Abs(Math.IEEERemainder(valueOf(longest! / period), 1)) < 1e-9;
        return longest is not null && periods.All(GoesInto) ? longest : null;
    }

    private static IEnumerable<Term> Driven(DynamicalSystem system) =>
        [
            .. system.RightHandSides,
            .. system.Events.Where(e => e is { IsHidden: false, Actions.Count: > 0 }).Select(e => e.Condition),
        ];
}
