using System.Runtime.InteropServices;
using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Runtime;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Events;

/// <summary>Carries out the actions of events, for one point and one instant at a time.</summary>
internal sealed class ActionRunner
{
    private readonly BatchState batch;
    private readonly Interpreter interpreter;
    private readonly StatementRunner[][] statements;
    private readonly ITangents? tangents;
    private readonly Routine slide;
    private readonly UndoLog undo;
    private readonly double[] records;
    private readonly EventTracker[] trackers;

    /// <summary>For each event, those that follow it at once and whose tangents are carried with its own.</summary>
    private readonly EventTracker[][] carriedWith;
    private readonly bool[] isCarried;

    /// <summary>This round's firings whose followers have yet to act on the orbit.</summary>
    private readonly List<Firing> unfollowed = [];
    private readonly List<long> elements = [];
    private int lane;
    private double now;
    private bool hasSlid;

    public ActionRunner(Kernel kernel, BatchState batch, EventTracker[] trackers, EventTracker[][] followers)
    {
        this.batch = batch;
        this.trackers = trackers;
        interpreter = batch.Interpreter;
        tangents = kernel.System.Tangents;
        slide = new Routine(kernel.SlideTangents, batch);
        undo = new UndoLog(batch.Memory);
        records = new double[trackers.Select(tracker => tracker.Event.Records.Count).DefaultIfEmpty().Max()];
        StatementRunner[] RunnersOf(Event e) =>
            [
                .. e.Actions.Select(action => new StatementRunner(
                    e,
                    action,
                    batch,
                    trackers,
                    kernel.WholeArrayStatements.GetValueOrDefault(action)
                )),
            ];
        statements = [.. trackers.Select(tracker => RunnersOf(tracker.Event))];
        bool IsCarriedWith(EventTracker source, EventTracker follower) =>
            tangents is not null
            && !kernel.System.IsMap
            && source.Event.Schedule is not DelayedSchedule
            && ((DelayedSchedule)follower.Event.Schedule!).Delay.Is(0);

        carriedWith =
        [
            .. trackers.Zip(followers, (source, after) =>
                Array.FindAll(after, follower => IsCarriedWith(source, follower))
            ),
        ];
        isCarried = [.. trackers.Select(tracker => carriedWith.Any(some => some.Contains(tracker)))];
    }

    /// <summary>Whether the instant at hand has had any action.</summary>
    public bool HasActed { get; private set; }

    public void Prepare()
    {
        foreach (EventTracker tracker in trackers)
        {
            Array.ForEach(statements[tracker.Index], statement => statement.Prepare(tracker.Arrivals));
        }
    }

    /// <summary>Begins an instant, at a position in steps.</summary>
    public void Begin(int lane, double now)
    {
        this.lane = lane;
        this.now = now;
        HasActed = false;
        hasSlid = false;
        batch.SetLanePosition(lane, now);
        EndRound();
    }

    public void EndRound() => unfollowed.Clear();

    /// <summary>The values for the event's table. The next call overwrites them.</summary>
    public ReadOnlySpan<double> Record(Event fired, long element)
    {
        for (int n = 0; n < fired.Records.Count; n++)
        {
            records[n] = interpreter.Evaluate(fired.Records[n].Value, fired.Space, element);
        }

        return records.AsSpan(0, fired.Records.Count);
    }

    /// <summary>Statement by statement, for all the units that fire together.</summary>
    /// <param name="exact">When they were due.</param>
    /// <param name="isConsequence">Whether another event set this one off, so that it shares that one's delay.</param>
    public void Act(EventTracker tracker, ReadOnlySpan<long> fired, double exact, bool isConsequence)
    {
        HasActed |= tracker.Event.Actions.Count > 0;
        var instant = new Instant(now, exact);
        double number = NumberOf(tracker.Event);
        Term[]? delays = isConsequence || isCarried[tracker.Index] ? null : tangents?.DelaysOf(tracker.Event);
        bool carriesEachAlone =
            carriedWith[tracker.Index].Length > 0 || (delays is not null && fired.Length + unfollowed.Count > 1);
        if (carriesEachAlone)
        {
            CarryTangents(tracker, fired, delays, number, instant);
        }
        else if (delays is not null)
        {
            SlideToEvent(tracker.Event, fired[0], delays);
        }

        foreach (StatementRunner statement in statements[tracker.Index])
        {
            if (!(statement.Action.IsTangent && (carriesEachAlone || isCarried[tracker.Index])))
            {
                statement.Run(lane, fired, number, instant, undo: null);
            }
        }
    }

