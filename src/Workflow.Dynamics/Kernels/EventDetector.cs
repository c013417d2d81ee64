using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Kernels;

/// <summary>
/// The stored values through which a kernel watches an event: its condition and its event function, as they are now and
/// as they were at the last commit.
/// </summary>
internal sealed class EventDetector(Event watched, DynamicalSystem system)
{
    public Event Event { get; } = watched;

    public Term? EventFunction { get; } = watched.EventFunction;

    public Term? Slope { get; } = watched.Actions.Count > 0 && !system.IsMap ? watched.SlopeIn(system) : null;

    public bool IsReset { get; } = watched.IsReset;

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

    private static Term Part(Event e, string part) => Term.Stored($"({part}) {e.Name}", e.Space);
}
