using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Runtime;
using Workflow.Dynamics.Terms;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Events;

/// <summary>
/// Carries out one statement of an event for all the units that fire together. Every right side is read before anything
/// is written. Where several units write to one element, each goes on from what the others made of that element, so
/// that all of <c>+=</c> arrive.
/// </summary>
internal sealed class StatementRunner
{
    private readonly Event owner;
    private readonly Assignment action;
    private readonly BatchState batch;
    private readonly Interpreter interpreter;
    private readonly Buffer buffer;
    private readonly Buffer? sharedCount;
    private readonly (Func<double> Position, int Size)[] subscripts;
    private readonly Func<double> newValue;
    private readonly Func<double>? unless;
    private readonly bool isOwnElement;

    /// <summary>
    /// The conditions that read its variable, and whether each element of theirs reads only the same one.
    /// </summary>
    private readonly (EventTracker Tracker, bool IsElementwise)[] watchers;

    // Quicker ways to the same result, where the statement allows one.
    private readonly Routine? onWholeArray;
    private readonly SparseAddend? sparse;
    private SynapseLoop? loop;
    private readonly Term accumulated;
    private readonly (FiringQueue[] Queues, bool IsElementwise)[] movedQueues;
    private readonly List<(long Element, double Value)> pending = [];

    /// <summary>For each element, one more than its place among the pending. Null if no target can repeat.</summary>
    private readonly int[]? slots;

    public StatementRunner(
        Event owner,
        Assignment action,
        BatchState batch,
        EventTracker[] trackers,
        List<Operation>? vectorCode
    )
    {
        this.owner = owner;
        this.action = action;
        this.batch = batch;
        interpreter = batch.Interpreter;
        buffer = batch.Memory.Layout[action.Variable];
        sharedCount = owner.SharedCount is null ? null : batch.Memory.Layout[owner.SharedCount];
        subscripts =
        [
            .. action
                .Subscripts.OrderBy(subscript => subscript.Axis!.Order)
                .Select(subscript => (interpreter.Prepare(subscript), subscript.Axis!.Size)),
        ];
        newValue = interpreter.Prepare(action.Value);
        unless = action.Unless is null ? null : interpreter.Prepare(action.Unless);
        watchers =
        [
            .. trackers
                .Where(tracker => tracker.IsWatched && tracker.Event.Condition.StoredValues().Contains(action.Variable))
                .Select(tracker =>
                    (
                        tracker,
                        tracker.Event.Space.Equals(action.Variable.Space)
                            && tracker.Event.Condition.ReadsInPlace(action.Variable)
                    )
                ),
        ];
        accumulated = Accumulated(action);
        movedQueues = [.. QueuesMovedBy(action.Variable, trackers)];
        bool isOneToOne =
            action.Variable.Space.Equals(owner.Space.Union(action.Free)) && action.Subscripts.All(Term.IsIdentity);
        slots = isOneToOne ? null : new int[action.Variable.Space.Size];
        isOwnElement = isOneToOne && action.Free.IsScalar;
        if (movedQueues.Length == 0)
        {
            onWholeArray = vectorCode is null ? null : new Routine(vectorCode, batch);
            sparse = SparseAddend.For(owner, action, batch);
        }
    }

    public Assignment Action => action;

    /// <summary>Makes its lists and its code, before the first step.</summary>
    /// <param name="arrivals">The queue of its event, if that is synaptic.</param>
    public void Prepare(SynapseQueue? arrivals)
    {
        sparse?.Prepare();
        bool goesOn = !accumulated.Equals(action.Value) && !accumulated.StoredValues().Contains(action.Variable);
        bool isInPlace = isOwnElement ? action.Value.ReadsInPlace(action.Variable) : goesOn;
        if (arrivals is not null && isInPlace && action.Free.IsScalar && movedQueues.Length == 0)
        {
            loop = SynapseLoop.Compile(action, owner.Space.Inner!, arrivals, batch);
        }
    }

    /// <summary>Carries it out for the volley that has arrived. False if that needs <see cref="Run"/>.</summary>
    public bool TryDeliver(int lane, Instant now)
    {
        if (loop is not null)
        {
            EndInBulk(loop.Run(), lane, now);
        }

        return loop is not null;
    }

    /// <param name="number">How many firings the point has seen before these. It picks their random numbers.</param>
    public void Run(int lane, ReadOnlySpan<long> fired, double number, Instant now, UndoLog? undo)
    {
        if (undo is null && (sparse is not null || onWholeArray is not null))
        {
            if (sharedCount is not null)
            {
                batch.Memory[sharedCount, lane] = number + fired.Length;
            }

            EndInBulk(sparse?.Run(fired) ?? !onWholeArray!.Run(), lane, now);
            return;
        }

        Evaluate(lane, fired, number);
        foreach ((long element, double value) in pending)
        {
            if (double.IsNaN(value))
            {
                throw NotANumber(lane, element, now);
            }
        }

        Write(lane, undo);
        foreach ((EventTracker watcher, bool isElementwise) in watchers)
        {
            if (!isElementwise)
            {
                watcher.TouchAll();
                continue;
            }

            foreach ((long element, _) in pending)
            {
                watcher.Touch(element);
            }
        }

        foreach ((FiringQueue[] queues, bool isElementwise) in movedQueues)
        {
            if (!isElementwise)
            {
                queues[lane].RefreshAll(now);
                continue;
            }

            foreach ((long element, _) in pending)
            {
                queues[lane].Refresh(element, now);
            }
        }
    }

