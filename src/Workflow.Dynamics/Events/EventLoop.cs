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
        reader.ReadAtStart();
        if (trackers.Length > 0)
        {
            ForEachLane(cascade.Start);
        }
    }

    /// <summary>The position at which the next queued event of any point is due.</summary>
    private double NextDue { get; set; } = double.PositiveInfinity;

    /// <summary>
    /// Locates and carries out what fired in the step that has just brought every lane to a position.
    /// </summary>
    public void AfterStep(double position)
    {
        bool hasFired = reader.ReadAfterStep();
        if (hasFired || position >= NextDue)
        {
            ForEachLane(handleFirings);
        }
    }

    private void ForEachLane(Action<int> work)
    {
        NextDue = double.PositiveInfinity;
        for (int lane = 0; lane < batch.Count; lane++)
        {
            if (!batch.IsRunning(lane))
            {
                continue;
            }

            try
            {
                batch.Interpreter.Lane = lane;
                work(lane);
                NextDue = Math.Min(NextDue, cascade.NextDue(lane));
            }
            catch (PointFailedException failure)
            {
                batch.Stop(lane, failure);
            }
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

            cascade.Fire(from, to);
            if (to == 1)
            {
                return;
            }

            batch.Cancellation.ThrowIfCancellationRequested();
            stepper.Restart(lane, to);
            reader.ReadInLane(lane, step.End);
            from = to;
        }
    }
}
