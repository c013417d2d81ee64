using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Events;

/// <summary>
/// When each element of an event <c>t &gt;= due</c> fires, for one point. A tournament tree gives the earliest, so that
/// a synapse costs a logarithm for each of its spikes and nothing for a step.
/// </summary>
internal sealed class TimerQueue(Event timed, Term due, Clock clock, Interpreter interpreter)
{
    private const double Never = double.PositiveInfinity;

    // Node n is the lesser of nodes 2n and 2n + 1, and the elements are the last half.
    private readonly double[] tree = [.. Enumerable.Repeat(Never, 2 * (int)timed.Space.Size)];

    // False while the condition holds, since only a turn to true fires.
    private readonly bool[] armed = new bool[timed.Space.Size];

    public double Next => tree[1];

    public double DueAt(long element) => tree[armed.Length + element];

    public void FindDue(double now, List<long> elements)
    {
        if (Next <= now)
        {
            Descend(1, now, elements);
            elements.Sort();
        }
    }

    public void Disarm(long element)
    {
        armed[element] = false;
        Set(element, Never);
    }

    /// <summary>Reads an element's time again. This moves the interpreter's indices.</summary>
    public void Refresh(long element, double now)
    {
        double position = PositionOf(interpreter.Evaluate(due, timed.Space, element));
        armed[element] |= position > now;
        Set(element, armed[element] ? Math.Max(position, now) : Never);
    }

    public void RefreshAll(double now)
    {
        for (long element = 0; element < armed.Length; element++)
        {
            Refresh(element, now);
        }
    }

    /// <summary>On the side of the nearest grid point on which the comparison of the times puts it.</summary>
    private double PositionOf(double time)
    {
        if (!double.IsFinite(time))
        {
            return time < 0 ? time : Never;
        }

        double position = clock.Steps(time);
        double grid = Math.Round(position);
        bool holdsThere = timed.Condition.Op == Op.Less ? time < clock.TimeAt(grid) : time <= clock.TimeAt(grid);
        return holdsThere ? Math.Min(position, grid) : Math.Max(position, Math.BitIncrement(grid));
    }

    private void Set(long element, double position)
    {
        long node = armed.Length + element;
        tree[node] = position;
        while (node > 1)
        {
            long sibling = node ^ 1;
            tree[node / 2] = Math.Min(tree[node], tree[sibling]);
            node /= 2;
        }
    }

    private void Descend(long node, double now, List<long> elements)
    {
        if (tree[node] > now)
        {
            return;
        }

        if (node >= armed.Length)
        {
            elements.Add(node - armed.Length);
            return;
        }

        Descend(2 * node, now, elements);
        Descend(2 * node + 1, now, elements);
    }
}
