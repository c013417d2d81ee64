using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Models;

/// <summary>
/// A neuron at rest takes long steps, in which a condition such as sin(t) > 0.99 would turn many times unseen. So each
/// curved function of time under a condition or a switch gets a hidden variable that follows it, and whose error keeps
/// the steps short enough.
/// </summary>
internal static class Pacemakers
{
    public static DynamicalSystem AddTo(DynamicalSystem system)
    {
        var tick = new Dictionary<Term, Term> { [Clock.Position] = 1.0 };
        bool IsOfTime(Term term) => !system.MovesWithState(term) && !Walk.Leaves([term], Op.Signal).Any();

        IEnumerable<Term> decisions = Walk.PostOrder(
                [.. system.RightHandSides, .. system.Events.Select(e => e.Condition)],
                term => !term.IsConstant
            )
            .Where(term => !term.IsConstant && term.CanJump());
        List<Variable> added = [];
        foreach (
            Term function in Walk.PostOrder(decisions.SelectMany(term => term.Args), term => !IsOfTime(term))
                .Where(IsOfTime)
        )
        {
            Term slope = Derivative.Along(function, tick);
            if (!system.IsChangedByEventsOnly(slope))
            {
                added.Add(
                    new Variable(Term.Stored($"(pacemaker {added.Count + 1})", slope.Space), 0.0, slope)
                    {
                        IsHidden = true,
                        HasTangent = false,
                    }
                );
            }
        }

        return system with
        {
            Variables = [.. system.Variables, .. added],
        };
    }
}
