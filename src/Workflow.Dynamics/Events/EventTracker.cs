using Workflow.Dynamics.Integration;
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

    private readonly Buffer? value;
    private readonly Buffer? earlierValue;
    private readonly double[]?[] deadUntil;
    private readonly Term? slope;
    private readonly Term? eventFunction;
    private readonly Term? interpolated;
    private readonly bool isReset;
    private readonly bool isTrial;
    private readonly bool repeats;

    /// <summary>Of an event that repeats at each step: the elements that have had this step's turn.</summary>
    private readonly HashSet<long>? done;

    /// <summary>The elements whose condition may have changed since it was last read.</summary>
    private readonly List<long> touched = [];
    private readonly Func<double> condition;
    private bool isAllTouched;

    public EventTracker(Event watched, int index, EventRoutines routines, BatchState batch)
    {
        Event = watched;
        Index = index;
        this.batch = batch;
        deadUntil = new double[batch.Count][];
        NeedsRecheck = routines.NeedRecheck.Contains(watched.Name);
        eventFunction = watched.EventFunction;
        isReset = watched.IsReset;
        isTrial = watched.IsTrial;
        repeats = watched.RepeatsEachStep;
        done = repeats ? [] : null;
        IsPoisson = watched.Schedule is PoissonSchedule;
        HasJumps = watched.HasJumps;
        FiresWhileItHolds = isReset && !isTrial;
        QueuedBy = routines.DueTimes.GetValueOrDefault(watched.Name) ?? (watched.Schedule as PoissonSchedule)?.Rate;
        condition = batch.Interpreter.Prepare(watched.Condition);
        if (watched.IsSynaptic)
        {
            return;
        }

        if (QueuedBy is not null || watched.Schedule is not null)
        {
            Queues = [.. batch.Points.Select(point => NewQueue(point.Clock))];
            return;
        }

        Layout layout = batch.Memory.Layout;
        EventDetector detector = routines.Detectors.First(detector => ReferenceEquals(detector.Event, watched));
        Readings = detector.IsPacked ? new BitReadings(detector, batch) : new MaskReadings(detector, batch);
        interpolated = detector.Interpolated;
        if (routines.Locates && detector.EventFunction is not null)
        {
            value = layout[detector.Value];
            earlierValue = layout[detector.EarlierValue];
            slope = detector.Slope;
            IsSmooth =
                !routines.IsAdaptive && detector.EventFunction.Op != Op.Call && !HasJumps && watched.OwnCount is null;
        }
    }

    public Event Event { get; }

    public int Index { get; }

    /// <summary>The time or the rate by which it is queued, if events can change that.</summary>
    public Term? QueuedBy { get; }

    /// <summary>A queue for each lane, unless its condition is watched.</summary>
    public FiringQueue[]? Queues { get; }

    /// <summary>Of a synaptic event, once its point has started.</summary>
    public SynapseQueue? Arrivals { get; set; }

    /// <summary>Null unless it fires by a condition that is read at every step.</summary>
    public IConditionReadings? Readings { get; }

    public bool IsWatched => Readings is not null;

    /// <summary>Whether reading the touched elements one by one is quicker than a pass over all.</summary>
    public bool HasFewTouched => !isAllTouched && 32 * touched.Count <= Event.Space.Size;

    public bool IsPoisson { get; }

    public bool HasJumps { get; }

    /// <summary>Whether it is a reset or a timer, if its action turns out to push its condition back.</summary>
    public bool FiresWhileItHolds { get; }

    /// <summary>The elements that fire in the round at hand.</summary>
    public List<long> Collected { get; } = [];

    /// <summary>When each of them fired.</summary>
    public List<double> Positions { get; } = [];

    public bool HasEventFunction => value is not null;

    /// <summary>
    /// Whether a fixed step should find its event function nearly straight. Not so where that has corners or jumps, or
    /// is the integral of a rate, which may stand still.
    /// </summary>
    public bool IsSmooth { get; }

    /// <summary>Whether the conditions must be read again after its actions.</summary>
    public bool NeedsRecheck { get; }

    /// <summary>Whether the motion carries it over its threshold, so that an action may turn it round.</summary>
    public bool MayBounce(long element) => HasEventFunction && !isReset && !repeats && Evaluate(slope!, element) > 0;

    public double NextDue(int lane) => Queues?[lane].Next ?? Arrivals?.Next ?? double.PositiveInfinity;

    /// <summary>Forgets a lane's last point.</summary>
    public void Renew(int lane)
    {
        deadUntil[lane] = null;
        Queues?[lane] = NewQueue(batch.Points[lane].Clock);
    }

    public void BeginStep()
    {
        done?.Clear();
        ForgetTouched();
    }

    public void Touch(long element) => touched.Add(element);

    public void TouchAll() => isAllTouched = true;

    public void ForgetTouched()
    {
        touched.Clear();
        isAllTouched = false;
    }

    /// <summary>Takes a new reading of the touched elements alone, and collects as after a whole one.</summary>
    public void CollectTouched(int lane, double now)
    {
        if (!IsWatched)
        {
            Collect(lane, now, isStepEnd: true);
            return;
        }

        Collected.Clear();
        foreach (long element in touched)
        {
            bool holds = HoldsNow(element);
            if (holds && !Holds(lane, element))
            {
                Collected.Add(element);
            }

            Readings!.SetHolds(lane, element, holds);
        }

        if (Collected.Count > 1)
        {
            Collected.Sort();
        }

        touched.Clear();
    }

    /// <summary>Poisson events are left in their queue, to be taken one by one.</summary>
    public void Collect(int lane, double now, bool isStepEnd)
    {
        Collected.Clear();
        if (repeats && isStepEnd)
        {
            Readings!.FindHolding(lane, Collected);
            DropRepeats(lane);
        }
        else if (!isTrial && !IsPoisson && Arrivals is null)
        {
            FindFired(lane, now, Collected);
        }
    }

    /// <summary>The elements whose condition holds at t = 0, if that alone can fire them.</summary>
    public List<long> HoldingAtStart(int lane)
    {
        List<long> elements = [];
        bool canFire = Event.Trigger == Trigger.Level || (Event.Trigger == Trigger.Automatic && isReset);
        if (!canFire || isTrial)
        {
            return elements;
        }

        if (Queues?[lane] is TimerQueue timers)
        {
            elements.AddRange(
                Enumerable.Sequence(0L, Event.Space.Size - 1, 1L).Where(element => !timers.IsArmed(element))
            );
        }
        else
        {
            Readings?.FindHolding(lane, elements);
        }

        return elements;
    }

    /// <summary>Lets an element fire although its condition has not turned.</summary>
    public void Arm(int lane, long element, double now)
    {
        if (Queues?[lane] is TimerQueue timers)
        {
            timers.Arm(element, now);
        }
        else
        {
            Readings!.SetHolds(lane, element, false);
            Touch(element);
        }
    }

    /// <summary>The condition in the present state, not by the latest reading.</summary>
    public bool HoldsNow(long element)
    {
        Event.Space.Locate(element, batch.Interpreter.Indices);
        return condition() != 0;
    }

    /// <summary>How far the present state is beyond the threshold; NaN for a condition that has none.</summary>
    public double Excess(long element) => eventFunction is null ? double.NaN : Evaluate(eventFunction, element);

    public void FindFired(int lane, double now, List<long> elements)
    {
        elements.Clear();
        if (Readings is null)
        {
            Queues![lane].FindDue(now, elements);
        }
        else
        {
            Readings.FindTurned(lane, elements);
        }
    }

    public bool Holds(int lane, long element) => Readings!.Holds(lane, element);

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

        if (Queues is not null)
        {
            return Queues[lane].DueAt(element);
        }

        if (interpolated is not null && Readings!.HasTurned(lane, element))
        {
            return step.PositionAt(Bisect(lane, element, step, from, to));
        }

        double? estimate = HasEventFunction ? Estimate(lane, element, from, to) : null;
        return step.PositionAt(estimate ?? to);
    }

    /// <summary>Takes note of a firing. False if it falls into the dead time of the one before.</summary>
    public bool Accept(int lane, long element, double position)
    {
        done?.Add(element);

        if (Event.OwnCount is not null)
        {
            batch.Memory[Event.OwnCount, lane, element]++;
        }

        Queues?[lane].Advance(element);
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
    /// Whether a reset's condition holds after its action, and may fire by that. If it is false, that is noted, even if
    /// another event turns it true again in the same instant.
    /// </summary>
    public bool StillHolds(int lane, long element)
    {
        bool mayFire = Event.Trigger != Trigger.Edge;
        if (Queues?[lane] is TimerQueue timers)
        {
            return mayFire && !timers.IsArmed(element);
        }

        if (HoldsNow(element))
        {
            return mayFire;
        }

        Readings!.SetHolds(lane, element, false);
        return false;
    }

    /// <summary>
    /// An action that only turns the motion round leaves the state on the threshold, where the condition still holds.
    /// It is false a moment later, so it counts as false now; otherwise a return within the step would be missed.
    /// </summary>
    public void RearmIfBounced(int lane, long element)
    {
        if (Holds(lane, element) && batch.Interpreter.Evaluate(slope!, Event.Space, element) < 0)
        {
            Readings!.SetHolds(lane, element, false);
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

    /// <summary>One that has had its turn in this step fires again only if it has been armed again.</summary>
    private void DropRepeats(int lane) =>
        Collected.RemoveAll(element => done!.Contains(element) && (isTrial || !Readings!.HasTurned(lane, element)));

    private double Evaluate(Term term, long element) => batch.Interpreter.Evaluate(term, Event.Space, element);

    private FiringQueue NewQueue(Clock clock) =>
        Event.Schedule switch
        {
            null => new TimerQueue(Event, QueuedBy!, clock, batch.Interpreter),
            PeriodicSchedule periodic => new PeriodicQueue(Event, periodic, clock, batch.Interpreter),
            PoissonSchedule poisson => new PoissonQueue(Event, poisson, clock, batch.Interpreter),
            _ => new AgendaQueue(Event, clock, batch.Interpreter),
        };

    /// <summary>The part at which a condition that jumps turns true, with the state on a straight line.</summary>
    private double Bisect(int lane, long element, StepSpan step, double from, double to)
    {
        // To 1e-11 of the step, as an event that acts.
        const int Halvings = 37;
        double low = from;
        double high = to;
        for (int n = 0; n < Halvings; n++)
        {
            double middle = (low + high) / 2;
            batch.Memory[EventDetector.Share, lane] = (middle - from) / (to - from);
            batch.SetLanePosition(lane, step.PositionAt(middle));
            if (Evaluate(interpolated!, element) != 0)
            {
                high = middle;
            }
            else
            {
                low = middle;
            }
        }

        return high;
    }
}
