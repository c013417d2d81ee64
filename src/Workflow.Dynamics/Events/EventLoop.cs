using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Runtime;

namespace Workflow.Dynamics.Events;

/// <summary>
/// Handles a step in which events fired, one point at a time. Where an event acts, the step is cut: the whole point is
/// stepped to the crossing, the event acts, and the rest of the step is taken from there. So a reset keeps the order of
/// the method, and costs a few steps of its network.
/// </summary>
internal sealed class EventLoop
{
    private readonly BatchState batch;
    private readonly EventRoutines routines;
    private readonly IStepInterior stepper;
    private readonly EventTracker[] trackers;
    private readonly EventLocator locator;
    private readonly ActionRunner actions;
    private readonly IFiringListener? listener;
    private readonly Routine detectInLane;
    private readonly List<Firing> firings = [];
    private readonly List<Firing> mayHaveBounced = [];
    private readonly List<long> elements = [];
    private readonly long mostRounds;
    private long rounds;

    public EventLoop(Kernel kernel, BatchState batch, IStepInterior stepper, IFiringListener? listener)
    {
        this.batch = batch;
        this.stepper = stepper;
        this.listener = listener;
        routines = kernel.Events;
        trackers = [.. kernel.System.Events.Select((e, index) => new EventTracker(e, index, routines, batch))];
        locator = new EventLocator(routines, batch, stepper, trackers);
        actions = new ActionRunner(kernel, batch, trackers);
        detectInLane = new Routine(routines.DetectInLane, batch);

        // In one step, every element may fire a few times. Far more rounds than that will never end.
        mostRounds = 1000 + 4 * trackers.Sum(tracker => tracker.Event.Space.Size);
        ForEachLane(StartTimers);
    }

    /// <summary>The position at which the next timer of any point is due.</summary>
    public double NextDue { get; private set; }

    /// <summary>Locates and carries out what fired in each lane's last step.</summary>
    public void HandleFirings() => ForEachLane(HandleFirings);

    private void ForEachLane(Action<int> work)
    {
        NextDue = double.PositiveInfinity;
        for (int lane = 0; lane < batch.Count; lane++)
        {
            if (!batch.IsRunning(lane))
            {
                continue;
            }

            try
            {
                batch.Interpreter.Lane = lane;
                work(lane);
                NoteNextDue(lane);
            }
            catch (PointFailedException failure)
            {
                batch.Stop(lane, failure);
            }
        }
    }

    private void StartTimers(int lane)
    {
        foreach (EventTracker tracker in trackers)
        {
            tracker.Timers?[lane].RefreshAll(0);
        }
    }

    private void NoteNextDue(int lane)
    {
        foreach (EventTracker tracker in trackers)
        {
            if (tracker.Timers is { } timers && timers[lane].Next < NextDue)
            {
                NextDue = timers[lane].Next;
            }
        }
    }

    private void HandleFirings(int lane)
    {
        StepSpan step = stepper.LastStep(lane);
        rounds = 0;
        double from = 0;
        while (batch.IsRunning(lane))
        {
            Collect(lane, step.End);
            if (firings.Count == 0)
            {
                return;
            }

            double to = 1;
            if (routines.CutsSteps)
            {
                to = locator.CutAtFirstEvent(lane, from);
                Collect(lane, step.PositionAt(to));
            }

            FireUntilQuiet(lane, step, from, to);
            if (to == 1)
            {
                return;
            }

            batch.Cancellation.ThrowIfCancellationRequested();
            stepper.Restart(lane, to);
            batch.RunInLane(detectInLane, lane, step.End);
            from = to;
        }
    }

    /// <summary>Lets the collected events act, then those that they set off, until none is left.</summary>
    private void FireUntilQuiet(int lane, StepSpan step, double from, double to)
    {
        double now = step.PositionAt(to);
        actions.Begin(lane, now);
        mayHaveBounced.Clear();
        bool isConsequence = false;
        while (firings.Count > 0)
        {
            rounds++;
            if (rounds > mostRounds)
            {
                throw firings[0].Tracker.Endless(lane, step);
            }

            bool needsRecheck = false;
            foreach (Firing firing in firings)
            {
                bool isLocated = routines.Locates && !isConsequence;
                double position = isLocated ? firing.Tracker.Crossing(lane, firing.Element, step, from, to) : now;
                bool hasActed = Fire(lane, firing, position, isConsequence);
                needsRecheck |= hasActed && firing.Tracker.NeedsRecheck;
            }

            if (!needsRecheck)
            {
                break;
            }

            batch.RunInLane(detectInLane, lane, now);
            Collect(lane, now);
            isConsequence = true;
        }

        actions.End();
        foreach ((EventTracker tracker, long element) in mayHaveBounced)
        {
            tracker.RearmIfBounced(lane, element);
        }
    }

    /// <summary>
    /// Reports one firing and carries out its actions. False if it has none, or falls into a dead time.
    /// </summary>
    private bool Fire(int lane, Firing firing, double position, bool isConsequence)
    {
        (EventTracker tracker, long element) = firing;
        bool counts = tracker.Accept(lane, element, position);
        if (!counts)
        {
            return false;
        }

        listener?.Fired(lane, tracker.Index, element, position, actions.Record(tracker.Event, element));
        if (tracker.Event.Actions.Count == 0)
        {
            return false;
        }

        if (!isConsequence && tracker.MayBounce)
        {
            mayHaveBounced.Add(firing);
        }

        actions.Act(tracker, element, isConsequence);
        return true;
    }

    private void Collect(int lane, double now)
    {
        firings.Clear();
        foreach (EventTracker tracker in trackers)
        {
            tracker.FindFired(lane, now, elements);
            foreach (long element in elements)
            {
                firings.Add(new Firing(tracker, element));
            }
        }
    }
}
