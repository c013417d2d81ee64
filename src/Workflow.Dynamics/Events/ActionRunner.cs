using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Runtime;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Events;

/// <summary>Carries out the statements of events, for one point and one instant at a time.</summary>
internal sealed class ActionRunner
{
    private readonly BatchState batch;
    private readonly Interpreter interpreter;
    private readonly Statement[][] statements;
    private readonly ITangents? tangents;
    private readonly Routine slide;
    private readonly Buffer firings;
    private readonly List<(long Element, double Value)> pending = [];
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
        firings = kernel.Layout[Draws.Firings];
        records = new double[trackers.Select(tracker => tracker.Event.Records.Count).DefaultIfEmpty().Max()];

        Statement Prepare(Assignment action) =>
            new(action, kernel.Layout[action.Variable], [.. TimersMovedBy(action, trackers)]);
        statements = [.. trackers.Select(tracker => tracker.Event.Actions.Select(Prepare).ToArray())];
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

    /// <param name="isConsequence">Whether another event set this one off, so that it shares that one's delay.</param>
    public void Act(EventTracker tracker, long element, bool isConsequence)
    {
        if (!isConsequence && tangents?.DelaysOf(tracker.Event) is { } delays)
        {
            SlideToEvent(tracker.Event, element, delays);
        }

        batch.Memory[firings, lane]++;
        foreach (Statement statement in statements[tracker.Index])
        {
            tracker.Event.Space.Locate(element, interpreter.Indices);
            Execute(statement, tracker.Event);
        }

        tracker.NoteReset(lane, element);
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

    private static IEnumerable<MovedTimer> TimersMovedBy(Assignment action, EventTracker[] trackers)
    {
        foreach (EventTracker tracker in trackers)
        {
            if (tracker.DueTime is { } due && due.StoredValues().Contains(action.Variable))
            {
                bool isElementwise =
                    due.ReadsInPlace(action.Variable) && tracker.Event.Space.Equals(action.Variable.Space);
                yield return new MovedTimer(tracker.Timers!, isElementwise);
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

    /// <summary>All elements of one statement change at once.</summary>
    private void Execute(Statement statement, Event owner)
    {
        pending.Clear();
        long count = statement.Elements.CountAt(interpreter.Indices);
        for (long n = 0; n < count; n++)
        {
            statement.Elements.Locate(n, interpreter.Indices);
            long target = TargetOf(statement);
            if (target >= 0)
            {
                pending.Add((target, interpreter.Evaluate(statement.Action.Value)));
            }
        }

        foreach ((long element, double value) in pending)
        {
            if (double.IsNaN(value))
            {
                throw NotANumber(owner, statement.Action.Variable, element);
            }

            batch.Memory[statement.Buffer, lane, element] = value;
        }

        foreach (MovedTimer timer in statement.Timers)
        {
            Refresh(timer);
        }
    }

    private void Refresh(MovedTimer timer)
    {
        TimerQueue queue = timer.Queues[lane];
        if (!timer.IsElementwise)
        {
            queue.RefreshAll(now);
            return;
        }

        foreach ((long element, _) in pending)
        {
            queue.Refresh(element, now);
        }
    }

    private PointFailedException NotANumber(Event owner, Term variable, long element)
    {
        string name = variable.Space.Describe(variable.Name, element);
        string time = Numbers.Format(batch.TimeAt(lane, now));
        return new PointFailedException(
            $"diverged: the event '{owner.Name}' makes {name} not a number at t = {time}. Check its action",
            diverged: true
        );
    }

    /// <summary>The element that a statement writes, or -1 beyond a zero edge.</summary>
    private long TargetOf(Statement statement)
    {
        long element = 0;
        foreach (Term subscript in statement.Subscripts)
        {
            long position = (long)interpreter.Evaluate(subscript);
            if (position == 0)
            {
                return -1;
            }

            element = element * subscript.Axis!.Size + position - 1;
        }

        return element;
    }

    /// <summary>A timed event whose due time a statement changes.</summary>
    /// <param name="IsElementwise">Whether it changes only at the element that the statement writes.</param>
    private sealed record MovedTimer(TimerQueue[] Queues, bool IsElementwise);

    private sealed record Statement(Assignment Action, Buffer Buffer, MovedTimer[] Timers)
    {
        public Term[] Subscripts { get; } = [.. Action.Subscripts.OrderBy(subscript => subscript.Axis!.Order)];

        public IIndexSet Elements { get; } = Action.Elements;
    }
}
