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

    /// <summary>Stands for the target's value so far, in a statement that several units add to.</summary>
    internal static Term RunningValue { get; } = Term.Stored("(running value)", Space.Scalar);

    /// <summary>Where this is not 0, the element is refractory and is not written.</summary>
    internal Term? Unless { get; init; }

    /// <summary>Whether it writes a tangent vector.</summary>
    internal bool IsTangent { get; init; }

    /// <summary>Whether it only accompanies one of the user's statements.</summary>
    internal bool IsAuxiliary { get; init; }

    internal IEnumerable<Term> Terms => [Variable, .. Subscripts, Value, Unless ?? 0.0, Term.ElementOf(Free)];

    /// <summary>For a variable over the event's own indices, or some of them.</summary>
    internal static Assignment ToOwnElement(Term variable, Term value) =>
        ToAll(variable, value) with
        {
            Free = Space.Scalar,
        };

    internal static Assignment ToAll(Term variable, Term value) =>
        new(
            variable,
            [.. variable.Space.Axes.Select(axis => Term.Subscript(Term.Index(axis), axis, Edge.None))],
            variable.Space,
            value
        );
}

/// <summary>How a condition fires.</summary>
internal enum Trigger
{
    /// <summary>
    /// At each step if it has a draw; whenever it holds if the action pushes it back; else as an edge.
    /// </summary>
    Automatic,

    /// <summary>When it turns true.</summary>
    Edge,

    /// <summary>When it turns true, and at the end of each step in which it still holds.</summary>
    Level,
}

/// <summary>Something that happens to an element of <see cref="Space"/>, by its condition or on a schedule.</summary>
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
    internal bool NeedsState => Actions.Count > 0 || Records.Count > 0 || IsFollowed;

    internal Trigger Trigger { get; init; }

    /// <summary>If it has one, its condition never holds.</summary>
    internal Schedule? Schedule { get; init; }

    /// <summary>Whether an event that needs the state is scheduled by its firings.</summary>
    internal bool IsFollowed { get; init; }

    /// <summary>False if nobody listens to its single firings.</summary>
    internal bool IsReported { get; init; } = true;

    /// <summary>Whether its elements are the synapses of a neuron that fired.</summary>
    internal bool IsSynaptic => Schedule is DelayedSchedule { SynapseEnd: not null };

    /// <summary>Whether it only serves another event.</summary>
    internal bool IsHidden { get; init; }

    /// <summary>The count that it shares with other events, to pick the draws of its actions.</summary>
    internal Term? SharedCount { get; init; } = Draws.Firings;

    /// <summary>Or else a count for each of its elements.</summary>
    internal Term? OwnCount { get; init; }

    /// <summary>For a condition whose event function cannot be read off.</summary>
    internal Term? GivenEventFunction { get; init; }

    /// <summary>The values whose signs decide its condition.</summary>
    internal IEnumerable<Term> Thresholds
    {
        get =>
            field
            ?? Walk.PostOrder([Condition], term => !term.Op.IsArrayOperation() || term.Op == Op.At)
                .Where(term => term.Op is Op.Less or Op.LessOrEqual)
                .Select(comparison => comparison.Args[1] - comparison.Args[0]);
        init;
    }

    /// <summary>Whether each step is a new trial of its condition.</summary>
    internal bool IsTrial => Trigger != Trigger.Edge && Condition.StoredValues().Any(Draws.IsDraw);

    /// <summary>Whether it fires at the end of a step at which its condition holds, turned or not.</summary>
    internal bool RepeatsEachStep => Trigger == Trigger.Level || IsTrial;

    /// <summary>The variables that its condition reads and its actions change.</summary>
    internal IEnumerable<Term> ResetVariables =>
        Actions.Select(action => action.Variable).Intersect(Condition.StoredValues());

    /// <summary>Whether its event function can jump over 0, as with mod or floor.</summary>
    internal bool HasJumps =>
        GivenEventFunction is null
        && EventFunction is { } function
        && Walk.PostOrder([function], term => !term.IsConstant).Any(term => !term.IsConstant && term.CanJump());

    /// <summary>Each part is set off from the next, so that no two events read alike.</summary>
    internal string Fingerprint
    {
        get
        {
            static string List(IEnumerable<Term> terms) =>
                $"({string.Join(' ', terms.Select(term => term.Fingerprint))})";
            string trigger = Schedule switch
            {
                PeriodicSchedule => "every",
                ListedSchedule => "at",
                PoissonSchedule => "rate",
                DelayedSchedule delayed => $"after {delayed.Source}{delayed.SynapseEnd}",
                _ => $"when {(int)Trigger}",
            };
            string timing = List([Term.ElementOf(Space), Condition, DeadSteps, .. Schedule?.Terms ?? []]);
            string actions = string.Concat(Actions.Select(action => List(action.Terms)));
            string records = string.Concat(Records.Select(record => $" {record.Name}={record.Value.Fingerprint}"));
            return $"{trigger} {timing} do {actions} record{records}";
        }
    }

    /// <summary>Whether its actions change what its condition reads.</summary>
    internal bool IsReset => ResetVariables.Any();

    /// <summary>
    /// A value that rises through 0 where the condition turns true, or null for a condition that has none.
    /// </summary>
    internal Term? EventFunction =>
        Condition.StoredValues().Any(Draws.IsDraw) ? null : GivenEventFunction ?? EventFunctionOf(Condition);

    internal IEnumerable<Term> Terms =>
        [
            Condition,
            DeadSteps,
            Term.ElementOf(Space),
            .. Schedule?.Terms ?? [],
            .. Actions.SelectMany(action => action.Terms),
            .. Records.Select(r => r.Value),
        ];

    /// <summary>
    /// For a condition <c>t &gt;= due</c> whose right side only events change: that side. Such an event waits in a
    /// queue instead of being tested at every step.
    /// </summary>
    internal Term? DueTime(DynamicalSystem system)
    {
        if (Trigger == Trigger.Level || Condition is not { Op: Op.Less or Op.LessOrEqual, Args: [var due, var clock] })
        {
            return null;
        }

        bool isTimer = clock.Equals(Clock.Time) || (IsHidden && clock.Equals(Clock.Position));
        return isTimer && system.IsChangedByEventsOnly(due) ? due : null;
    }

    /// <summary>The same event, on other variables.</summary>
    internal Event Substitute(IReadOnlyDictionary<Term, Term> variables)
    {
        Assignment Copy(Assignment action) =>
            action with
            {
                Variable = action.Variable.Substitute(variables),
                Value = action.Value.Substitute(variables),
                Unless = action.Unless?.Substitute(variables),
            };
        return this with
        {
            Condition = Condition.Substitute(variables),
            Actions = [.. Actions.Select(Copy)],
            SharedCount = SharedCount?.Substitute(variables),
            OwnCount = OwnCount?.Substitute(variables),
            Schedule = Schedule is PoissonSchedule poisson
                ? new PoissonSchedule(poisson.Rate.Substitute(variables), poisson.Wait.Substitute(variables))
                : Schedule,
        };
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
    internal Term? SlopeIn(DynamicalSystem system) =>
        EventFunction is { } function ? system.ChangeInOneStep(function) : null;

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
