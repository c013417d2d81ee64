using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Runtime;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Events;

/// <summary>One element of an event.</summary>
internal readonly record struct Firing(EventTracker Tracker, long Element);

/// <summary>One event in one machine: which elements fired, when, and whether they are in their dead time.</summary>
internal sealed class EventTracker
{
    /// <summary>
    /// In steps. Without it, rounding would decide whether a crossing at the very end of a dead time counts.
    /// </summary>
    private const double DeadTimeSlack = 1e-7;

    private readonly BatchState batch;
    private readonly Buffer? fired;
    private readonly Buffer? holds;
    private readonly Buffer? value;
    private readonly Buffer? earlierValue;
    private readonly double[]?[] deadUntil;
    private readonly Term? slope;
    private readonly bool isReset;
    private List<long>[]? foundInPiece;

    public EventTracker(Event watched, int index, EventRoutines routines, BatchState batch)
    {
        Event = watched;
        Index = index;
        this.batch = batch;
        deadUntil = new double[batch.Count][];
        NeedsRecheck = routines.NeedRecheck.Contains(watched.Name);
        if (routines.DueTimes.TryGetValue(watched.Name, out Term? due))
        {
            DueTime = due;
            Timers = [.. batch.Points.Select(point => new TimerQueue(watched, due, point.Clock, batch.Interpreter))];
            return;
        }

        Layout layout = batch.Memory.Layout;
        EventDetector detector = routines.Detectors.First(detector => ReferenceEquals(detector.Event, watched));
        fired = layout[detector.Fired];
        holds = layout[detector.Holds];
        isReset = detector.IsReset;
        if (routines.Locates && detector.EventFunction is not null)
        {
            value = layout[detector.Value];
            earlierValue = layout[detector.EarlierValue];
            slope = detector.Slope;
            IsSmooth = detector.EventFunction.Op != Op.Call;
        }
    }

    public Event Event { get; }

    public int Index { get; }

    /// <summary>The time for which it waits, if it is not watched.</summary>
    public Term? DueTime { get; }

    /// <summary>A queue for each lane, if it has a <see cref="DueTime"/>.</summary>
    public TimerQueue[]? Timers { get; }

    public bool HasEventFunction => value is not null;

    /// <summary>False for a condition of several parts, whose event function has corners.</summary>
    public bool IsSmooth { get; }

    /// <summary>Whether the conditions must be read again after its actions.</summary>
    public bool NeedsRecheck { get; }

    public bool MayBounce => HasEventFunction && !isReset;

    public void FindFired(int lane, double now, List<long> elements)
    {
        elements.Clear();
        if (fired is null)
        {
            Timers![lane].FindDue(now, elements);
        }
        else if (batch.Threads is { } threads && fired.Space.Size >= IWorkSharing.SmallestShared)
        {
            FindInParallel(threads, fired, lane, elements);
        }
        else
        {
            batch.Memory.FindSet(fired, lane, 0, fired.Space.Size, elements);
        }
    }

    public bool Holds(int lane, long element) => batch.Memory[holds!, lane, element] != 0;

    /// <summary>The event function at the latest reading.</summary>
    public double Value(int lane, long element) => batch.Memory[value!, lane, element];

    /// <summary>The event function at the last commit.</summary>
    public double EarlierValue(int lane, long element) => batch.Memory[earlierValue!, lane, element];

    /// <summary>
    /// The part of the step at which a straight line through the two values crosses 0; null if it does not.
    /// </summary>
    public double? Estimate(int lane, long element, double from, double to)
    {
        double earlier = EarlierValue(lane, element);
        double share = earlier / (earlier - Value(lane, element));
        return share is >= 0 and <= 1 ? from + (to - from) * share : null;
    }

    /// <summary>The position of a firing that was found at the part <paramref name="to"/>.</summary>
    public double Crossing(int lane, long element, StepSpan step, double from, double to)
    {
        // The step was cut there.
        if (Event.NeedsState)
        {
            return step.PositionAt(to);
        }

        if (Timers is not null)
        {
            return Timers[lane].DueAt(element);
        }

        double? estimate = HasEventFunction ? Estimate(lane, element, from, to) : null;
        return step.PositionAt(estimate ?? to);
    }

    /// <summary>Takes note of a firing. False if it falls into the dead time of the one before.</summary>
    public bool Accept(int lane, long element, double position)
    {
        Timers?[lane].Disarm(element);
        if (Event.DeadSteps.Is(0))
        {
            return true;
        }

        deadUntil[lane] ??= new double[Event.Space.Size];
        double[] until = deadUntil[lane]!;
        if (position < until[element] - DeadTimeSlack)
        {
            return false;
        }

        until[element] = position + batch.Interpreter.Evaluate(Event.DeadSteps, Event.Space, element);
        return true;
    }

    /// <summary>
    /// A reset turns its own condition false, even if another event turns it true again in the same instant.
    /// </summary>
    public void NoteReset(int lane, long element)
    {
        if (isReset && batch.Interpreter.Evaluate(Event.Condition, Event.Space, element) == 0)
        {
            batch.Memory[holds!, lane, element] = 0;
        }
    }

    /// <summary>
    /// An action that only turns the motion round leaves the state on the threshold, where the condition still holds.
    /// It is false a moment later, so it counts as false now; otherwise a return within the step would be missed.
    /// </summary>
    public void RearmIfBounced(int lane, long element)
    {
        if (Holds(lane, element) && batch.Interpreter.Evaluate(slope!, Event.Space, element) < 0)
        {
            batch.Memory[holds!, lane, element] = 0;
            batch.Memory[value!, lane, element] = double.NaN;
        }
    }

    public PointFailedException Endless(int lane, StepSpan step)
    {
        string time = Numbers.Format(batch.TimeAt(lane, step.Start));
        return new PointFailedException(
            $"the event '{Event.Name}' fires without end at t = {time}. "
                + "Let its action take the state clear of the threshold, or give it a dead_time"
        );
    }

    /// <summary>Each thread searches what it has just written, which saves moving it between their caches.</summary>
    private void FindInParallel(IWorkSharing threads, Buffer mask, int lane, List<long> elements)
    {
        foundInPiece ??= [.. Enumerable.Range(0, IWorkSharing.Pieces).Select(_ => new List<long>())];
        threads.Share(piece =>
        {
            (long first, long end) = IWorkSharing.RangeOf(piece, mask.Space.Size);
            foundInPiece[piece].Clear();
            batch.Memory.FindSet(mask, lane, first, end, foundInPiece[piece]);
            return 0;
        });
        foreach (List<long> found in foundInPiece)
        {
            elements.AddRange(found);
        }
    }
}
