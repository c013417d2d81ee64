using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Models;
using Workflow.Numerics;

namespace Workflow.Dynamics.Events;

/// <summary>
/// The next-reaction method (Gibson and Bruck, "Efficient exact stochastic simulation of chemical systems with many
/// species and many channels"). Each element holds an exponential draw, which its rate uses up. When the rate changes,
/// what is left of the draw is kept: due = now + left / rate.
/// </summary>
internal sealed class PoissonQueue(Event timed, PoissonSchedule schedule, Clock clock, Interpreter interpreter)
    : FiringQueue(timed.Space.Size)
{
    // For one step. NaN before the start.
    private readonly double[] rates = [.. Enumerable.Repeat(double.NaN, (int)timed.Space.Size)];

    // What was left of the draw when the element was last scheduled.
    private readonly double[] left = new double[timed.Space.Size];

    public override void Refresh(long element, Instant now)
    {
        double rate = interpreter.Evaluate(schedule.Rate, timed.Space, element) * clock.Step;
        if (!double.IsFinite(rate))
        {
            throw new PointFailedException(
                $"diverged: the rate of {timed.Space.Describe(timed.Name, element)} is {Numbers.Format(rate)} "
                    + $"at t = {Numbers.Format(clock.TimeAt(now.Position))}. Check its expression",
                diverged: true
            );
        }

        double before = rates[element];
        if (rate == before)
        {
            return;
        }

        if (double.IsNaN(before))
        {
            left[element] = Draw(element);
        }
        else if (before > 0)
        {
            left[element] = Math.Max(0, DueAt(element) - now.Exact) * before;
        }

        rates[element] = rate;
        Schedule(element, now.Exact);
    }

    public override void Advance(long element)
    {
        left[element] = Draw(element);
        Schedule(element, DueAt(element));
    }

    private double Draw(long element) => interpreter.Evaluate(schedule.Wait, timed.Space, element);

    private void Schedule(long element, double from) =>
        Set(element, rates[element] > 0 ? from + left[element] / rates[element] : Never);
}
