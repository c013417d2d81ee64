using System.Runtime.InteropServices;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Runtime;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Dynamics.Events;

/// <summary>
/// One instant of one point. The events that fired act in the order in which they are written, then those that they set
/// off, until none is left. Poisson events come first, in the order of their exact times, which makes a scheme of them
/// exact on the grid too.
/// </summary>
internal sealed class EventCascade
{
    private readonly BatchState batch;
    private readonly EventTracker[] trackers;
    private readonly EventTracker[] poisson;
    private readonly EventTracker[][] followers;
    private readonly ActionRunner actions;
    private readonly IFiringListener? listener;
    private readonly ConditionReader reader;
    private readonly bool locates;
    private readonly bool isMap;
    private readonly bool isAdaptive;

    /// <summary>Whether the conditions can be read again at the touched elements alone.</summary>
    private readonly bool rechecksSparsely;
    private readonly long mostRounds;
    private readonly List<long> accepted = [];
    private readonly List<Firing> mayHaveBounced = [];
    private readonly List<Firing> clamped = [];
    private int lane;
    private StepSpan step;
    private long rounds;
    private double latestDue;

    public EventCascade(
        Kernel kernel,
        BatchState batch,
        EventTracker[] trackers,
        ConditionReader reader,
        IFiringListener? listener
    )
    {
        this.reader = reader;
        this.batch = batch;
        this.trackers = trackers;
        this.listener = listener;
        locates = kernel.Events.Locates;
        poisson = Array.FindAll(trackers, tracker => tracker.IsPoisson);
        bool Follows(EventTracker follower, EventTracker source) =>
            (follower.Event.Schedule as DelayedSchedule)?.Source == source.Event.Name;
        followers = [.. trackers.Select(source => Array.FindAll(trackers, other => Follows(other, source)))];
        actions = new ActionRunner(kernel, batch, trackers, followers);
        isMap = kernel.System.IsMap;
        isAdaptive = kernel.System.IsAdaptive;
        rechecksSparsely = !locates && batch.Count == 1 && !trackers.Any(tracker => tracker.Event.RepeatsEachStep);

        // In one step, every element may fire a few times. Far more rounds than that will never end.
        mostRounds =
            1000 + 4 * trackers.Where(tracker => !tracker.Event.IsSynaptic).Sum(tracker => tracker.Event.Space.Size);
    }

    /// <summary>Whether the last instant had any action.</summary>
    public bool HasActed => actions.HasActed;

    public double NextDue(int lane)
    {
        double next = double.PositiveInfinity;
        foreach (EventTracker tracker in trackers)
        {
            next = Math.Min(next, tracker.NextDue(lane));
        }

        return next;
    }

    /// <summary>Fills a lane's queues, and fires what is due at t = 0.</summary>
    public void Start(int lane)
    {
        Connect(lane);

        // A step without length: nothing has crossed, and a condition with a draw has had no trial.
        BeginStep(lane, new StepSpan(0, 0));
        actions.Begin(lane, 0);
        bool isAnyArmed = false;
        foreach (EventTracker tracker in trackers)
        {
            tracker.Queues?[lane].RefreshAll(new Instant(0, 0));
            foreach (long element in tracker.HoldingAtStart(lane))
            {
                if (tracker.Event.Trigger == Trigger.Level || actions.WouldPushBack(tracker, element))
                {
                    tracker.Arm(lane, element, 0);
                    isAnyArmed = true;
                }
            }
        }

        if (isAnyArmed || NextDue(lane) <= 0)
        {
            reader.ReadInLane(lane, 0);
            Collect(0);
            Fire(0, 0);
        }
    }

    public void BeginStep(int lane, StepSpan step)
    {
        this.lane = lane;
        this.step = step;
        rounds = 0;
        latestDue = double.NegativeInfinity;
        foreach (EventTracker tracker in trackers)
        {
            tracker.BeginStep();
        }
    }

    /// <summary>Finds what has fired up to a part of the step, by the latest reading. False if nothing has.</summary>
    public bool Collect(double part)
    {
        double now = step.PositionAt(part);
        foreach (EventTracker tracker in trackers)
        {
            tracker.Collect(lane, now, isStepEnd: part == 1);
        }

        return HasAny(now);
    }

