using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;

namespace Workflow.Dynamics.Models;

/// <summary>
/// One statement of an event: target = value, for every element of the indices that the event leaves free.
/// </summary>
/// <param name="Subscripts">One for each axis of the variable.</param>
public sealed record Assignment(Term Variable, IReadOnlyList<Term> Subscripts, Space Free, Term Value)
{
    /// <summary>
    /// The index values at which it is carried out: all of <see cref="Free"/>, unless a sparse set is given.
    /// </summary>
    internal IIndexSet Elements
    {
        get => field ?? Free;
        init;
    }

    internal static Assignment ToAll(Term variable, Term value) =>
        new(
            variable,
            [.. variable.Space.Axes.Select(axis => Term.Subscript(Term.Index(axis), axis, Edge.None))],
            variable.Space,
            value
        );
}

/// <summary>
/// Something that happens to an element of <see cref="Space"/> when its condition turns from false to true.
/// </summary>
/// <param name="Condition">A mask.</param>
/// <param name="DeadSteps">For how many steps after a firing further ones are dropped.</param>
public sealed record Event(string Name, Space Space, Term Condition, Term DeadSteps)
{
    public IReadOnlyList<Assignment> Actions { get; init; } = [];

    /// <summary>Values for the event's table, taken just before its actions.</summary>
    public IReadOnlyList<Observable> Records { get; init; } = [];

    /// <summary>
    /// Whether it needs the state at the instant of its firing, so that the step must be cut there. The others are only
    /// watched, and leave the trajectory alone.
    /// </summary>
    internal bool NeedsState => Actions.Count > 0 || Records.Count > 0;

    /// <summary>Whether its actions change what its condition reads.</summary>
    internal bool IsReset => Actions.Any(action => Condition.StoredValues().Contains(action.Variable));

    /// <summary>
    /// A value that rises through 0 where the condition turns true, or null for a condition that has none.
    /// </summary>
    internal Term? EventFunction => Condition.StoredValues().Any(Draws.IsDraw) ? null : EventFunctionOf(Condition);

    internal IEnumerable<Term> Terms =>
        [
            Condition,
            DeadSteps,
            Term.ElementOf(Space),
            .. Actions.SelectMany(a => a.Subscripts.Append(a.Variable).Append(a.Value)),
            .. Records.Select(r => r.Value),
        ];

    /// <summary>
    /// For a condition <c>t &gt;= due</c> whose right side only events change: that side. Such an event waits in a
    /// queue instead of being tested at every step.
    /// </summary>
    internal Term? DueTime(DynamicalSystem system)
    {
        if (Condition.Op is not (Op.Less or Op.LessOrEqual) || !Condition.Args[1].Equals(Clock.Time))
        {
            return null;
        }

        Term due = Condition.Args[0];
        IEnumerable<Term> changedByEventsOnly = system
            .Variables.Where(variable => variable.Law is null)
            .Select(variable => variable.Symbol);
        return due.StoredValues().IsSubsetOf(changedByEventsOnly) ? due : null;
    }

    /// <summary>
    /// Whether its actions can change no condition but its own, and that only at the element that fired.
    /// </summary>
    internal bool AffectsOnlyItself(DynamicalSystem system)
    {
        foreach (Assignment action in Actions)
        {
            IEnumerable<Event> affected = system.Events.Where(other =>
                other.Condition.StoredValues().Contains(action.Variable)
            );
            if (affected.Any(other => !ReferenceEquals(other, this) || !StaysAtItsElement(action)))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>How much the event function g grows in one step of the flow: dt (dg/dt + f . grad g).</summary>
    internal Term? SlopeIn(DynamicalSystem system)
    {
        if (EventFunction is not { } function)
        {
            return null;
        }

        Dictionary<Term, Term> motion = system.Evolving.ToDictionary(v => v.Symbol, v => v.Law! * Clock.Dt);
        motion[Clock.Position] = 1.0;
        return Derivative.Along(function, motion);
    }

    private bool StaysAtItsElement(Assignment action) =>
        action.Variable.Space.Equals(Space)
        && action.Subscripts.All(Term.IsIdentity)
        && Condition.ReadsInPlace(action.Variable);

    private static Term? EventFunctionOf(Term mask) =>
        (mask.Op, mask.Args) switch
        {
            (Op.Less or Op.LessOrEqual, [var below, var above]) => above - below,
            (Op.Xor, [var negated, _]) => EventFunctionOf(negated) is { } function ? -function : null,
            (Op.And or Op.Or, [var left, var right]) => Join(mask.Op, EventFunctionOf(left), EventFunctionOf(right)),
            _ => null,
        };

    private static Term? Join(Op connective, Term? left, Term? right)
    {
        if (left is not null && right is not null)
        {
            return Term.Call(connective == Op.And ? Function.Min : Function.Max, left, right);
        }

        // As in "v > 1 and mode == 2": the side without an event function is a switch, which does not move the
        // crossing.
        return connective == Op.And ? left ?? right : null;
    }
}
