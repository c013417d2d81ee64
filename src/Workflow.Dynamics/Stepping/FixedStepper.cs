using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Workflow.Dynamics.Events;
using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Runtime;
using Workflow.Dynamics.Terms;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Stepping;

/// <summary>
/// Steps every lane together, by one dt or one iteration of a map, so that all have the same position.
/// </summary>
internal sealed unsafe class FixedStepper : IStepper, IStepInterior
{
    private readonly Kernel kernel;
    private readonly BatchState batch;
    private readonly Routine step;
    private readonly Routine partStep;
    private readonly Routine moveOrigin;

    private readonly Routine drawPair;
    private readonly Routine drawSpare;
    private readonly IItinerary itinerary;
    private readonly Orthonormaliser? orthonormaliser;
    private readonly History? history;
    private readonly Variable[] evolving;
    private readonly Buffer partStart;
    private readonly Buffer partLength;
    private readonly EventLoop events;
    private readonly StepErrorMonitor? monitor;

    private readonly double* sharedPosition;

    public FixedStepper(
        Kernel kernel,
        BatchState batch,
        IItinerary itinerary,
        Orthonormaliser? orthonormaliser,
        IFiringListener? listener
    )
    {
        (long Start, long End)[] observed =
        [
            .. Enumerable
                .Range(0, batch.Count)
                .Select(itinerary.ObservedSpan)
                .Select(span => ((long)span.Start, (long)span.End)),
        ];
        this.itinerary = itinerary;
        this.orthonormaliser = orthonormaliser;
        history = batch.Lookups.History;
        monitor = kernel.Probe is { Variables.Length: > 0 } ? new StepErrorMonitor(kernel, batch, observed) : null;
        this.kernel = kernel;
        evolving = [.. kernel.System.Evolving];
        this.batch = batch;
        step = new Routine(kernel.Stepping!.Step, batch);
        partStep = new Routine(kernel.Stepping.PartStep, batch);
        moveOrigin = new Routine(kernel.Stepping.MoveOrigin, batch);

        drawPair = new Routine(kernel.Stepping.DrawPair, batch);
        drawSpare = new Routine(kernel.Stepping.DrawSpare, batch);

        partStart = kernel.Layout[FixedStepRoutines.PartStart];
        partLength = kernel.Layout[FixedStepRoutines.PartLength];
        sharedPosition = batch.Memory.Start + kernel.Layout[Clock.Position].Start;

        batch.Initialise(ProbeRoutines.RecordChange, double.MaxValue);
        StopDiverged();
        CheckPulses(observed);
        BeginHistory(observed);
        drawPair.Run();

        events = new EventLoop(kernel, batch, this, listener);
        events.BeginAll();
        if (monitor?.NextDue == 0)
        {
            SampleError();
        }
    }

    public long StepsTaken { get; private set; }

    public double PositionOf(int lane) => StepsTaken;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Advance(long stepLimit)
    {
        long target = Math.Min(stepLimit, VisitStops());
        int interval = orthonormaliser?.Interval ?? 0;

        long untilOrthonormal = interval == 0 ? long.MaxValue : interval - StepsTaken % interval;
        while (StepsTaken < target && batch.StillRunning > 0)
        {
            bool isUnusual = step.Run();
            StepsTaken++;
            Vector512.Create((double)StepsTaken).Store(sharedPosition);
            if (isUnusual)
            {
                StopDiverged();
            }

            history?.AddStep(StepsTaken);

            events.AfterStep(StepsTaken);

            if (!drawPair.IsEmpty)
            {
                Routine draw = StepsTaken % 2 == 0 ? drawPair : drawSpare;
                draw.Run();
            }

            if (monitor is not null && (isUnusual || StepsTaken >= monitor.NextDue))
            {
                SampleError();
            }

            untilOrthonormal--;
            if (untilOrthonormal == 0)
            {
                orthonormaliser!.RunIfDue(ulong.MaxValue >> (64 - batch.Count), this);
                untilOrthonormal = interval;
            }
        }
    }

    public void Refill(int lane) => throw new NotSupportedException("All lanes have one position.");

    public StepCounts? Conclude(int lane)
    {
        monitor?.Conclude(lane);
        return null;
    }

    public StepSpan LastStep(int lane) => new(StepsTaken - 1, 1);

    public void MoveTo(int lane, double from, double to)
    {
        StepSpan last = LastStep(lane);
        batch.Memory[partStart, lane] = last.PositionAt(from);
        batch.Memory[partLength, lane] = to - from;
        batch.RunInLane(partStep, lane, last.PositionAt(to));
    }

    public void BeforeFiring(int lane, double part) { }

