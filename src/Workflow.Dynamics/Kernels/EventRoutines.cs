using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Kernels;

/// <summary>How a kernel finds its events, whichever way it steps.</summary>
internal sealed class EventRoutines
{
    public EventRoutines(DynamicalSystem system, bool locates, bool cutsSteps, RoutineCompiler compiler)
    {
        Locates = locates;
        CutsSteps = cutsSteps;
        foreach (Event e in system.Events)
        {
            if (e.DueTime(system) is { } due)
            {
                DueTimes.Add(e.Name, due);
            }
            else if (e.Schedule is null)
            {
                Detectors.Add(new EventDetector(e, system));
            }
        }

        // On the grid, a plain reset needs no second look.
        bool alwaysRecheck = Detectors.Count > 0 && (locates || DueTimes.Count > 0);
        NeedRecheck = [.. system.Events.Where(e => alwaysRecheck || !e.AffectsOnlyItself(system)).Select(e => e.Name)];
        (Term Target, Term Value)[] committed = Readings(commit: true);
        Term Fires(EventDetector detector)
        {
            Term reading = detector.Event.RepeatsEachStep ? detector.Holds : detector.Fired;
            return committed.First(store => store.Target.Equals(reading)).Value & compiler.Live(detector.Event.Space);
        }

        Detect = compiler.ForAllLanes(committed, alarms: Detectors.Select(Fires));
        DetectInLane = compiler.AtLanePosition(committed);
        if (cutsSteps)
        {
            TryInLane = compiler.AtLanePosition(Readings(commit: false));
        }
    }

    /// <summary>Whether firings are placed within the step.</summary>
    public bool Locates { get; }

    /// <summary>Whether a step is cut where an event needs the state.</summary>
    public bool CutsSteps { get; }

    public List<EventDetector> Detectors { get; } = [];

    /// <summary>By name, the events that need no detector because they wait for a time.</summary>
    public Dictionary<string, Term> DueTimes { get; } = [];

    /// <summary>The events after whose actions the conditions must be read again.</summary>
    public HashSet<string> NeedRecheck { get; }

    /// <summary>Commits the last reading and takes a new one. It raises its alarm where an event fired.</summary>
    public List<Operation> Detect { get; }

    /// <summary>As <see cref="Detect"/>, for the active lanes.</summary>
    public List<Operation> DetectInLane { get; }

    /// <summary>Takes a trial reading in the active lanes, without committing the last.</summary>
    public List<Operation> TryInLane { get; } = [];

    private (Term Target, Term Value)[] Readings(bool commit) =>
        [.. Detectors.SelectMany(detector => detector.Read(commit, Locates, CutsSteps))];
}
