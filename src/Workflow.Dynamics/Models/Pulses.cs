using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Models;

/// <summary>A part of a model that depends on the time alone, and is constant between its jumps.</summary>
/// <param name="Owner">For messages: "the equation for x".</param>
/// <param name="IsCondition">Whether it only has to be seen, not integrated.</param>
internal sealed record Pulse(Term Term, string Owner, bool IsCondition);

internal static class Pulses
{
    public static Pulse[] Of(DynamicalSystem system)
    {
        if (system.IsMap)
        {
            return [];
        }

        IEnumerable<Pulse> inRates = system
            .Evolving.Where(variable => !variable.IsHidden)
            .SelectMany(variable =>
                Largest(variable.Law!)
                    .Select(term => new Pulse(term, $"the equation for {variable.Name}", IsCondition: false))
            );
        IEnumerable<Pulse> inConditions = system.Events.SelectMany(e =>
            Largest(e.Condition).Select(term => new Pulse(term, $"the condition of {e.Name}", IsCondition: true))
        );
        return [.. inRates.Concat(inConditions).DistinctBy(pulse => pulse.Term)];
    }

    private static IEnumerable<Term> Largest(Term root)
    {
        HashSet<Term> ofTime = [];
        HashSet<Term> stepwise = [];
        foreach (Term term in Walk.PostOrder([root], term => !term.IsConstant))
        {
            if (term.IsConstant)
            {
                ofTime.Add(term);
                stepwise.Add(term);
            }
            else if (term.Equals(Clock.Position))
            {
                ofTime.Add(term);
            }
            else if (term.Op.IsElementwise() && term.Args.All(ofTime.Contains))
            {
                ofTime.Add(term);
                if (term.Op.IsComparison() || term.IsStaircase() || term.Args.All(stepwise.Contains))
                {
                    stepwise.Add(term);
                }
            }
        }

        return Walk.PostOrder([root], term => !stepwise.Contains(term))
            .Where(term => !term.IsConstant && stepwise.Contains(term));
    }
}
