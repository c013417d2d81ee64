using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Kernels;

/// <summary>
/// Ito's reading takes the strength of a noise from the start of the step. The rest of a cut step would take it from a
/// state that has already felt this step's noise, and so drift towards Stratonovich's reading. So each variable has an
/// anchor: its value at the start of the step, to which the actions of events are applied as well.
/// </summary>
internal static class ItoAnchors
{
    /// <summary>Whether some rate multiplies a normal draw by the state.</summary>
    public static bool AreNeeded(DynamicalSystem system) =>
        system.RightHandSides.Any(rate => HasMultiplicativeNoise(system, rate));

    public static Term Of(Term variable) => Term.Stored($"(anchor) {variable.Name}", variable.Space);

    public static DynamicalSystem Extend(DynamicalSystem system)
    {
        Dictionary<Term, Term> anchors = AnchorsOf(system);
        IEnumerable<Assignment> WithAnchor(Assignment action)
        {
            if (anchors.TryGetValue(action.Variable, out Term? anchor))
            {
                yield return action with
                {
                    Variable = anchor,
                    Value = action.Value.Substitute(anchors),
                    IsAuxiliary = true,
                };
            }

            yield return action;
        }

        Variable AnchorOf(Variable variable) =>
            new(anchors[variable.Symbol], variable.Initial, null) { IsHidden = true };
        return system with
        {
            Variables = [.. system.Variables, .. system.Evolving.Select(AnchorOf)],
            Events = [.. system.Events.Select(e => e with { Actions = [.. e.Actions.SelectMany(WithAnchor)] })],
        };
    }

    /// <summary>For a part of a step: f(x, 0) + f(anchor, noise) - f(anchor, 0).</summary>
    public static Term[] Rates(DynamicalSystem system, Term[] rates)
    {
        Dictionary<Term, Term> anchors = AnchorsOf(system);
        Term Anchored(Term written, Term rate)
        {
            if (!HasMultiplicativeNoise(system, written))
            {
                return rate;
            }

            Term drift = written.Substitute(
                written.StoredValues().Where(Draws.IsNormal).ToDictionary(draw => draw, _ => (Term)0.0)
            );
            return drift + (written - drift).Substitute(anchors);
        }

        return [.. system.RightHandSides.Zip(rates, Anchored)];
    }

    private static Dictionary<Term, Term> AnchorsOf(DynamicalSystem system) =>
        system.Evolving.ToDictionary(variable => variable.Symbol, variable => Of(variable.Symbol));

    private static bool HasMultiplicativeNoise(DynamicalSystem system, Term rate) =>
        Draws.Gains(rate, Draws.IsNormal).Any(system.MovesWithState);
}
