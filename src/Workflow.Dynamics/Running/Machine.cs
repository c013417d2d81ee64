using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Workflow.Dynamics.Events;
using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Running;

/// <summary>Steps a few points of one kernel side by side, a point to a lane. It belongs to one thread.</summary>
internal sealed unsafe class Machine : IDisposable
{
    private static readonly double Set = Real.Mask(true).Value;

    private readonly Routine step, watch, drawPair, drawSpare, observe, orthonormalise;
    private readonly Buffer active, here;
    private readonly EventLoop events;
    private readonly bool[] running;
    private readonly double* position;
    private int stillRunning;

    public Machine(Kernel kernel, IReadOnlyList<PointInputs> points, IFiringListener? listener, Supervision supervision)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(points.Count, kernel.PointsPerMachine);
        (Kernel, Points, Supervision, Memory) = (kernel, points, supervision, new Memory(kernel.Layout, points.Count));
        Interpreter = new Interpreter(kernel.System.Axes.Count, points, Memory);
        (Failures, running, stillRunning) = (new PointFailure?[points.Count], [.. points.Select(_ => true)], points.Count);
        (step, watch, observe) = (new(kernel.Step, this), new(kernel.Watch, this), new(kernel.Observe, this));
        (drawPair, drawSpare, orthonormalise) = (new(kernel.DrawPair, this), new(kernel.DrawSpare, this), new(kernel.Orthonormalise, this));
        (active, here) = (kernel.Layout[Kernel.Active], kernel.Layout[Kernel.Here]);
        position = Memory.Start + kernel.Layout[Clock.Position].Start;

        foreach ((Term value, Buffer buffer) in kernel.LiveMasks.Select(live => ((Term)Set, kernel.Layout[live])))
        {
            Fill(buffer, value, points.Count);
        }

        // Spare lanes repeat the last point, since a value that all lanes share is computed in a whole vector.
        foreach ((Term value, Buffer buffer) in kernel.Layout.Constants.Concat(kernel.System.Variables.Select(v => (v.Initial, kernel.Layout[v.Symbol]))))
        {
            Fill(buffer, value, Memory.Lanes);
        }

        FindDiverged();
        drawPair.Run();

        // A condition that holds from the start has not turned true.
        watch.Run();
        events = new EventLoop(this, listener);
    }

    public Kernel Kernel { get; }

    public IReadOnlyList<PointInputs> Points { get; }

    public Supervision Supervision { get; }

    public Memory Memory { get; }

    public Interpreter Interpreter { get; }

    public PointFailure?[] Failures { get; }

    /// <summary>How many steps have been taken.</summary>
    public long Step { get; private set; }

    public bool IsRunning(int lane) => running[lane];

    public string? NoticeFor(int lane) => events.NoticeFor(lane);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Advance(long target)
    {
        long untilOrthonormal = Kernel.System.Tangents is { } tangents ? tangents.Interval - Step % tangents.Interval : long.MaxValue;
        while (Step < target && stillRunning > 0)
        {
            bool diverged = step.Run();
            Vector512.Create((double)++Step).Store(position);
            if (diverged)
            {
                FindDiverged();
            }

            if ((!watch.IsEmpty && watch.Run()) || Step >= events.NextDue)
            {
                events.Settle();
            }

            if (!drawPair.IsEmpty)
            {
                (Step % 2 == 0 ? drawPair : drawSpare).Run();
            }

            if (--untilOrthonormal == 0)
            {
                Activate(0, Points.Count, Set);
                orthonormalise.Run();
                Activate(0, Points.Count, 0);
                untilOrthonormal = Kernel.System.Tangents!.Interval;
            }
        }
    }

    /// <summary>Brings the buffers of <see cref="Kernel.Observed"/> up to date.</summary>
    public void Observe() => observe.Run();

    public void Orthonormalise(int lane) => RunAlone(orthonormalise, lane, Step);

    /// <summary>Runs one of the routines for single points, with the lane's clock at a position.</summary>
    public void RunAlone(Routine routine, int lane, double at)
    {
        Memory[here, lane] = at;
        Activate(lane, lane + 1, Set);
        routine.Run(lane);
        Activate(lane, lane + 1, 0);
    }

    /// <summary>Ends a point. Its lane goes on computing, but nobody listens.</summary>
    public void Stop(int lane, PointFailure? failure = null)
    {
        if (running[lane])
        {
            (running[lane], Failures[lane]) = (false, failure);
            stillRunning--;
            foreach (Buffer live in Kernel.LiveMasks.Select(mask => Kernel.Layout[mask]))
            {
                for (long element = 0; element < live.Space.Size; element++)
                {
                    Memory[live, lane, element] = 0;
                }
            }
        }
    }

    /// <summary>A constant at the interpreter's indices. One that cannot be had stops its point.</summary>
    public double EvaluateForSetup(Term constant, int lane)
    {
        int before = Interpreter.Lane;
        Interpreter.Lane = Math.Min(lane, Points.Count - 1);
        try
        {
            return running[Interpreter.Lane] || constant.Pace == Pace.Literal || constant.Space.IsScalar ? Interpreter.Evaluate(constant) : 0;
        }
        catch (PointFailedException failed)
        {
            Array.Fill(Interpreter.Indices, 1);
            Stop(Interpreter.Lane, failed.Failure);
            return 0;
        }
        finally
        {
            Interpreter.Lane = before;
        }
    }

    /// <summary>Stops a point whose state is no longer finite.</summary>
    public void CheckFinite(int lane)
    {
        foreach (Variable variable in Kernel.System.Variables.Where(variable => variable.Law is not null))
        {
            Buffer buffer = Kernel.Layout[variable.Symbol];
            for (long element = 0; element < buffer.Space.Size && running[lane]; element++)
            {
                if (Memory[buffer, lane, element] is var value && !double.IsFinite(value))
                {
                    string what = $"{buffer.Space.Describe(variable.Name, element)} is {(double.IsNaN(value) ? "not a number" : "infinite")}";
                    Stop(lane, new PointFailure($"diverged: {what} at t = {Numbers.Format(Points[lane].Clock.TimeAt(Step))}. {DivergenceRemedy()}", Diverged: true));
                }
            }
        }
    }

    public void Dispose() => Memory.Dispose();

    private string DivergenceRemedy() => Step == 0 ? "Check its initial value"
        : Kernel.System.IsMap ? "Check the parameters and the initial values"
        : Kernel.CutsSteps ? $"The step may be too coarse to locate '{Kernel.System.Events.First(e => e.NeedsState).Name}': try a smaller dt"
        : "Try a smaller dt, or check the parameters";

    private void FindDiverged()
    {
        for (int lane = 0; lane < Points.Count; lane++)
        {
            CheckFinite(lane);
        }
    }

    private void Activate(int firstLane, int endLane, double mask)
    {
        for (int lane = firstLane; lane < endLane; lane++)
        {
            Memory.Lane(lane)[active.Start] = mask;
        }
    }

    private void Fill(Buffer buffer, Term value, int lanes)
    {
        for (int lane = 0; lane < lanes; lane++)
        {
            for (long element = 0; element < buffer.Space.Size; element++)
            {
                buffer.Space.Locate(element, Interpreter.Indices);
                Memory[buffer, lane, element] = EvaluateForSetup(value, lane);
            }
        }
    }
}
