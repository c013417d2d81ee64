using Workflow.Dynamics.Linear;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Continuation;

/// <summary>What ends a leg: the events that fire together, of which the first has set the others off.</summary>
internal sealed class Jump
{
    private readonly Func<double[], double[]>[] after;

    public Jump(Field field, Event[] fired)
    {
        Trigger = fired[0];
        Dictionary<Term, Term> state = field.Variables.ToDictionary(
            variable => variable.Symbol,
            variable => variable.Symbol
        );
        foreach (
            Assignment action in fired.SelectMany(e => e.Actions).Where(action => state.ContainsKey(action.Variable))
        )
        {
            Term value = action.Unless is null
                ? action.Value
                : Term.Select(Term.Equal(action.Unless, 0.0), action.Value, action.Variable);
            state[action.Variable] = value.Substitute(state);
        }

        Changed = [.. state.Where(entry => !entry.Key.Equals(entry.Value)).Select(entry => entry.Key)];
        after = [.. field.Variables.Select(variable => field.Differentiated(state[variable.Symbol]))];

        // A refractory period ends at the position that its event stored: the present one plus its length.
        Term? end = Trigger.IsHidden ? Trigger.Condition.Args[0] : null;
        Term? stored = field
            .System.Events.Where(e => !e.IsHidden)
            .SelectMany(e => e.Actions)
            .FirstOrDefault(action => action.Variable.Equals(end))
            ?.Value;
        Duration = stored is null ? null : field.Differentiated(stored.Args[1]);
        Threshold = stored is null
            ? field.Differentiated(Trigger.GivenEventFunction?.Args[0] ?? Trigger.EventFunction ?? 0.0)
            : null;
    }

    public Event Trigger { get; }

    public Term[] Changed { get; }

    /// <summary>
    /// The function that is 0 where it fires, with its derivatives; null if it has a <see cref="Duration"/>.
    /// </summary>
    public Func<double[], double[]>? Threshold { get; }

    public Func<double[], double[]>? Duration { get; }

    /// <summary>The state after it, in the form of <see cref="Field.At(double[])"/>.</summary>
    public double[][] After(Field field, double[] place)
    {
        double[][] rows = [.. after.Select((row, n) => Dense.Scaled(row(place), 1 / field.Scales[n]))];
        return field.IsForced
            ? [.. rows, [.. new double[field.Unknowns], 1, .. new double[field.Varied.Length], place[field.Unknowns]]]
            : rows;
    }
}
