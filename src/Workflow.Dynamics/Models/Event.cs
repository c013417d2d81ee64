using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;

namespace Workflow.Dynamics.Models;

/// <summary>One statement of an event: target = value, for every element of the indices that the event leaves free.</summary>
/// <param name="Subscripts">One for each axis of the variable.</param>
public sealed record Assignment(Term Variable, IReadOnlyList<Term> Subscripts, Space Free, Term Value)
{
    internal static Assignment ToAll(Term variable, Term value) =>
        new(variable, [.. variable.Space.Axes.Select(axis => Term.Subscript(Term.Index(axis), axis, Edge.None))], variable.Space, value);
}

/// <summary>Something that happens to an element of <see cref="Space"/> when its condition turns from false to true.</summary>
/// <param name="Condition">A mask.</param>
/// <param name="DeadSteps">For how many steps after a firing further ones are dropped.</param>
public sealed record Event(string Name, Space Space, Term Condition, Term DeadSteps)
{
    public IReadOnlyList<Assignment> Actions { get; init; } = [];

    /// <summary>Values for the event's table, taken just before its actions.</summary>
    public IReadOnlyList<Observable> Records { get; init; } = [];

    /// <summary>Whether the step must be cut where it fires. The others are only watched, and leave the trajectory alone.</summary>
    internal bool NeedsState => Actions.Count > 0 || Records.Count > 0;

    /// <summary>Whether its actions change what its condition reads.</summary>
    internal bool IsReset => Actions.Any(action => Condition.StoredValues().Contains(action.Variable));

    /// <summary>A value that rises through 0 where the condition turns true, or null for a condition that has none.</summary>
    internal Term? Gap => Condition.StoredValues().Any(Draws.IsDraw) ? null : GapOf(Condition);

    internal IEnumerable<Term> Terms =>
        [Condition, DeadSteps, Term.ElementOf(Space), .. Actions.SelectMany(a => a.Subscripts.Append(a.Variable).Append(a.Value)), .. Records.Select(r => r.Value)];

    /// <summary>
    /// For a condition <c>t &gt;= due</c> whose right side only events change: that side. Such an event waits in a queue
    /// instead of being tested at every step.
    /// </summary>
    internal Term? DueTime(DynamicalSystem system) =>
        Condition is { Op: Op.Less or Op.LessOrEqual, Args: [var due, var time] } && time.Equals(Clock.Time)
        && due.StoredValues().IsSubsetOf(system.Variables.Where(variable => variable.Law is null).Select(variable => variable.Symbol))
            ? due
            : null;

    /// <summary>Whether its actions can change no condition but its own, and that only at the element that fired.</summary>
    internal bool KeepsToItself(DynamicalSystem system) => Actions.All(action => system.Events.All(other =>
        !other.Condition.StoredValues().Contains(action.Variable)
        || (ReferenceEquals(other, this) && action.Variable.Space.Equals(Space) && action.Subscripts.All(Term.IsIdentity) && Condition.ReadsInPlace(action.Variable))));

    /// <summary>How much the gap grows in one step of the flow.</summary>
    internal Term? SlopeIn(DynamicalSystem system) => Gap is not { } gap ? null : Derivative.Along(gap, new Dictionary<Term, Term>(
        system.Variables.Where(v => v.Law is not null).Select(v => KeyValuePair.Create(v.Symbol, v.Law! * Clock.Dt)))
    { [Clock.Position] = 1.0 });

    private static Term? GapOf(Term mask) => (mask.Op, mask.Args) switch
    {
        (Op.Less or Op.LessOrEqual, [var below, var above]) => above - below,
        (Op.Xor, [var negated, _]) => GapOf(negated) is { } gap ? -gap : null,
        (Op.And or Op.Or, [var left, var right]) => (GapOf(left), GapOf(right)) switch
        {
            ({ } a, { } b) => Term.Call(mask.Op == Op.And ? Function.Min : Function.Max, a, b),

            // As in "v > 1 and mode == 2": the side without a gap is a switch, which does not move the crossing.
            var (a, b) => mask.Op == Op.And ? a ?? b : null,
        },
        _ => null,
    };
}
