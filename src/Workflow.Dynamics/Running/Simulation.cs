using Workflow.Dynamics.Events;
using Workflow.Dynamics.Kernels;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Running;

/// <summary>One point and its timetable, in steps.</summary>
/// <param name="Transient">The steps that are run first and dropped.</param>
public sealed record Run(PointInputs Inputs, long Transient, long Steps)
{
    /// <summary>The steps from one sample to the next, or 0 for no samples.</summary>
    public long Every { get; init; }

    public long End => Transient + Steps;
}

/// <summary>How a point ended.</summary>
/// <param name="Notice">A doubt about a result that is complete.</param>
public sealed record Outcome(PointFailure? Failure, string? Notice);

/// <summary>Takes a point's results as they are made, so that none of them piles up in memory.</summary>
public interface IRecorder
{
    void Sample(double time, Readings readings);

    /// <param name="index">The event's place in the system.</param>
    void Firing(int index, long element, double time, ReadOnlySpan<double> records);

    void Finish(double time, Readings readings);
}

/// <summary>The observables of one point, for as long as the call that was given them lasts.</summary>
public readonly struct Readings
{
    private readonly Memory memory;
    private readonly Buffer[] buffers;
    private readonly int lane;

    internal Readings(Memory memory, Buffer[] buffers, int lane) => (this.memory, this.buffers, this.lane) = (memory, buffers, lane);

    /// <param name="indices">The value of each index, at its axis's order.</param>
    public unsafe double Read(int observable, ReadOnlySpan<int> indices) => memory.Lane(lane)[buffers[observable].OffsetAt(indices)];
}

/// <summary>Runs points through one machine, each to its own timetable.</summary>
public static class Simulation
{
    public static Outcome[] Run(Kernel kernel, IReadOnlyList<Run> runs, IReadOnlyList<IRecorder> recorders, Supervision? supervision = null)
    {
        using var machine = new Machine(kernel, [.. runs.Select(run => run.Inputs)], new AfterTransient(runs, recorders), supervision ?? new());
        Buffer[] observed = [.. kernel.Observed.Select(value => kernel.Layout[value])];
        long observedAt = -1;
        return Drive(machine, runs, run => run.Every > 0 ? run.Transient : run.End, lane =>
        {
            if (observedAt != machine.Step)
            {
                machine.Observe();
                observedAt = machine.Step;
            }

            (Run run, var readings) = (runs[lane], new Readings(machine.Memory, observed, lane));
            double time = run.Inputs.Clock.TimeAt(machine.Step);
            if (run.Every > 0 && (machine.Step - run.Transient) % run.Every == 0)
            {
                recorders[lane].Sample(time, readings);
            }

            if (machine.Step == run.End)
            {
                recorders[lane].Finish(time, readings);
            }

            return Math.Min(machine.Step + run.Every, run.End);
        });
    }

    /// <summary>Advances from stop to stop until every point has ended.</summary>
    /// <param name="visit">Deals with a lane at its stop, and gives its next one.</param>
    internal static Outcome[] Drive(Machine machine, IReadOnlyList<Run> runs, Func<Run, long> firstStop, Func<int, long> visit)
    {
        long[] stops = [.. runs.Select(firstStop)];
        long[] ends = [.. runs.Select(run => run.End)];

        // Some milliseconds of work, after which progress is told and an interruption noticed.
        long slice = Math.Max(1, (long)(2e7 / machine.Kernel.Layout.FrameLength));
        for (long nextReport = 0, target = 0; target != long.MaxValue; machine.Advance(Math.Min(target, nextReport)))
        {
            if (machine.Step >= nextReport)
            {
                machine.Supervision.Cancellation.ThrowIfCancellationRequested();
                machine.Supervision.Progress?.Invoke(machine.Step / Math.Max(1.0, ends.Max()));
                nextReport += slice;
            }

            target = long.MaxValue;
            for (int lane = 0; lane < stops.Length; lane++)
            {
                if (machine.IsRunning(lane) && stops[lane] == machine.Step)
                {
                    stops[lane] = visit(lane);
                    if (machine.Step == ends[lane])
                    {
                        machine.Stop(lane);
                    }
                }

                target = machine.IsRunning(lane) ? Math.Min(target, stops[lane]) : target;
            }
        }

        return [.. machine.Failures.Select((failure, lane) => new Outcome(failure, machine.NoticeFor(lane)))];
    }

    private sealed class AfterTransient(IReadOnlyList<Run> runs, IReadOnlyList<IRecorder> recorders) : IFiringListener
    {
        public void Fired(int lane, int index, long element, double position, ReadOnlySpan<double> records)
        {
            if (position > runs[lane].Transient || runs[lane].Transient == 0)
            {
                recorders[lane].Firing(index, element, runs[lane].Inputs.Clock.TimeAt(position), records);
            }
        }
    }
}
