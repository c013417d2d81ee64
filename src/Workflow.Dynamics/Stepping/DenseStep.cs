using System.Runtime.CompilerServices;
using Workflow.Dynamics.Events;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Runtime;

namespace Workflow.Dynamics.Stepping;

/// <summary>
/// Goes through an accepted adaptive step on its dense output: its events and the stops within it, in the order of
/// time. The step ends early where an event acts.
/// </summary>
internal sealed unsafe class DenseStep : IStepInterior
{
    private readonly BatchState batch;
    private readonly IItinerary itinerary;
    private readonly double[] nextStops;
    private readonly Routine interpolate;
    private readonly StepCuts cuts;
    private readonly long part;
    private readonly long suspects;
    private readonly Standing[] standings;

    // The step at hand, and the stretch of it that the events see.
    private AdaptiveLane own = null!;
    private StepSpan stretch;
    private (double From, double To) parts;
    private bool hasActed;

    public DenseStep(Kernel kernel, BatchState batch, IItinerary itinerary, IFiringListener? listener)
    {
        this.batch = batch;
        this.itinerary = itinerary;
        nextStops = itinerary.NextStops;
        interpolate = new Routine(kernel.Adaptive!.Interpolate, batch);
        cuts = new StepCuts(kernel.Adaptive.Screen, batch.Memory);
        part = kernel.Layout[AdaptiveRoutines.Part].Start;
        suspects = kernel.Layout[CrossingScreen.Suspects].Start;
        standings = new Standing[batch.Count];
        Events = new EventLoop(kernel, batch, this, listener);
    }

    /// <summary>How the readings of a lane's conditions stand. A step without suspects takes none.</summary>
    private enum Standing
    {
        Stale,
        Fresh,

        /// <summary>An event may be armed, or about to fire by a hair.</summary>
        AfterAction,
    }

    public EventLoop Events { get; }

    public void Begin(int lane)
    {
        Events.Begin(lane);
        standings[lane] = Standing.AfterAction;
    }

    /// <summary>Leaves the lane at the end of its step, or gives true and leaves it where an event has acted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Traverse(int lane, AdaptiveLane state)
    {
        double end = state.Step.End;
        if (state.Memory[suspects] > 0 || standings[lane] == Standing.AfterAction || end >= state.NextDue)
        {
            return TraverseEvents(lane, state);
        }

        standings[lane] = Standing.Stale;
        if (nextStops[lane] < end)
        {
            own = state;
            VisitStopsBefore(lane, end);
            Interpolate(lane, 1);
        }

        state.Position = end;
        return false;
    }

    public StepSpan LastStep(int lane) => stretch;

    public void MoveTo(int lane, double from, double to) =>
        Interpolate(lane, to == 1 ? parts.To : parts.From + to * (parts.To - parts.From));

    public void BeforeFiring(int lane, double part)
    {
        if (nextStops[lane] < stretch.PositionAt(part))
        {
            VisitStopsBefore(lane, stretch.PositionAt(part));
            MoveTo(lane, 0, part);
        }
    }

    public bool Resume(int lane, double part, bool hasActed)
    {
        this.hasActed = hasActed;
        own.Position = stretch.PositionAt(part);
        if (hasActed || part == 1)
        {
            return false;
        }

        MoveTo(lane, part, 1);
        return true;
    }

    private bool TraverseEvents(int lane, AdaptiveLane state)
    {
        own = state;
        hasActed = false;
        StepSpan step = state.Step;
        if (standings[lane] == Standing.Stale)
        {
            Interpolate(lane, 0);
            Events.Read(lane, step.Start);
        }

        parts = (0, 0);
        foreach (double cut in cuts.Of(lane))
        {
            parts = (parts.To, cut);
            stretch = step.Slice(parts.From, cut);
            if (stretch.Length > 0)
            {
                Interpolate(lane, cut);
                Events.Read(lane, stretch.End);
                Events.Handle(lane);
            }

            if (hasActed || !batch.IsRunning(lane))
            {
                break;
            }
        }

        if (!hasActed)
        {
            VisitStopsBefore(lane, step.End);
            Interpolate(lane, 1);
            state.Position = step.End;
        }

        standings[lane] = hasActed ? Standing.AfterAction : Standing.Fresh;
        return hasActed;
    }

    private void VisitStopsBefore(int lane, double position)
    {
        while (batch.IsRunning(lane) && nextStops[lane] < position)
        {
            own.Position = nextStops[lane];
            Interpolate(lane, own.Step.PartAt(own.Position));
            itinerary.Arrive(lane);
        }
    }

    private void Interpolate(int lane, double to)
    {
        batch.Memory.Lane(lane)[part] = to;
        batch.RunInLane(interpolate, lane, own.Step.PositionAt(to));
    }
}