    /// <summary>Writes what one firing would, and leaves the queues alone.</summary>
    public void Try(int lane, long fired, double number, UndoLog undo)
    {
        Evaluate(lane, [fired], number);
        Write(lane, undo);
    }

    private static IEnumerable<(FiringQueue[], bool)> QueuesMovedBy(Term variable, EventTracker[] trackers)
    {
        foreach (EventTracker tracker in trackers)
        {
            if (tracker.QueuedBy is { } term && term.StoredValues().Contains(variable))
            {
                yield return (
                    tracker.Queues!,
                    term.ReadsInPlace(variable) && tracker.Event.Space.Equals(variable.Space)
                );
            }
        }
    }

    /// <summary>
    /// The right side, reading the running value: as the x of x += e, or else wherever it names its target.
    /// </summary>
    private static Term Accumulated(Assignment action)
    {
        Term target = Term.At(action.Variable, action.Subscripts);
        Term value = action.Value;
        if (value.Op is Op.Add or Op.Subtract or Op.Multiply or Op.Divide && value.Args[0].Equals(target))
        {
            return value.With([Assignment.RunningValue, value.Args[1]]);
        }

        return Walk.Fold(
            [value],
            enter: term => !term.Op.IsArrayOperation(),
            leaf: term => term.Equals(target) ? Assignment.RunningValue : term,
            combine: (term, args) => term.With(args)
        )[0];
    }

    private void EndInBulk(bool isWell, int lane, Instant now)
    {
        for (long element = 0; !isWell && element < buffer.Space.Size; element++)
        {
            if (double.IsNaN(batch.Memory[buffer, lane, element]))
            {
                throw NotANumber(lane, element, now);
            }
        }

        foreach ((EventTracker watcher, _) in watchers)
        {
            watcher.TouchAll();
        }
    }

    private void Evaluate(int lane, ReadOnlySpan<long> fired, double number)
    {
        pending.Clear();
        foreach (long unit in fired)
        {
            number++;
            if (sharedCount is not null)
            {
                batch.Memory[sharedCount, lane] = number;
            }

            owner.Space.Locate(unit, interpreter.Indices);
            if (isOwnElement)
            {
                Add(lane, unit);
                continue;
            }

            long count = action.Elements.CountAt(interpreter.Indices);
            for (long n = 0; n < count; n++)
            {
                action.Elements.Locate(n, interpreter.Indices);
                Add(lane, Target());
            }
        }
    }

    private void Add(int lane, long target)
    {
        if (target < 0 || (unless is not null && unless() != 0))
        {
            return;
        }

        // A slot that an earlier run left behind points past the list, or at another element.
        int slot = slots is null ? -1 : slots[target] - 1;
        if (slot < 0 || slot >= pending.Count || pending[slot].Element != target)
        {
            pending.Add((target, newValue()));
            if (slots is not null)
            {
                slots[target] = pending.Count;
            }

            return;
        }

        double before = pending[slot].Value;
        batch.Memory[Assignment.RunningValue, lane] = before;
        double value = interpreter.Evaluate(accumulated);
        pending[slot] = (target, value);
        if (value != before && accumulated.Equals(action.Value) && !action.IsAuxiliary)
        {
            WarnOfRivals(lane, target);
        }
    }

    private void WarnOfRivals(int lane, long target)
    {
        if (!batch.HasWarning(lane, Topic.Event))
        {
            string name = buffer.Space.Describe(action.Variable.Name, target);
            batch.Warn(
                lane,
                Topic.Event,
                $"'{owner.Name}' gives {name} several values in one instant, and that of the highest index "
                    + "stays. Combine them with += or max(), or give each its own element"
            );
        }
    }

    private void Write(int lane, UndoLog? undo)
    {
        foreach ((long element, double value) in pending)
        {
            undo?.Keep(buffer, element, batch.Memory[buffer, lane, element]);
            batch.Memory[buffer, lane, element] = value;
        }
    }

    /// <summary>The element that is written at the interpreter's indices, or -1 beyond a zero edge.</summary>
    private long Target()
    {
        long element = 0;
        foreach ((Func<double> subscript, int size) in subscripts)
        {
            long position = (long)subscript();
            if (position == 0)
            {
                return -1;
            }

            element = element * size + position - 1;
        }

        return element;
    }

    private PointFailedException NotANumber(int lane, long element, Instant now)
    {
        string name = buffer.Space.Describe(action.Variable.Name, element);
        string time = Numbers.Format(batch.TimeAt(lane, now.Position));
        return new PointFailedException(
            $"diverged: the event '{owner.Name}' makes {name} not a number at t = {time}. Check its action",
            diverged: true
        );
    }
}

/// <summary>Values that were overwritten, to be put back.</summary>
internal sealed class UndoLog(Memory memory)
{
    private readonly Stack<(Buffer Buffer, long Element, double Value)> entries = [];

    public void Keep(Buffer buffer, long element, double value) => entries.Push((buffer, element, value));

    public void Undo(int lane)
    {
        while (entries.Count > 0)
        {
            (Buffer buffer, long element, double value) = entries.Pop();
            memory[buffer, lane, element] = value;
        }
    }
}
