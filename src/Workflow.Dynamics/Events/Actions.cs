using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Lyapunov;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Running;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Events;

/// <summary>Carries out the statements of events, for one point and one instant at a time.</summary>
internal sealed class Actions
{
    private readonly Machine machine;
    private readonly Interpreter interpreter;
    private readonly Statement[][] statements;
    private readonly Tangents? tangents;
    private readonly Routine slide;
    private readonly Buffer here, firings;
    private readonly List<(long Element, double Value)> pending = [];
    private readonly double[] records;
    private int lane;
    private double now;
    private bool slid;

    public Actions(Machine machine, Trigger[] triggers)
    {
        Kernel kernel = machine.Kernel;
        (this.machine, interpreter, tangents, slide) = (machine, machine.Interpreter, kernel.System.Tangents, new Routine(kernel.SlideTangents, machine));
        (here, firings) = (kernel.Layout[Kernel.Here], kernel.Layout[Draws.Firings]);
        records = new double[triggers.Select(trigger => trigger.Event.Records.Count).DefaultIfEmpty().Max()];

        Statement Prepare(Assignment action) => new(action, kernel.Layout[action.Variable], [.. triggers
            .Where(timed => timed.Timers is not null && kernel.DueTimes[timed.Event.Name].StoredValues().Contains(action.Variable))
            .Select(timed => (timed, kernel.DueTimes[timed.Event.Name].ReadsInPlace(action.Variable) && timed.Event.Space.Equals(action.Variable.Space)))]);
        statements = [.. triggers.Select(trigger => trigger.Event.Actions.Select(Prepare).ToArray())];
    }

    public void Begin(int lane, double now)
    {
        (this.lane, this.now, slid) = (lane, now, false);
        machine.Memory[here, lane] = now;
    }

    public ReadOnlySpan<double> Record(Trigger trigger, long element)
    {
        for (int n = 0; n < trigger.Event.Records.Count; n++)
        {
            records[n] = interpreter.Evaluate(trigger.Event.Records[n].Value, trigger.Event.Space, element);
        }

        return records.AsSpan(0, trigger.Event.Records.Count);
    }

    /// <param name="setOff">Whether another event set this one off, so that it shares that one's delay.</param>
    public void Act(Trigger trigger, long element, bool setOff)
    {
        if (!setOff && tangents?.DelaysOf(trigger.Event) is { } delays)
        {
            End();
            foreach ((Term stored, Term delay) in tangents.Delays.Zip(delays))
            {
                machine.Memory[stored, lane] = interpreter.Evaluate(delay, trigger.Event.Space, element);
            }

            machine.RunAlone(slide, lane, now);
            slid = true;
        }

        machine.Memory[firings, lane]++;
        foreach (Statement statement in statements[trigger.Index])
        {
            trigger.Event.Space.Locate(element, interpreter.Indices);
            Execute(statement, trigger.Event);
        }

        trigger.NoteReset(lane, element);
    }

    /// <summary>Slides the tangent vectors back along the new flow, which completes the saltation.</summary>
    public void End()
    {
        if (slid)
        {
            ScaleDelays(-1);
            machine.RunAlone(slide, lane, now);
            ScaleDelays(0);
            slid = false;
        }
    }

    private void ScaleDelays(double factor)
    {
        foreach (Term delay in tangents!.Delays)
        {
            machine.Memory[delay, lane] *= factor;
        }
    }

    /// <summary>All elements of one statement change at once.</summary>
    private void Execute(Statement statement, Event owner)
    {
        Assignment action = statement.Action;
        pending.Clear();
        for (long free = 0; free < action.Free.Size; free++)
        {
            action.Free.Locate(free, interpreter.Indices);
            if (TargetOf(statement) is >= 0 and long element)
            {
                pending.Add((element, interpreter.Evaluate(action.Value)));
            }
        }

        foreach ((long element, double value) in pending)
        {
            machine.Memory[statement.Buffer, lane, element] = !double.IsNaN(value) ? value : throw new PointFailedException(
                $"diverged: the event '{owner.Name}' makes {action.Variable.Space.Describe(action.Variable.Name, element)} not a number at t = {Numbers.Format(machine.Points[lane].Clock.TimeAt(now))}. Check its action",
                diverged: true);
        }

        foreach ((Trigger timed, bool ownElement) in statement.Timers)
        {
            if (!ownElement)
            {
                timed.Timers![lane].RefreshAll(now);
                continue;
            }

            foreach ((long element, _) in pending)
            {
                timed.Timers![lane].Refresh(element, now);
            }
        }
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

    /// <param name="Timers">The timed events whose times it changes, and whether only at the element that it writes.</param>
    private sealed record Statement(Assignment Action, Buffer Buffer, (Trigger Timed, bool OwnElement)[] Timers)
    {
        public Term[] Subscripts { get; } = [.. Action.Subscripts.OrderBy(subscript => subscript.Axis!.Order)];
    }
}
