using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Running;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Events;

/// <summary>One event in one machine: which elements fired, when, and whether they are in their dead time.</summary>
internal sealed class Trigger
{
    /// <summary>In steps. Without it, rounding would decide whether a crossing at the very end of a dead time counts.</summary>
    private const double DeadTimeSlack = 1e-7;

    private readonly Machine machine;
    private readonly Buffer? fired, holds, gap, earlierGap;
    private readonly double[]?[] readyAt;
    private readonly Term? slope;
    private readonly bool isReset;
    private List<long>[]? pieces;

    public Trigger(Event watched, int index, Machine machine)
    {
        (Event, Index, this.machine, readyAt) = (watched, index, machine, new double[machine.Points.Count][]);
        Disturbs = machine.Kernel.Disturbing.Contains(watched.Name);
        (Layout layout, Sensor? sensor) = (machine.Kernel.Layout, Array.Find(machine.Kernel.Sensors, s => ReferenceEquals(s.Event, watched)));
        if (sensor is null)
        {
            Term due = machine.Kernel.DueTimes[watched.Name];
            Timers = [.. machine.Points.Select(point => new TimerQueue(watched, due, point.Clock, machine.Interpreter))];
            return;
        }

        (fired, holds, isReset) = (layout[sensor.Fired], layout[sensor.Holds], sensor.IsReset);
        if (machine.Kernel.Locates && sensor.GapValue is not null)
        {
            (gap, earlierGap, slope) = (layout[sensor.Gap], layout[sensor.EarlierGap], sensor.Slope);
            HasSmoothGap = sensor.GapValue.Op != Op.Call;
        }
    }

    public Event Event { get; }

    public int Index { get; }

    /// <summary>For each lane, if the event waits for a time instead of being watched.</summary>
    public TimerQueue[]? Timers { get; }

    public bool HasGap => gap is not null;

    /// <summary>False for a condition of several parts, whose gap has corners.</summary>
    public bool HasSmoothGap { get; }

    /// <summary>Whether the sensors must be read again after its actions.</summary>
    public bool Disturbs { get; }

    public bool MayBounce => HasGap && !isReset;

    public void FindFired(int lane, double now, List<long> elements)
    {
        elements.Clear();
        if (fired is null)
        {
            Timers![lane].FindDue(now, elements);
        }
        else if (machine.Supervision.Crew is { } crew && fired.Space.Size >= Crew.SmallestShared)
        {
            FindTogether(crew, lane, elements);
        }
        else
        {
            machine.Memory.FindSet(fired, lane, 0, fired.Space.Size, elements);
        }
    }

    public bool Holds(int lane, long element) => machine.Memory[holds!, lane, element] != 0;

    public double Gap(int lane, long element) => machine.Memory[gap!, lane, element];

    public double EarlierGap(int lane, long element) => machine.Memory[earlierGap!, lane, element];

    /// <summary>Where a straight line through the two gaps crosses 0, as a part of the step.</summary>
    public double Estimate(int lane, long element, double from, double to) =>
        EarlierGap(lane, element) / (EarlierGap(lane, element) - Gap(lane, element)) is >= 0 and <= 1 and double share ? from + (to - from) * share : double.NaN;

    /// <summary>The position of a firing that was found at <paramref name="to"/>.</summary>
    public double Crossing(int lane, long element, double from, double to) => Event.NeedsState ? machine.Step - 1 + to
        : Timers is not null ? Timers[lane].DueAt(element)
        : machine.Step - 1 + (HasGap && Estimate(lane, element, from, to) is >= 0 and double part ? part : to);

    /// <summary>Takes note of a firing. False if it falls into the dead time of the one before.</summary>
    public bool Accept(int lane, long element, double position)
    {
        Timers?[lane].Disarm(element);
        if (Event.DeadSteps.Is(0))
        {
            return true;
        }

        double[] ready = readyAt[lane] ??= new double[Event.Space.Size];
        if (position < ready[element] - DeadTimeSlack)
        {
            return false;
        }

        ready[element] = position + machine.Interpreter.Evaluate(Event.DeadSteps, Event.Space, element);
        return true;
    }

    /// <summary>A reset turns its own condition false, even if another event turns it true again in the same instant.</summary>
    public void NoteReset(int lane, long element)
    {
        if (isReset && machine.Interpreter.Evaluate(Event.Condition, Event.Space, element) == 0)
        {
            machine.Memory[holds!, lane, element] = 0;
        }
    }

    /// <summary>
    /// An action that only turns the motion round leaves the state on the threshold, where the condition still holds. It is
    /// false a moment later, so it counts as false now; otherwise a return within the step would be missed.
    /// </summary>
    public void RearmIfBounced(int lane, long element)
    {
        if (Holds(lane, element) && machine.Interpreter.Evaluate(slope!, Event.Space, element) < 0)
        {
            machine.Memory[holds!, lane, element] = 0;
            machine.Memory[gap!, lane, element] = double.NaN;
        }
    }

    public PointFailedException Endless(int lane) => new(
        $"the event '{Event.Name}' fires without end at t = {Numbers.Format(machine.Points[lane].Clock.TimeAt(machine.Step - 1))}. Let its action take the state clear of the threshold, or give it a dead_time");

    /// <summary>Each thread searches what it has just written, which saves moving it between their caches.</summary>
    private void FindTogether(Crew crew, int lane, List<long> elements)
    {
        List<long>[] found = pieces ??= [.. Enumerable.Range(0, Crew.Pieces).Select(_ => new List<long>())];
        crew.Share(piece =>
        {
            found[piece].Clear();
            machine.Memory.FindSet(fired!, lane, fired!.Space.Size * piece / Crew.Pieces, fired.Space.Size * (piece + 1) / Crew.Pieces, found[piece]);
            return 0;
        });
        Array.ForEach(found, elements.AddRange);
    }
}
