using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;

namespace Workflow.Dynamics.Events;

// The queues of 'every', 'at' and 'after'. A time that misses a grid point by rounding alone is on it.

internal sealed class PeriodicQueue(Event timed, PeriodicSchedule schedule, Clock clock, Interpreter interpreter)
    : FiringQueue(timed.Space.Size)
{
    private readonly (double Start, double Period, long Fired)[] elements = new (double, double, long)[
        timed.Space.Size
    ];

    public override void Refresh(long element, Instant now)
    {
        double start = ScheduledTime.Of(schedule.Start, timed, element, interpreter);
        double period = ScheduledTime.Of(schedule.Period, timed, element, interpreter);
        if (period == 0)
        {
            throw new PointFailedException($"the period of '{timed.Name}' is 0. Write dt for every step");
        }

        elements[element] = (start, period, 0);
        Set(element, clock.Steps(start));
    }

    public override void Advance(long element)
    {
        elements[element].Fired++;
        (double start, double period, long fired) = elements[element];
        Set(element, clock.Steps(start + fired * period));
    }
}

/// <summary>
/// A list of times for each element. It is given at the start, or grows with the firings of another event.
/// </summary>
internal sealed class AgendaQueue(Event timed, Clock clock, Interpreter interpreter) : FiringQueue(timed.Space.Size)
{
    private readonly PriorityQueue<double, double>?[] agendas = new PriorityQueue<double, double>?[timed.Space.Size];

    private readonly List<long> following = [];

    public override void Refresh(long element, Instant now)
    {
        if (timed.Schedule is ListedSchedule listed)
        {
            foreach (Term time in listed.Times)
            {
                Add(element, clock.Steps(ScheduledTime.Of(time, timed, element, interpreter)));
            }
        }
    }

    /// <summary>
    /// Schedules the elements that have the indices of a firing of the source, with any value of their others.
    /// </summary>
    public void Follow(Space source, long fired, double position)
    {
        Term delay = ((DelayedSchedule)timed.Schedule!).Delay;
        following.Clear();
        ListFollowing(source, fired, following);
        foreach (long element in following)
        {
            Add(element, position + clock.Steps(ScheduledTime.Of(delay, timed, element, interpreter)));
        }
    }

    public void ListFollowing(Space source, long fired, List<long> elements)
    {
        Space others = source.Equals(timed.Space) ? Space.Scalar : new Space(timed.Space.Axes.Except(source.Axes));
        for (long other = 0; other < others.Size; other++)
        {
            source.Locate(fired, interpreter.Indices);
            others.Locate(other, interpreter.Indices);
            elements.Add(timed.Space.ElementAt(interpreter.Indices));
        }
    }

    public override void Advance(long element)
    {
        PriorityQueue<double, double> agenda = agendas[element]!;
        agenda.Dequeue();
        Set(element, agenda.Count > 0 ? agenda.Peek() : Never);
    }

    private void Add(long element, double position)
    {
        agendas[element] ??= new PriorityQueue<double, double>();
        PriorityQueue<double, double> agenda = agendas[element]!;
        agenda.Enqueue(position, position);
        Set(element, agenda.Peek());
    }
}

internal static class ScheduledTime
{
    public static double Of(Term time, Event timed, long element, Interpreter interpreter)
    {
        double value = interpreter.Evaluate(time, timed.Space, element);
        if (value >= 0)
        {
            return value;
        }

        throw new PointFailedException(
            $"a time of the event {timed.Space.Describe(timed.Name, element)} is {Numbers.Format(value)}. "
                + "It must be 0 or more"
        );
    }
}