    /// <summary>Fires what was collected between two parts of the step, and all that follows from it.</summary>
    public void Fire(double from, double to)
    {
        double now = step.PositionAt(to);
        Place(from, to, haveCrossed: step.Length > 0);
        actions.Begin(lane, now);
        mayHaveBounced.Clear();
        clamped.Clear();
        bool isConsequence = step.Length == 0;
        while (true)
        {
            bool needsRecheck = FirePoissonEvents(now);
            foreach (EventTracker tracker in trackers)
            {
                needsRecheck |= FireCollected(tracker, now, isConsequence);
            }

            if (!needsRecheck && NextDue(lane) > now)
            {
                break;
            }

            actions.EndRound();
            if (!Recheck(to))
            {
                break;
            }

            Place(from, to, haveCrossed: false);
            isConsequence = true;
        }

        actions.End();
        foreach ((EventTracker tracker, long element) in mayHaveBounced)
        {
            tracker.RearmIfBounced(lane, element);
        }

        foreach ((EventTracker tracker, long element) in clamped)
        {
            tracker.Arm(lane, element, now);
        }
    }

    /// <summary>Readies the synaptic events and the statements. All rounded delays get one warning.</summary>
    private void Connect(int lane)
    {
        foreach ((EventTracker source, EventTracker[] after) in trackers.Zip(followers))
        {
            foreach (EventTracker follower in after.Where(follower => follower.Event.IsSynaptic))
            {
                follower.Arrivals = new SynapseQueue(
                    follower.Event,
                    batch.Interpreter,
                    canRunAway: source.IsWatched && !source.Event.RepeatsEachStep && !isMap,
                    isAdaptive
                );
            }
        }

        actions.Prepare();
        (double written, double rounded) = trackers
            .Select(tracker => tracker.Arrivals?.Delays.LargestChange ?? default)
            .MaxBy(delay => Math.Abs(delay.Rounded - delay.Written));
        if (written != rounded)
        {
            string change = Numbers.Format(Math.Abs(rounded - written), 3);
            batch.Warn(
                lane,
                Topic.Delay,
                $"synaptic delays are rounded to whole steps, by at most {change}: {Numbers.Format(written, 6)} "
                    + $"becomes {Numbers.Format(rounded)}. Take a smaller dt, or round them yourself, as in  "
                    + "dt*round(delay/dt)"
            );
        }
    }

