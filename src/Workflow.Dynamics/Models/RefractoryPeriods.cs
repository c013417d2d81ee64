using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Models;

/// <summary>
/// Holds variables after a firing. The event sets a hidden flag and an end, and a hidden event clears the flag at that
/// end. It is located like any other, so the period adds exactly its length to an interval.
/// </summary>
internal sealed class RefractoryPeriods
{
    private readonly List<Variable> hidden = [];
    private readonly List<Event> releases = [];
    private readonly List<(Term Variable, Term Flag)> holds = [];

    /// <summary>Gives the event as it is with the period.</summary>
    public Event Add(Event e, Term steps, Term[] held)
    {
        Event dropping = e with { DeadSteps = steps };
        if (held.Length == 0 && !e.IsReset)
        {
            return dropping;
        }

        Term flag = Term.Stored($"({e.Name} is refractory)", e.Space);
        Term end = Term.Stored($"(end of the refractory period of {e.Name})", e.Space);
        hidden.Add(new Variable(flag, 0.0, null) { IsHidden = true, HasTangent = false });
        hidden.Add(new Variable(end, double.PositiveInfinity, null) { IsHidden = true });
        holds.AddRange(held.Select(variable => (variable, flag)));
        releases.Add(
            new Event(
                $"the end of the refractory period of {e.Name}",
                e.Space,
                Term.LessOrEqual(end, Clock.Position),
                0.0
            )
            {
                Actions = [Assignment.ToOwnElement(flag, 0.0), Assignment.ToOwnElement(end, double.PositiveInfinity)],
                IsHidden = true,
                SharedCount = null,
            }
        );

        // A reset waits for the end of the period. Any other firing within it is dropped.
        Event gated = e.IsReset ? e with { Condition = e.Condition & Term.Equal(flag, 0.0) } : dropping;
        return gated with
        {
            Actions =
            [
                .. e.Actions,
                Assignment.ToOwnElement(flag, Term.OneIf(Term.Less(0.0, steps))),
                Assignment.ToOwnElement(end, Clock.Position + steps),
            ],
        };
    }

    /// <summary>The periods end before anything else that happens in the same instant.</summary>
    public DynamicalSystem Apply(DynamicalSystem system) =>
        system with
        {
            Variables = [.. system.Variables.Select(variable => Held(variable, system.IsMap)), .. hidden],
            Events = [.. releases, .. system.Events.Select(e => e with { Actions = [.. e.Actions.Select(Guarded)] })],
        };

    private Term FlagsOf(Term variable) =>
        Term.Total(holds.Where(hold => hold.Variable.Equals(variable)).Select(hold => hold.Flag));

    private Variable Held(Variable variable, bool isMap)
    {
        if (variable.Law is null)
        {
            return variable;
        }

        Term isFree = Term.Equal(FlagsOf(variable.Symbol), 0.0);
        return variable with { Law = Term.Select(isFree, variable.Law, isMap ? variable.Symbol : 0.0) };
    }

    private Assignment Guarded(Assignment action)
    {
        Term flags = FlagsOf(action.Variable);
        return flags.Is(0) ? action : action with { Unless = Term.At(flags, action.Subscripts) };
    }
}