    /// <summary>As <see cref="Act"/>, for the synapses of the volley that has arrived.</summary>
    public void Deliver(EventTracker tracker)
    {
        HasActed = true;
        var instant = new Instant(now, now);
        elements.Clear();
        foreach (StatementRunner statement in statements[tracker.Index])
        {
            if ((statement.Action.IsTangent && isCarried[tracker.Index]) || statement.TryDeliver(lane, instant))
            {
                continue;
            }

            if (elements.Count == 0)
            {
                tracker.Arrivals!.ListArrived(elements);
            }

            statement.Run(lane, CollectionsMarshal.AsSpan(elements), number: 0, instant, undo: null);
        }
    }

    /// <summary>Whether a firing now would take the element's condition towards false. It changes nothing.</summary>
    public bool WouldPushBack(EventTracker tracker, long element)
    {
        Event e = tracker.Event;
        double number = NumberOf(e);
        double before = tracker.Excess(element);
        foreach (StatementRunner statement in statements[tracker.Index])
        {
            statement.Try(lane, element, number, undo);
        }

        bool pushesBack = !tracker.HoldsNow(element) || tracker.Excess(element) < before;
        undo.Undo(lane);
        if (e.SharedCount is not null)
        {
            batch.Memory[e.SharedCount, lane] = number;
        }

        return pushesBack;
    }

    /// <summary>Slides the tangent vectors back along the new flow, which completes the saltation.</summary>
    public void End()
    {
        if (hasSlid)
        {
            ScaleDelays(-1);
            batch.RunInLane(slide, lane, now);
            ScaleDelays(0);
            hasSlid = false;
        }
    }

    private double NumberOf(Event e) => e.SharedCount is null ? 0 : batch.Memory[e.SharedCount, lane];

    /// <summary>
    /// A neighbouring orbit meets each of these firings with a delay of its own, so the tangent vectors pass them one
    /// after another, each with what follows it at once. The orbit is then put back, to take them together.
    /// </summary>
    private void CarryTangents(
        EventTracker tracker,
        ReadOnlySpan<long> fired,
        Term[]? delays,
        double number,
        Instant instant
    )
    {
        foreach (Firing earlier in unfollowed)
        {
            RehearseFollowers(earlier, instant, withTangents: false);
        }

        for (int n = 0; n < fired.Length; n++)
        {
            if (delays is not null)
            {
                SlideToEvent(tracker.Event, fired[n], delays);
            }

            Rehearse(tracker, fired.Slice(n, 1), number + n, instant, withTangents: true);
            if (carriedWith[tracker.Index].Length > 0)
            {
                unfollowed.Add(new Firing(tracker, fired[n]));
                RehearseFollowers(unfollowed[^1], instant, withTangents: true);
            }
        }

        undo.Undo(lane);
    }

    private void RehearseFollowers(Firing firing, Instant instant, bool withTangents)
    {
        foreach (EventTracker follower in carriedWith[firing.Tracker.Index])
        {
            elements.Clear();
            follower.Arrivals?.ListSynapses((int)firing.Element, elements);
            (follower.Queues?[lane] as AgendaQueue)?.ListFollowing(
                firing.Tracker.Event.Space,
                firing.Element,
                elements
            );

            // Their draws are those of the firing to come.
            if (follower.Event.OwnCount is { } count)
            {
                foreach (long element in elements)
                {
                    undo.Keep(batch.Memory.Layout[count], element, batch.Memory[count, lane, element]);
                    batch.Memory[count, lane, element]++;
                }
            }

            Rehearse(follower, CollectionsMarshal.AsSpan(elements), number: 0, instant, withTangents);
        }
    }

    /// <summary>What it does to the tangent vectors stays, and what it does to the orbit can be undone.</summary>
    private void Rehearse(
        EventTracker tracker,
        ReadOnlySpan<long> fired,
        double number,
        Instant instant,
        bool withTangents
    )
    {
        foreach (StatementRunner statement in statements[tracker.Index])
        {
            if (withTangents || !statement.Action.IsTangent)
            {
                statement.Run(lane, fired, number, instant, statement.Action.IsTangent ? null : undo);
            }
        }
    }

    /// <summary>
    /// Slides the tangent vectors along the old flow, to where their neighbouring orbits meet the event.
    /// </summary>
    private void SlideToEvent(Event fired, long element, Term[] delays)
    {
        End();
        foreach ((Term stored, Term delay) in tangents!.Delays.Zip(delays))
        {
            batch.Memory[stored, lane] = interpreter.Evaluate(delay, fired.Space, element);
        }

        batch.RunInLane(slide, lane, now);
        hasSlid = true;
    }

    private void ScaleDelays(double factor)
    {
        foreach (Term delay in tangents!.Delays)
        {
            batch.Memory[delay, lane] *= factor;
        }
    }
}
