using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Kernels;

/// <summary>
/// The stored values through which a kernel watches an event: its condition and its event function, as they are now and
/// as they were at the last commit.
/// </summary>
internal sealed class EventDetector(Event watched, DynamicalSystem system, bool isPacked)
{
    public static readonly Term Share = Term.Stored("(share)", Space.Scalar);

    public Event Event { get; } = watched;

    public Term? EventFunction { get; } = watched.EventFunction;

    public Term? Slope { get; } = watched.Actions.Count > 0 && !system.IsMap ? watched.SlopeIn(system) : null;

    /// <summary>
    /// For an event that only watches a condition that jumps: that condition, at a share of the way from the origin.
    /// </summary>
    public Term? Interpolated { get; } =
        watched is { NeedsState: false, HasJumps: true } && !system.IsMap && !system.IsAdaptive
            ? watched.Condition.Substitute(
                system.Evolving.ToDictionary(variable => variable.Symbol, variable => Between(variable.Symbol))
            )
            : null;

    /// <summary>Whether <see cref="Holds"/> is kept as bits, and is all that the kernel keeps.</summary>
    public bool IsPacked => isPacked;

    /// <summary>
    /// Whether the step itself can take the reading, from each element's new values before it stores them.
    /// </summary>
    public bool IsReadInStep { get; } = isPacked && ReadsOwnElements(watched, system);

    public Term Holds { get; } = Part(watched, "holds");

    public Term Held { get; } = Part(watched, "held");

    public Term Value { get; } = Part(watched, "gap");

    public Term EarlierValue { get; } = Part(watched, "earlier gap");

    public Term Fired { get; } = Part(watched, "fired");

    /// <param name="commit">Whether the last reading becomes the one to compare with.</param>
    /// <param name="locates">Whether crossings are to be placed within the step.</param>
    /// <param name="withTrials">Whether there will be readings without a commit.</param>
    public IEnumerable<(Term Target, Term Value)> Read(bool commit, bool locates, bool withTrials)
    {
        yield return (Holds, Event.Condition);
        if (isPacked)
        {
            yield break;
        }

        yield return (Fired, Event.Condition & ~(commit ? Holds : Held));
        if (commit && withTrials)
        {
            yield return (Held, Holds);
        }

        if (locates && EventFunction is not null)
        {
            yield return (Value, EventFunction);
            if (commit)
            {
                yield return (EarlierValue, Value);
            }
        }
    }

    private static bool ReadsOwnElements(Event e, DynamicalSystem system)
    {
        Term[] read = [.. system.Evolving.Select(variable => variable.Symbol).Intersect(e.Condition.StoredValues())];
        return read.Length > 0
            && read.All(variable => variable.Space.Equals(e.Space) && e.Condition.ReadsInPlace(variable));
    }

    private static Term Between(Term variable)
    {
        Term origin = FixedStepRoutines.OriginOf(variable);
        return origin + Share * (variable - origin);
    }

    private static Term Part(Event e, string part) => Term.Stored($"({part}) {e.Name}", e.Space);
}
