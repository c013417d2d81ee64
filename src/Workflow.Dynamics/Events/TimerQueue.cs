using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Events;

/// <summary>The queue of an event <c>t &gt;= due</c>, where only events change the right side.</summary>
internal sealed class TimerQueue(Event timed, Term due, Clock clock, Interpreter interpreter)
    : FiringQueue(timed.Space.Size)
{
    // False while the condition holds, since that alone does not fire.
    private readonly bool[] armed = new bool[timed.Space.Size];
    private readonly Func<double> dueTime = interpreter.Prepare(due);
    private readonly bool isInSteps = timed.Condition.Args[1].Equals(Clock.Position);

    public bool IsArmed(long element) => armed[element];

    /// <summary>Lets an element whose condition holds fire at once.</summary>
    public void Arm(long element, double now)
    {
        armed[element] = true;
        Set(element, now);
    }

    public override void Advance(long element)
    {
        armed[element] = false;
        Set(element, Never);
    }

    public override void Refresh(long element, Instant now)
    {
        timed.Space.Locate(element, interpreter.Indices);
        double position = PositionOf(dueTime());
        armed[element] |= position > now.Position;
        Set(element, armed[element] ? Math.Max(position, now.Position) : Never);
    }

    /// <summary>On the side of the nearest grid point on which the comparison of the times puts it.</summary>
    private double PositionOf(double time)
    {
        if (!double.IsFinite(time))
        {
            return time < 0 ? time : Never;
        }

        if (isInSteps)
        {
            return time;
        }

        double position = clock.Steps(time);
        double grid = Math.Round(position);
        bool holdsThere = timed.Condition.Op == Op.Less ? time < clock.TimeAt(grid) : time <= clock.TimeAt(grid);
        return holdsThere ? Math.Min(position, grid) : Math.Max(position, Math.BitIncrement(grid));
    }
}
