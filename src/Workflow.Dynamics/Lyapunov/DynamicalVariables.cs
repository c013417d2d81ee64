using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Lyapunov;

/// <summary>
/// Tells the variables that have dynamics from those that only keep books. A counter, a timer or a running total keeps
/// any offset for ever. Its exponent 0 would hide a negative one, and say nothing about the model.
/// </summary>
internal static class DynamicalVariables
{
    /// <summary>All of them where more exponents are asked for than the others have, or nothing else is left.</summary>
    public static HashSet<Term> Of(DynamicalSystem system, int exponents)
    {
        Variable[] all = [.. system.Variables.Where(variable => variable.HasTangent)];
        HashSet<Variable> kept = [.. system.Variables];
        while (kept.FirstOrDefault(variable => IsUnreadTally(system, variable, kept)) is { } tally)
        {
            kept.Remove(tally);
        }

        kept.IntersectWith(all.Except(Clocks(system, all)));

        long dimension = kept.Where(variable => !variable.IsHidden).Sum(variable => variable.Symbol.Space.Size);
        IEnumerable<Variable> chosen = dimension >= exponents || (dimension > 0 && system.Lags.Any()) ? kept : all;
        return [.. chosen.Select(variable => variable.Symbol)];
    }

    /// <summary>
    /// The parameters that events only replace, and that the dynamical variables feel. Their first firing wipes their
    /// tangent component. It stays in the vectors, whose bits depend on it, and is cleared after the transient in case
    /// that firing is late.
    /// </summary>
    public static IEnumerable<Term> Switched(DynamicalSystem system, HashSet<Term> dynamical)
    {
        HashSet<Term> felt =
        [
            .. system
                .Evolving.Where(variable => dynamical.Contains(variable.Symbol))
                .SelectMany(variable => variable.Law!.StoredValues()),
        ];
        bool IsOnlyReplaced(Variable variable) =>
            variable is { Law: null, HasTangent: true }
            && Writes(system, variable).All(write => write.Action.Value.IsConstant);
        return system
            .Variables.Where(IsOnlyReplaced)
            .Select(variable => variable.Symbol)
            .Intersect(felt)
            .Except(dynamical);
    }

    /// <summary>The largest set of counters and timers on which nothing outside it has a smooth effect.</summary>
    private static HashSet<Variable> Clocks(DynamicalSystem system, Variable[] all)
    {
        HashSet<Variable> clocks = [.. all.Where(variable => IsNeutral(system, variable))];

        // A phase that runs freely is one of the model's dimensions.
        clocks.RemoveWhere(variable => variable.Law is not null && !Writes(system, variable).Any());
        bool IsDriven(Variable variable)
        {
            Dictionary<Term, Term> others = Seeds(all.Except(clocks));
            Dictionary<Term, Term> motion = Seeds(system.Evolving);
            motion[Clock.Position] = Clock.Position;
            bool HasTiming(Assignment action) =>
                variable.Law is not null || !Derivative.Along(action.Value, motion).Is(0);
            return Writes(system, variable)
                .Any(write =>
                    !Derivative.Along(write.Action.Value, others).Is(0)
                    || (HasTiming(write.Action) && TimingReads(system, write.Event).Overlaps(others.Keys))
                );
        }

        while (clocks.FirstOrDefault(IsDriven) is { } driven)
        {
            clocks.Remove(driven);
        }

        return clocks;
    }

    private static bool IsUnreadTally(DynamicalSystem system, Variable variable, HashSet<Variable> kept)
    {
        bool IsReadBy(Variable other) =>
            other.Law?.StoredValues().Overlaps([variable.Symbol, Term.PastOf(variable.Symbol)]) == true
            || Writes(system, other)
                .Any(write =>
                    write.Action.Value.StoredValues().Contains(variable.Symbol)
                    || TimingReads(system, write.Event).Contains(variable.Symbol)
                );
        return IsNeutral(system, variable) && !kept.Any(other => other != variable && IsReadBy(other));
    }

    /// <summary>Whether its rate is constant, and events only add to it or replace it.</summary>
    private static bool IsNeutral(DynamicalSystem system, Variable variable)
    {
        bool Keeps(Assignment action)
        {
            Term change = Derivative.Along(action.Value, Seeds([variable]));
            return change.Is(0) || change.Equals(Term.At(variable.Symbol, action.Subscripts));
        }

        bool runsEvenly = variable.Law is null || (system.IsMap ? CountsSteps(variable) : variable.Law.IsConstant);
        return runsEvenly && Writes(system, variable).All(write => Keeps(write.Action));
    }

    private static bool CountsSteps(Variable variable) =>
        variable.Law is { Op: Op.Add or Op.Subtract, Args: [var before, { IsConstant: true }] }
        && before.Equals(variable.Symbol);

    /// <summary>What decides when an event fires.</summary>
    private static HashSet<Term> TimingReads(DynamicalSystem system, Event e) =>
        e.Schedule is DelayedSchedule delayed
            ? TimingReads(system, system.Events.First(source => source.Name == delayed.Source))
            : e.Condition.StoredValues();

    private static IEnumerable<(Event Event, Assignment Action)> Writes(DynamicalSystem system, Variable variable) =>
        system.Events.SelectMany(e =>
            e.Actions.Where(action => action.Variable.Equals(variable.Symbol)).Select(action => (e, action))
        );

    private static Dictionary<Term, Term> Seeds(IEnumerable<Variable> variables) =>
        variables.ToDictionary(variable => variable.Symbol, variable => variable.Symbol);
}