    private bool HasAny(double now)
    {
        foreach (EventTracker tracker in trackers)
        {
            if (tracker.Collected.Count > 0 || tracker.NextDue(lane) <= now)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Reads the conditions again after some actions, and collects.</summary>
    private bool Recheck(double part)
    {
        double now = step.PositionAt(part);
        if (rechecksSparsely && Array.TrueForAll(trackers, tracker => tracker.HasFewTouched))
        {
            foreach (EventTracker tracker in trackers)
            {
                tracker.CollectTouched(lane, now);
            }

            return HasAny(now);
        }

        Array.ForEach(trackers, tracker => tracker.ForgetTouched());
        reader.ReadInLane(lane, now);
        return Collect(part);
    }

    /// <summary>Times the collected firings, before any action changes the state.</summary>
    private void Place(double from, double to, bool haveCrossed)
    {
        EventTracker? first = null;
        foreach (EventTracker tracker in trackers)
        {
            tracker.Positions.Clear();
            tracker.Arrivals?.Take(step.PositionAt(to));
            if (tracker.Arrivals?.Arrived is { } volley)
            {
                first ??= tracker;
                NoteDue(volley.Position);
            }

            foreach (long element in tracker.Collected)
            {
                first ??= tracker;
                bool isLocated = locates && (haveCrossed || tracker.Queues is not null);
                tracker.Positions.Add(
                    isLocated ? tracker.Crossing(lane, element, step, from, to) : step.PositionAt(to)
                );
                if (tracker.Queues is { } queues)
                {
                    NoteDue(queues[lane].DueAt(element));
                }
            }
        }

        if (first is not null)
        {
            CountRound(first);
        }
    }

    /// <summary>A queue may fire any number of times in a step, as long as its times move on.</summary>
    private void NoteDue(double due)
    {
        if (due > latestDue)
        {
            latestDue = due;
            rounds = 0;
        }
    }

    private void CountRound(EventTracker firing)
    {
        batch.Cancellation.ThrowIfCancellationRequested();
        rounds++;
        if (rounds > mostRounds)
        {
            throw firing.Endless(lane, step);
        }
    }

    /// <summary>True if the conditions must be read again.</summary>
    private bool FirePoissonEvents(double now)
    {
        bool needsRecheck = false;
        while (EarliestPoisson(now) is { } tracker)
        {
            FiringQueue queue = tracker.Queues![lane];
            long element = queue.First;
            double due = queue.Next;
            NoteDue(due);
            CountRound(tracker);
            bool counts = Report(tracker, element, locates ? due : now);
            if (counts && tracker.Event.NeedsState)
            {
                actions.Act(tracker, [element], due, isConsequence: false);
                needsRecheck |= tracker.NeedsRecheck;
            }
        }

        return needsRecheck;
    }

    private EventTracker? EarliestPoisson(double now)
    {
        EventTracker? earliest = null;
        double first = Math.BitIncrement(now);
        foreach (EventTracker tracker in poisson)
        {
            if (tracker.Queues![lane].Next < first)
            {
                earliest = tracker;
                first = tracker.Queues[lane].Next;
            }
        }

        return earliest;
    }

    /// <summary>True if the conditions must be read again.</summary>
    private bool FireCollected(EventTracker tracker, double now, bool isConsequence)
    {
        if (tracker.Arrivals is { Arrived: { } volley } arrivals)
        {
            bool isHeard =
                tracker.Event.IsReported || followers[tracker.Index].Length > 0 || !tracker.Event.DeadSteps.Is(0);
            if (!isHeard)
            {
                actions.Deliver(tracker);
                return tracker.NeedsRecheck;
            }

            arrivals.ListArrived(tracker.Collected);
            tracker.Positions.AddRange(Enumerable.Repeat(volley.Position, tracker.Collected.Count));
        }

        accepted.Clear();
        for (int n = 0; n < tracker.Collected.Count; n++)
        {
            bool counts = Report(tracker, tracker.Collected[n], tracker.Positions[n]);
            if (counts)
            {
                accepted.Add(tracker.Collected[n]);
            }
        }

        if (accepted.Count == 0 || !tracker.Event.NeedsState)
        {
            return false;
        }

        foreach (long element in accepted)
        {
            if (!isConsequence && tracker.Event.Actions.Count > 0 && tracker.MayBounce(element))
            {
                mayHaveBounced.Add(new Firing(tracker, element));
            }
        }

        actions.Act(tracker, CollectionsMarshal.AsSpan(accepted), now, isConsequence);
        bool needsRecheck = tracker.NeedsRecheck && tracker.Event.Actions.Count > 0;
        if (tracker.FiresWhileItHolds)
        {
            foreach (long element in accepted)
            {
                needsRecheck |= Rearm(tracker, element, now);
            }
        }

        return needsRecheck;
    }

    /// <summary>Readies a reset or a timer that has just acted. True if it fires again at once.</summary>
    private bool Rearm(EventTracker tracker, long element, double now)
    {
        if (!tracker.StillHolds(lane, element))
        {
            return false;
        }

        if (actions.WouldPushBack(tracker, element))
        {
            tracker.Arm(lane, element, now);
            return true;
        }

        // An action such as v = 1 under v >= 1 leaves the state on the threshold, to be held there at the next step.
        if (tracker.Queues is null && tracker.Excess(element) == 0)
        {
            clamped.Add(new Firing(tracker, element));
        }

        return false;
    }

    /// <summary>Tells the listener and the followers of a firing. False if it falls into a dead time.</summary>
    private bool Report(EventTracker tracker, long element, double position)
    {
        bool counts = tracker.Accept(lane, element, position);
        if (!counts)
        {
            return false;
        }

        listener?.Fired(lane, tracker.Index, element, position, actions.Record(tracker.Event, element));
        foreach (EventTracker follower in followers[tracker.Index])
        {
            follower.Arrivals?.Add((int)element, position);
            (follower.Queues?[lane] as AgendaQueue)?.Follow(tracker.Event.Space, element, position);
        }

        return true;
    }
}
