using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Running;
using Workflow.Numerics;

namespace Workflow.Dynamics.Events;

/// <summary>
/// Finds the first acting event within a step, by taking the step again with other lengths: the secant method on the event's
/// gap, inside a bracket. Places in the step are parts of it, from 0 to 1.
/// </summary>
internal sealed class Locator(Machine machine, Trigger[] triggers)
{
    /// <summary>A crossing this far from where a straight line puts it means that the step does not resolve the motion.</summary>
    private const double Coarse = 0.25;

    private const int SecantsBeforeBisecting = 8;

    private readonly Trigger[] cutting = Array.FindAll(triggers, trigger => trigger.Event.NeedsState);
    private readonly Routine partStep = new(machine.Kernel.PartStep, machine), senseOne = new(machine.Kernel.SenseOne, machine);
    private readonly List<long> elements = [];

    public string?[] Notices { get; } = new string?[machine.Points.Count];

    /// <summary>No finer than the clock can tell.</summary>
    private double Tolerance => Math.Max(1e-11, 8 * (Math.BitIncrement((double)machine.Step) - machine.Step));

    /// <summary>Leaves the point, and its sensors, just past the first crossing, and gives that place.</summary>
    public double Cut(int lane, double from)
    {
        double upper = 1;
        foreach (Trigger timed in cutting)
        {
            upper = timed.Timers is null ? upper : Math.Clamp(timed.Timers[lane].Next - (machine.Step - 1), from, upper);
        }

        if (upper < 1)
        {
            Try(lane, from, upper);
        }

        for ((Trigger, long)? done = null; Earliest(lane, from, upper, done) is ({ } trigger, long element); done = (trigger, element))
        {
            double before = upper;
            upper = Refine(lane, trigger, element, from, upper);
            if (before - upper <= Tolerance)
            {
                break;
            }
        }

        return upper;
    }

    public void StepPart(int lane, double from, double to)
    {
        machine.Memory[Kernel.From, lane] = machine.Step - 1 + from;
        machine.Memory[Kernel.Length, lane] = to - from;
        machine.RunAlone(partStep, lane, machine.Step - 1 + to);
    }

    private (Trigger, long)? Earliest(int lane, double from, double upper, (Trigger, long)? done)
    {
        ((Trigger, long)? first, double earliest) = (null, upper - Tolerance);
        foreach (Trigger trigger in cutting.Where(trigger => trigger.HasGap))
        {
            trigger.FindFired(lane, upper, elements);
            foreach (long element in elements)
            {
                double estimate = trigger.Estimate(lane, element, from, upper) is >= 0 and double part ? part : from;
                (first, earliest) = estimate < earliest && (trigger, element) != done ? ((trigger, element), estimate) : (first, earliest);
            }
        }

        return first;
    }

    private double Refine(int lane, Trigger trigger, long element, double from, double upper)
    {
        double straight = trigger.Estimate(lane, element, from, upper);
        (double At, double Gap) low = (from, trigger.EarlierGap(lane, element)), high = (upper, trigger.Gap(lane, element));
        (double At, double Gap) older = low, newer = high;
        for (int n = 0; high.At - low.At > Tolerance && !((high.At - low.At) * high.Gap / (high.Gap - low.Gap) <= Tolerance); n++)
        {
            // Aimed a little late, since the search must end where the condition holds.
            double guess = newer.At - newer.Gap * (newer.At - older.At) / (newer.Gap - older.Gap) + Tolerance / 4;
            if (!(guess > low.At && guess < high.At) || double.IsNaN(low.Gap) || (n >= SecantsBeforeBisecting && n % 2 == 0))
            {
                guess = (low.At + high.At) / 2;
            }

            Try(lane, from, guess);
            (older, newer) = (newer, (guess, trigger.Gap(lane, element)));
            (low, high) = trigger.Holds(lane, element) ? (low, newer) : (newer, high);
        }

        if (double.IsNaN(low.Gap))
        {
            throw trigger.Endless(lane);
        }

        if (newer.At != high.At)
        {
            Try(lane, from, high.At);
        }

        if (Math.Abs(high.At - straight) > Coarse && trigger.HasSmoothGap)
        {
            string time = Numbers.Format(machine.Points[lane].Clock.TimeAt(machine.Step - 1 + high.At), 6);
            Notices[lane] ??= $"the step is too coarse to locate '{trigger.Event.Name}' well, first at t = {time}. Check the result with a smaller dt";
        }

        return high.At;
    }

    private void Try(int lane, double from, double to)
    {
        StepPart(lane, from, to);
        machine.RunAlone(senseOne, lane, machine.Step - 1 + to);
    }
}
