using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Kernels;

/// <summary>How a kernel finds its events, whichever way it steps.</summary>
internal sealed class EventRoutines
{
    /// <summary>With fewer elements, the readings of a condition are not worth packing into bits.</summary>
    private const int FewestPacked = 64;

    public EventRoutines(DynamicalSystem system, bool locates, bool cutsSteps, RoutineCompiler compiler)
    {
        Locates = locates;
        CutsSteps = cutsSteps;
        IsAdaptive = system.IsAdaptive;
        foreach (Event e in system.Events)
        {
            if (e.DueTime(system) is { } due)
            {
                DueTimes.Add(e.Name, due);
            }
            else if (e.Schedule is null)
            {
                bool isPacked = !locates && compiler.Target.Lanes == Lanes.Units && e.Space.Size >= FewestPacked;
                Detectors.Add(new EventDetector(e, system, isPacked));
            }
        }

        // On the grid, a plain reset needs no second look.
        bool alwaysRecheck = Detectors.Count > 0 && (locates || DueTimes.Count > 0);
        bool Rechecks(Event e) => (alwaysRecheck && (locates || !e.IsSynaptic)) || !e.AffectsOnlyItself(system);
        NeedRecheck = [.. system.Events.Where(Rechecks).Select(e => e.Name)];
        foreach (EventDetector detector in Detectors.Where(detector => detector.IsPacked))
        {
            compiler.Layout[detector.Holds].HoldsBits = true;
        }

        (Term Target, Term Value)[] committed = Readings(commit: true);
        Term Fires(EventDetector detector)
        {
            Term reading = detector.Event.RepeatsEachStep ? detector.Holds : detector.Fired;
            return compiler.WhereLive(
                committed.First(store => store.Target.Equals(reading)).Value,
                detector.Event.Space
            );
        }

        Term[] alarms = [.. Detectors.Where(detector => !detector.IsPacked).Select(Fires)];
        Detect = compiler.ForAllLanes(committed, alarms: alarms);
        InStep =
        [
            .. Detectors
                .Where(detector => detector.IsReadInStep)
                .Select(detector => (detector.Holds, detector.Event.Condition)),
        ];
        DetectAfterStep = InStep.Length == 0 ? Detect : compiler.ForAllLanes(committed.Except(InStep), alarms: alarms);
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

    /// <summary>Whether steps are long, and have a dense output on which every event is located.</summary>
    public bool IsAdaptive { get; }

    public List<EventDetector> Detectors { get; } = [];

    /// <summary>By name, the events that need no detector because they wait for a time.</summary>
    public Dictionary<string, Term> DueTimes { get; } = [];

    /// <summary>The events after whose actions the conditions must be read again.</summary>
    public HashSet<string> NeedRecheck { get; }

    /// <summary>Commits the last reading and takes a new one. It raises its alarm where an event fired.</summary>
    public List<Operation> Detect { get; }

    /// <summary>The readings that a step takes itself, as terms of the state and the position at its end.</summary>
    public (Term Target, Term Value)[] InStep { get; }

    /// <summary>As <see cref="Detect"/>, without those.</summary>
    public List<Operation> DetectAfterStep { get; }

    /// <summary>As <see cref="Detect"/>, for the active lanes.</summary>
    public List<Operation> DetectInLane { get; }

    /// <summary>Takes a trial reading in the active lanes, without committing the last.</summary>
    public List<Operation> TryInLane { get; } = [];

    private (Term Target, Term Value)[] Readings(bool commit) =>
        [.. Detectors.SelectMany(detector => detector.Read(commit, Locates, CutsSteps))];
}
