using Workflow.Dynamics.Running;

namespace Workflow.Dynamics.Events;

internal interface IFiringListener
{
    void Fired(int lane, int index, long element, double position, ReadOnlySpan<double> records);
}

/// <summary>
/// Settles a step in which events fired, one point at a time. Where an event acts, the step is cut: the whole point is stepped
/// to the crossing, the event acts, and the rest of the step is taken from there. So a reset keeps the order of the method,
/// and costs a few steps of its network.
/// </summary>
internal sealed class EventLoop
{
    private readonly Machine machine;
    private readonly Trigger[] triggers;
    private readonly Locator locator;
    private readonly Actions actions;
    private readonly IFiringListener? listener;
    private readonly Routine watchOne, moveOrigin;
    private readonly List<(Trigger Trigger, long Element)> firings = [], resets = [];
    private readonly List<long> elements = [];
    private readonly long mostRounds;
    private long rounds;

    public EventLoop(Machine machine, IFiringListener? listener)
    {
        (this.machine, this.listener) = (machine, listener);
        triggers = [.. machine.Kernel.System.Events.Select((e, index) => new Trigger(e, index, machine))];
        (locator, actions) = (new Locator(machine, triggers), new Actions(machine, triggers));
        (watchOne, moveOrigin) = (new Routine(machine.Kernel.WatchOne, machine), new Routine(machine.Kernel.MoveOrigin, machine));
        mostRounds = 1000 + 4 * triggers.Sum(trigger => trigger.Event.Space.Size);
        ForEachLane(lane => Array.ForEach(triggers, trigger => trigger.Timers?[lane].RefreshAll(0)));
    }

    /// <summary>The position at which the next timer of any point is due.</summary>
    public double NextDue { get; private set; }

    public string? NoticeFor(int lane) => locator.Notices[lane];

    public void Settle() => ForEachLane(Settle);

    private void ForEachLane(Action<int> work)
    {
        NextDue = double.PositiveInfinity;
        for (int lane = 0; lane < machine.Points.Count; lane++)
        {
            try
            {
                if (machine.IsRunning(lane))
                {
                    machine.Interpreter.Lane = lane;
                    work(lane);
                    foreach (Trigger trigger in triggers)
                    {
                        NextDue = trigger.Timers?[lane].Next < NextDue ? trigger.Timers[lane].Next : NextDue;
                    }
                }
            }
            catch (PointFailedException failed)
            {
                machine.Stop(lane, failed.Failure);
            }
        }
    }

    private void Settle(int lane)
    {
        rounds = 0;
        for (double from = 0, to; machine.IsRunning(lane) && Collect(lane, machine.Step); from = to)
        {
            to = machine.Kernel.CutsSteps ? locator.Cut(lane, from) : 1;
            if (machine.Kernel.CutsSteps)
            {
                Collect(lane, machine.Step - 1 + to);
            }

            Fire(lane, from, to);
            if (to == 1)
            {
                return;
            }

            machine.Supervision.Cancellation.ThrowIfCancellationRequested();
            machine.RunAlone(moveOrigin, lane, machine.Step - 1 + to);
            locator.StepPart(lane, to, 1);
            machine.RunAlone(watchOne, lane, machine.Step);
        }
    }

    /// <summary>Lets the collected events act, then those that they set off, until all is quiet.</summary>
    private void Fire(int lane, double from, double to)
    {
        double now = machine.Step - 1 + to;
        actions.Begin(lane, now);
        resets.Clear();
        for (bool first = true, disturbed = true; disturbed && (first || Collect(lane, now)); first = false)
        {
            if (firings.Count > 0 && ++rounds > mostRounds)
            {
                throw firings[0].Trigger.Endless(lane);
            }

            disturbed = false;
            foreach ((Trigger trigger, long element) in firings)
            {
                double position = first && machine.Kernel.Locates ? trigger.Crossing(lane, element, from, to) : now;
                if (trigger.Accept(lane, element, position))
                {
                    listener?.Fired(lane, trigger.Index, element, position, actions.Record(trigger, element));
                    if (trigger.Event.Actions.Count > 0)
                    {
                        if (first && trigger.MayBounce)
                        {
                            resets.Add((trigger, element));
                        }

                        actions.Act(trigger, element, setOff: !first);
                        disturbed |= trigger.Disturbs;
                    }
                }
            }

            if (disturbed)
            {
                machine.RunAlone(watchOne, lane, now);
            }
        }

        actions.End();
        foreach ((Trigger trigger, long element) in resets)
        {
            trigger.RearmIfBounced(lane, element);
        }
    }

    private bool Collect(int lane, double now)
    {
        firings.Clear();
        foreach (Trigger trigger in triggers)
        {
            trigger.FindFired(lane, now, elements);
            foreach (long element in elements)
            {
                firings.Add((trigger, element));
            }
        }

        return firings.Count > 0;
    }
}