    public bool Resume(int lane, double part, bool hasActed)
    {
        if (part == 1)
        {
            return false;
        }

        // The first part of the step is kept here. Each later one is kept whole, and holds until the next begins.
        StepSpan last = LastStep(lane);
        if (batch.Memory[partStart, lane] == last.Start && part > 0)
        {
            history?.AddPiece(lane, last.Start, part);
        }

        batch.RunInLane(moveOrigin, lane, last.PositionAt(part));
        MoveTo(lane, part, 1);
        history?.AddPiece(lane, last.PositionAt(part), 1 - part);
        return true;
    }

    /// <summary>Gives the next stop of any lane.</summary>
    private long VisitStops()
    {
        double first = long.MaxValue;
        for (int lane = 0; lane < batch.Count; lane++)
        {
            if (batch.IsRunning(lane) && itinerary.NextStops[lane] == StepsTaken)
            {
                itinerary.Arrive(lane);
            }

            first = batch.IsRunning(lane) ? Math.Min(first, itinerary.NextStops[lane]) : first;
        }

        return (long)first;
    }

    private void BeginHistory((long Start, long End)[] observed)
    {
        for (int lane = 0; lane < batch.Count && history is not null; lane++)
        {
            if (history.Begin(lane, observed[lane].End).DefaultIfEmpty(1).Min() is < 1 and double shortest)
            {
                batch.Warn(
                    lane,
                    Topic.Delay,
                    $"the delay {Numbers.Format(batch.TimeAt(lane, shortest), 6)} is shorter than the step, "
                        + "so its values are extrapolated. "
                        + "Take a smaller dt"
                );
            }
        }
    }

    /// <summary>Its trial steps may read beyond the end of the run, which is no fault.</summary>
    private void SampleError()
    {
        StopFaulty();
        monitor!.Sample(StepsTaken);
        for (int lane = 0; lane < batch.Count; lane++)
        {
            batch.Lookups.TakeFault(lane);
        }
    }

    private void StopFaulty()
    {
        for (int lane = 0; lane < batch.Count; lane++)
        {
            if (batch.Lookups.TakeFault(lane) is { } fault)
            {
                batch.Stop(lane, new PointFailedException(fault));
            }
        }
    }

    private void CheckPulses((long Start, long End)[] observed)
    {
        foreach (Pulse pulse in kernel.Pulses)
        {
            var check = new PulseCheck(pulse, kernel.Options.Method, batch);
            for (int lane = 0; lane < batch.Count; lane++)
            {
                check.Check(lane, observed[lane].End);
            }
        }
    }

    private void StopDiverged()
    {
        StopFaulty();
        for (int lane = 0; lane < batch.Count; lane++)
        {
            if (batch.IsRunning(lane) && NotFinite.Find(evolving, batch.Memory, lane) is { } finding)
            {
                string time = Numbers.Format(batch.TimeAt(lane, StepsTaken));
                string what = $"diverged: {finding} at t = {time}";
                bool isNaN = StepsTaken > 0 && finding.EndsWith(NotFinite.NotANumber, StringComparison.Ordinal);
                batch.Stop(
                    lane,
                    new PointFailedException($"{what}. {DivergenceRemedy()}", diverged: true)
                    {
                        NotANumber = isNaN ? (what, StepsTaken) : null,
                    }
                );
            }
        }
    }

    private string DivergenceRemedy()
    {
        if (StepsTaken == 0)
        {
            return "Check its initial value";
        }

        if (kernel.System.IsMap)
        {
            return "Check the parameters and the initial values";
        }

        if (kernel.Options.Method.Order > 1 && kernel.System.Evolving.Any(HasExponentialSpike))
        {
            return "Within a step, the stages of this method overshoot an exponential spike before its reset can act. "
                + "Leave dt out, or write 'method: euler'";
        }

        if (
            kernel.Events.CutsSteps
            && kernel.System.Events.FirstOrDefault(e => e.NeedsState && !e.IsHidden && e.Schedule is null)
                is { } located
        )
        {
            return $"The step may be too coarse to locate '{located.Name}': try a smaller dt";
        }

        return "Try a smaller dt, or check the parameters";
    }

    /// <summary>As in an exponential integrate-and-fire neuron: it is reset, and its rate has exp() of it.</summary>
    private bool HasExponentialSpike(Variable variable) =>
        kernel.System.Events.Any(e => e.ResetVariables.Contains(variable.Symbol))
        && Walk.PostOrder([variable.Law!])
            .Any(term => term.IsCallOf(Function.Exp) && term.StoredValues().Contains(variable.Symbol));
}
