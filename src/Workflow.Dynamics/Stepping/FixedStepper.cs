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
    private readonly Kernel kernel;
    private readonly BatchState batch;
    private readonly Routine step;
    private readonly Routine partStep;
    private readonly Routine moveOrigin;
    private readonly Routine detect;
    private readonly Routine drawPair;
    private readonly Routine drawSpare;
    private readonly Routine orthonormalise;
    private readonly Buffer partStart;
    private readonly Buffer partLength;
    private readonly EventLoop events;
    private readonly double* sharedPosition;

    public FixedStepper(Kernel kernel, BatchState batch, IFiringListener? listener)
    {
        this.kernel = kernel;
        this.batch = batch;
        step = new Routine(kernel.Stepping.Step, batch);
        partStep = new Routine(kernel.Stepping.PartStep, batch);
        moveOrigin = new Routine(kernel.Stepping.MoveOrigin, batch);
        detect = new Routine(kernel.Events.Detect, batch);
        drawPair = new Routine(kernel.Stepping.DrawPair, batch);
        drawSpare = new Routine(kernel.Stepping.DrawSpare, batch);
        orthonormalise = new Routine(kernel.Orthonormalise, batch);
        partStart = kernel.Layout[FixedStepRoutines.PartStart];
        partLength = kernel.Layout[FixedStepRoutines.PartLength];
        sharedPosition = batch.Memory.Start + kernel.Layout[Clock.Position].Start;

        StopDiverged();
        drawPair.Run();

        // A condition that holds from the start has not turned true.
        detect.Run();
        events = new EventLoop(kernel, batch, this, listener);
    }

    public long StepsTaken { get; private set; }

    public double PositionOf(int lane) => StepsTaken;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Advance(ReadOnlySpan<long> stops, long stepLimit)
    {
        long target = Math.Min(stepLimit, FirstStop(stops));
        int interval = kernel.System.Tangents?.Interval ?? 0;
        long untilOrthonormal = interval == 0 ? long.MaxValue : interval - StepsTaken % interval;
        while (StepsTaken < target && batch.StillRunning > 0)
        {
            bool hasDiverged = step.Run();
            StepsTaken++;
            Vector512.Create((double)StepsTaken).Store(sharedPosition);
            if (hasDiverged)
            {
                StopDiverged();
            }

            bool hasFired = !detect.IsEmpty && detect.Run();
            if (hasFired || StepsTaken >= events.NextDue)
            {
                events.HandleFirings();
            }

            if (!drawPair.IsEmpty)
            {
                Routine draw = StepsTaken % 2 == 0 ? drawPair : drawSpare;
                draw.Run();
            }

            untilOrthonormal--;
            if (untilOrthonormal == 0)
            {
                batch.RunInEveryLane(orthonormalise);
                untilOrthonormal = interval;
            }
        }
    }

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

    private void StopDiverged()
    {
        for (int lane = 0; lane < batch.Count; lane++)
        {
            if (batch.IsRunning(lane) && FindNotFinite(lane) is { } finding)
            {
                string time = Numbers.Format(batch.TimeAt(lane, StepsTaken));
                string message = $"diverged: {finding} at t = {time}. {DivergenceRemedy()}";
                batch.Stop(lane, new PointFailedException(message, diverged: true));
            }
        }
    }

    /// <summary>"x[3] is infinite", for the first such element; null if the state is finite.</summary>
    private string? FindNotFinite(int lane)
    {
        foreach (Variable variable in kernel.System.Evolving)
        {
            Buffer buffer = kernel.Layout[variable.Symbol];
            for (long element = 0; element < buffer.Space.Size; element++)
            {
                double value = batch.Memory[buffer, lane, element];
                if (!double.IsFinite(value))
                {
                    string name = buffer.Space.Describe(variable.Name, element);
                    return double.IsNaN(value) ? $"{name} is not a number" : $"{name} is infinite";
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

        if (kernel.Events.CutsSteps)
        {
            string located = kernel.System.Events.First(e => e.NeedsState).Name;
            return $"The step may be too coarse to locate '{located}': try a smaller dt";
        }

        return "Try a smaller dt, or check the parameters";
    }
}
