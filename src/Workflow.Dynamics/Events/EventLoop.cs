using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Runtime;

namespace Workflow.Dynamics.Events;

/// <summary>
/// Handles a step in which events fired, one point at a time. Where an event acts, the step is cut: the whole point is
/// stepped to the crossing, the event acts, and the rest of the step is taken from there. So a reset keeps the order of
/// the method, and costs a few steps of its network.
/// </summary>
internal sealed class EventLoop
{
    private readonly BatchState batch;
    private readonly EventRoutines routines;
    private readonly IStepInterior stepper;
    private readonly EventTracker[] trackers;
    private readonly EventLocator locator;
    private readonly EventCascade cascade;
    private readonly Action<int> handleFirings;

    /// <summary>The position at which the next queued event of any lane is due.</summary>
    private double firstDue = double.PositiveInfinity;
    private readonly ConditionReader reader;

    public EventLoop(Kernel kernel, BatchState batch, IStepInterior stepper, IFiringListener? listener)
    {
        this.batch = batch;
        this.stepper = stepper;
        routines = kernel.Events;
        handleFirings = HandleFirings;
        trackers = [.. kernel.System.Events.Select((e, index) => new EventTracker(e, index, routines, batch))];
        locator = new EventLocator(routines, batch, stepper, trackers);
        reader = new ConditionReader(routines, batch, trackers);
        cascade = new EventCascade(kernel, batch, trackers, reader, listener);
        HasQueues = trackers.Any(tracker => !tracker.IsWatched);
    }

    public bool HasQueues { get; }

    /// <summary>Fires what is due at t = 0, in lanes that share their position.</summary>
    public void BeginAll()
    {
        reader.ReadAtStart();
        if (trackers.Length > 0)
        {
            ForEachLane(cascade.Start);
        }
    }

    /// <summary>The same for one lane, whatever point it had before.</summary>
    public void Begin(int lane)
    {
        Array.ForEach(trackers, tracker => tracker.Renew(lane));
        if (trackers.Length > 0 && batch.IsRunning(lane))
        {
            Read(lane, 0);
            InLane(lane, cascade.Start);
        }
    }

    /// <summary>The position at which a lane's next queued event is due.</summary>
    public double NextDue(int lane) => cascade.NextDue(lane);

    public void Read(int lane, double position) => reader.ReadInLane(lane, position);

    /// <summary>Locates and carries out what fired in a lane's last step, by the latest two readings.</summary>
    public void Handle(int lane) => InLane(lane, handleFirings);

    /// <summary>
    /// Locates and carries out what fired in the step that has just brought every lane to a position.
    /// </summary>
    public void AfterStep(double position)
    {
        bool hasFired = reader.ReadAfterStep();
        if (hasFired || position >= firstDue)
        {
            ForEachLane(handleFirings);
        }
    }

    private void ForEachLane(Action<int> work)
    {
        firstDue = double.PositiveInfinity;
        for (int lane = 0; lane < batch.Count; lane++)
        {
            if (batch.IsRunning(lane))
            {
                InLane(lane, work);
                firstDue = batch.IsRunning(lane) ? Math.Min(firstDue, cascade.NextDue(lane)) : firstDue;
            }
        }
    }

    private void InLane(int lane, Action<int> work)
    {
        try
        {
            batch.Interpreter.Lane = lane;
            work(lane);
        }
        catch (PointFailedException failure)
        {
            batch.Stop(lane, failure);
        }
    }

    private void HandleFirings(int lane)
    {
        StepSpan step = stepper.LastStep(lane);
        cascade.BeginStep(lane, step);
        double from = 0;
        while (batch.IsRunning(lane) && cascade.Collect(1))
        {
            double to = 1;
            if (routines.CutsSteps)
            {
                to = locator.CutAtFirstEvent(lane, from);
                cascade.Collect(to);
            }

            stepper.BeforeFiring(lane, to);
            cascade.Fire(from, to);
            if (!stepper.Resume(lane, to, cascade.HasActed))
            {
                return;
            }

            batch.Cancellation.ThrowIfCancellationRequested();
            reader.ReadInLane(lane, step.End);
            from = to;
        }
    }
}
