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
    private int lane;
    private double now;
    private bool hasSlid;

    public ActionRunner(Kernel kernel, BatchState batch, EventTracker[] trackers)
    {
        this.batch = batch;
        interpreter = batch.Interpreter;
        tangents = kernel.System.Tangents;
        slide = new Routine(kernel.SlideTangents, batch);
        undo = new UndoLog(batch.Memory);
        records = new double[trackers.Select(tracker => tracker.Event.Records.Count).DefaultIfEmpty().Max()];
        StatementRunner[] Prepare(Event e) =>
            [.. e.Actions.Select(action => new StatementRunner(e, action, batch, trackers))];
        statements = [.. trackers.Select(tracker => Prepare(tracker.Event))];
    }

    /// <summary>Begins an instant, at a position in steps.</summary>
    public void Begin(int lane, double now)
    {
        this.lane = lane;
        this.now = now;
        hasSlid = false;
        batch.SetLanePosition(lane, now);
    }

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
        var instant = new Instant(now, exact);
        double number = NumberOf(tracker.Event);
        Term[]? delays = isConsequence ? null : tangents?.DelaysOf(tracker.Event);
        bool carriesEachAlone = delays is not null && fired.Length > 1;
        if (carriesEachAlone)
        {
            CarryTangents(tracker, fired, delays!, number, instant);
        }
        else if (delays is not null)
        {
            SlideToEvent(tracker.Event, fired[0], delays);
        }

        foreach (StatementRunner statement in statements[tracker.Index])
        {
            if (!(carriesEachAlone && statement.Action.IsTangent))
            {
                statement.Run(lane, fired, number, instant, undo: null);
            }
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
    /// after another. The orbit is then put back, to take them together.
    /// </summary>
    private void CarryTangents(
        EventTracker tracker,
        ReadOnlySpan<long> fired,
        Term[] delays,
        double number,
        Instant instant
    )
    {
        for (int n = 0; n < fired.Length; n++)
        {
            SlideToEvent(tracker.Event, fired[n], delays);
            foreach (StatementRunner statement in statements[tracker.Index])
            {
                statement.Run(lane, fired.Slice(n, 1), number + n, instant, statement.Action.IsTangent ? null : undo);
            }
        }

        undo.Undo(lane);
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
