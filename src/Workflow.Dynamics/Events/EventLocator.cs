using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Runtime;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Dynamics.Events;

/// <summary>
/// Finds the first acting event within a step, by trying places in it: the secant method on the event function g, x =
/// x1 - g1 (x1 - x0) / (g1 - g0), with bisection where that leaves the bracket or is slow (Dekker, "Finding a zero by
/// means of successive linear interpolation"). Places are parts of the step, from 0 to 1.
/// </summary>
internal sealed class EventLocator(
    EventRoutines routines,
    BatchState batch,
    IStepInterior stepper,
    EventTracker[] trackers
)
{
    /// <summary>
    /// A crossing this far from where a straight line puts it means that the step does not resolve the motion.
    /// </summary>
    private const double Coarse = 0.25;

    /// <summary>
    /// The secant method has converged by then on any smooth function. Afterwards, every second trial bisects.
    /// </summary>
    private const int SecantsBeforeBisecting = 8;

    /// <summary>As a part of the step: far below the error of any method.</summary>
    private const double FinestTolerance = 1e-11;

    /// <summary>The same for an adaptive step, which may be far longer than what follows the event.</summary>
    private const double FinestAdaptiveTolerance = 1e-13;

    private readonly EventTracker[] cutting = Array.FindAll(trackers, tracker =>
        tracker.Event.NeedsState || routines.IsAdaptive
    );
    private readonly Routine tryInLane = new(routines.TryInLane, batch);
    private readonly List<long> elements = [];

    /// <summary>The firings that are known to lie at the present end of the step.</summary>
    private readonly List<Firing> located = [];

    // The search that is under way.
    private int lane;
    private StepSpan step;
    private double from;
    private double tolerance;

    /// <summary>
    /// Leaves the point, and its detectors, just past the first crossing after <paramref name="from"/>, and gives that
    /// part.
    /// </summary>
    public double CutAtFirstEvent(int lane, double from)
    {
        this.lane = lane;
        this.from = from;
        step = stepper.LastStep(lane);

        // No finer than eight roundings of the position, unless only the state moves.
        double rounding = step.IsInstant ? 0 : (Math.BitIncrement(step.End) - step.End) / step.Length;
        tolerance = Math.Max(routines.IsAdaptive ? FinestAdaptiveTolerance : FinestTolerance, 8 * rounding);

        double upper = FirstTimer();
        if (upper < 1)
        {
            Try(upper);
        }

        // Once the step ends at one crossing, another may turn out to lie before it.
        located.Clear();
        while (Earliest(upper) is { } firing)
        {
            double before = upper;
            upper = Locate(firing, upper);
            if (before - upper > tolerance)
            {
                located.Clear();
            }
            else if (!firing.Tracker.HasJumps)
            {
                break;
            }

            located.Add(firing);
        }

        return upper;
    }

    /// <summary>The part at which the first timer is due, or 1.</summary>
    private double FirstTimer()
    {
        double upper = 1;
        foreach (EventTracker tracker in cutting)
        {
            upper = Math.Clamp(step.PartAt(tracker.NextDue(lane)), from, upper);
        }

        return upper;
    }

    /// <summary>The firing that a straight line puts first, if that is before <paramref name="upper"/>.</summary>
    private Firing? Earliest(double upper)
    {
        Firing? first = null;
        double earliest = upper - tolerance;
        foreach (EventTracker tracker in cutting)
        {
            if (!tracker.HasEventFunction)
            {
                continue;
            }

            tracker.FindFired(lane, step.PositionAt(upper), elements);
            foreach (long element in elements)
            {
                var firing = new Firing(tracker, element);
                double estimate = tracker.HasJumps ? from : tracker.Estimate(lane, element, from, upper) ?? from;
                if (estimate < earliest && !located.Contains(firing))
                {
                    first = firing;
                    earliest = estimate;
                }
            }
        }

        return first;
    }

    private double Locate(Firing firing, double upper)
    {
        (EventTracker tracker, long element) = firing;
        double? straight = tracker.Estimate(lane, element, from, upper);

        // The condition is false at the low end of the bracket, and holds at the high end.
        var low = new Trial(from, tracker.EarlierValue(lane, element));
        var high = new Trial(upper, tracker.Value(lane, element));
        Trial older = low;
        Trial newer = high;
        for (int n = 0; !HasConverged(low, high, tracker.HasJumps); n++)
        {
            // Aimed a little late, since the search must end where the condition holds.
            double guess =
                newer.Part - newer.Value * (newer.Part - older.Part) / (newer.Value - older.Value) + tolerance / 4;
            bool isInside = guess > low.Part && guess < high.Part;
            bool isSlow = n >= SecantsBeforeBisecting && n % 2 == 0;
            if (!isInside || double.IsNaN(low.Value) || isSlow || tracker.HasJumps)
            {
                guess = (low.Part + high.Part) / 2;
            }

            Try(guess);
            older = newer;
            newer = new Trial(guess, tracker.Value(lane, element));
            if (tracker.Holds(lane, element))
            {
                high = newer;
            }
            else
            {
                low = newer;
            }
        }

        // After a bounce, no place was found at which the condition is false.
        if (double.IsNaN(low.Value))
        {
            throw tracker.Endless(lane, step);
        }

        if (newer.Part != high.Part)
        {
            Try(high.Part);
        }

        if (straight is { } expected && Math.Abs(high.Part - expected) > Coarse && tracker.IsSmooth)
        {
            NoteCoarseStep(tracker.Event, high.Part);
        }

        return high.Part;
    }

    /// <summary>Whether the bracket is narrow, or a straight line puts the crossing close to its high end.</summary>
    private bool HasConverged(Trial low, Trial high, bool hasJumps)
    {
        double width = high.Part - low.Part;
        bool isClose = !hasJumps && width * high.Value / (high.Value - low.Value) <= tolerance;
        return !(width > tolerance) || isClose;
    }

    private void NoteCoarseStep(Event located, double part)
    {
        string time = Numbers.Format(batch.TimeAt(lane, step.PositionAt(part)), 6);
        batch.Warn(
            lane,
            Topic.Step,
            $"the step is too coarse to locate '{located.Name}' well, first at t = {time}. "
                + "Check the result with a smaller dt"
        );
    }

    private void Try(double part)
    {
        stepper.MoveTo(lane, from, part);
        batch.RunInLane(tryInLane, lane, step.PositionAt(part));
    }

    /// <summary>The event function at a part of the step.</summary>
    private readonly record struct Trial(double Part, double Value);
}
