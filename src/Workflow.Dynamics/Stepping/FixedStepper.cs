using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Workflow.Dynamics.Events;
using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Runtime;
using Workflow.Numerics;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Stepping;

/// <summary>
/// Steps every lane together, by one dt or one iteration of a map, so that all have the same position.
/// </summary>
internal sealed unsafe class FixedStepper : IStepper, IStepInterior
{
    private const string NotANumber = " is not a number";

    private readonly Kernel kernel;
    private readonly BatchState batch;
    private readonly Routine step;
    private readonly Routine partStep;
    private readonly Routine moveOrigin;

    private readonly Routine drawPair;
    private readonly Routine drawSpare;
    private readonly Routine orthonormalise;
    private readonly (Variable, Buffer)[] evolving;
    private readonly Buffer partStart;
    private readonly Buffer partLength;
    private readonly EventLoop events;
    private readonly StepErrorMonitor? monitor;
    private readonly int interval;
    private readonly double* sharedPosition;

    /// <param name="observed">For each lane, the steps whose results count.</param>
    /// <param name="interval">The steps between orthonormalisations; 0 without tangent vectors.</param>
    public FixedStepper(
        Kernel kernel,
        BatchState batch,
        IReadOnlyList<(long Start, long End)> observed,
        int interval,
        IFiringListener? listener
    )
    {
        this.interval = interval;
        monitor = kernel.Probe is { Variables.Length: > 0 } ? new StepErrorMonitor(kernel, batch, observed) : null;
        this.kernel = kernel;
        evolving = [.. kernel.System.Evolving.Select(variable => (variable, kernel.Layout[variable.Symbol]))];
        this.batch = batch;
        step = new Routine(kernel.Stepping.Step, batch);
        partStep = new Routine(kernel.Stepping.PartStep, batch);
        moveOrigin = new Routine(kernel.Stepping.MoveOrigin, batch);

        drawPair = new Routine(kernel.Stepping.DrawPair, batch);
        drawSpare = new Routine(kernel.Stepping.DrawSpare, batch);
        orthonormalise = new Routine(kernel.Orthonormalise, batch);
        partStart = kernel.Layout[FixedStepRoutines.PartStart];
        partLength = kernel.Layout[FixedStepRoutines.PartLength];
        sharedPosition = batch.Memory.Start + kernel.Layout[Clock.Position].Start;

        batch.Initialise(ProbeRoutines.RecordChange, double.MaxValue);
        StopDiverged();
        CheckPulses(observed);
        drawPair.Run();

        events = new EventLoop(kernel, batch, this, listener);
        if (monitor?.NextDue == 0)
        {
            monitor.Sample(0);
        }
    }

    public long StepsTaken { get; private set; }

    public double PositionOf(int lane) => StepsTaken;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Advance(ReadOnlySpan<long> stops, long stepLimit)
    {
        long target = Math.Min(stepLimit, FirstStop(stops));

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

            events.AfterStep(StepsTaken);

            if (!drawPair.IsEmpty)
            {
                Routine draw = StepsTaken % 2 == 0 ? drawPair : drawSpare;
                draw.Run();
            }

            if (monitor is not null && (isUnusual || StepsTaken >= monitor.NextDue))
            {
                monitor.Sample(StepsTaken);
            }

            untilOrthonormal--;
            if (untilOrthonormal == 0)
            {
                batch.RunInEveryLane(orthonormalise);
                untilOrthonormal = interval;
            }
        }
    }

    public void Conclude(int lane) => monitor?.Conclude(lane);

    public StepSpan LastStep(int lane) => new(StepsTaken - 1, 1);

    public void MoveTo(int lane, double from, double to)
    {
        StepSpan last = LastStep(lane);
        batch.Memory[partStart, lane] = last.PositionAt(from);
        batch.Memory[partLength, lane] = to - from;
        batch.RunInLane(partStep, lane, last.PositionAt(to));
    }

    public void Restart(int lane, double part)
    {
        batch.RunInLane(moveOrigin, lane, LastStep(lane).PositionAt(part));
        MoveTo(lane, part, 1);
    }

    private long FirstStop(ReadOnlySpan<long> stops)
    {
        long first = long.MaxValue;
        for (int lane = 0; lane < stops.Length; lane++)
        {
            if (batch.IsRunning(lane))
            {
                first = Math.Min(first, stops[lane]);
            }
        }

        return first;
    }

    private void CheckPulses(IReadOnlyList<(long Start, long End)> observed)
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
        for (int lane = 0; lane < batch.Count; lane++)
        {
            if (batch.IsRunning(lane) && FindNotFinite(lane) is { } finding)
            {
                string time = Numbers.Format(batch.TimeAt(lane, StepsTaken));
                string what = $"diverged: {finding} at t = {time}";
                bool isNaN = StepsTaken > 0 && finding.EndsWith(NotANumber, StringComparison.Ordinal);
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

    /// <summary>"x[3] is infinite", for the first such element; null if the state is finite.</summary>
    private string? FindNotFinite(int lane)
    {
        foreach ((Variable variable, Buffer buffer) in evolving)
        {
            for (long element = 0; element < buffer.Space.Size; element++)
            {
                double value = batch.Memory[buffer, lane, element];
                if (!double.IsFinite(value))
                {
                    string name = buffer.Space.Describe(variable.Name, element);
                    return double.IsNaN(value) ? name + NotANumber : $"{name} is infinite";
                }
            }
        }

        return null;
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
}
