using Workflow.Dynamics.Events;
using Workflow.Dynamics.Kernels;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Running;

/// <summary>Runs points through one machine, and gives their samples and events to a recorder each.</summary>
public static class Simulation
{
    public static Outcome[] Run(
        Kernel kernel,
        IReadOnlyList<Run> runs,
        IReadOnlyList<IRecorder> recorders,
        Supervision? supervision = null
    )
    {
        using var machine = new Machine(kernel, runs, new Reporter(runs, recorders), supervision ?? new());
        return machine.Run(new Sampler(kernel, machine, runs, recorders));
    }

    private sealed class Sampler(
        Kernel kernel,
        Machine machine,
        IReadOnlyList<Run> runs,
        IReadOnlyList<IRecorder> recorders
    ) : IObserver
    {
        private readonly Buffer[] observed = [.. kernel.Observed.Select(value => kernel.Layout[value])];

        private readonly SampleTimes[] samples = [.. runs.Select(run => new SampleTimes(run))];

        public double FirstStop(int point) => Math.Min(samples[point].Next, runs[point].Observed.End);

        public double Visit(int point, int lane, double stop)
        {
            machine.Observe(lane);
            var readings = new Readings(machine.Memory, observed, lane);
            double time = runs[point].Inputs.Clock.TimeAt(stop);
            if (stop == samples[point].Next)
            {
                recorders[point].Sample(time, readings);
                samples[point].Advance();
            }

            if (stop == runs[point].Observed.End)
            {
                recorders[point].Finish(time, readings);
            }

            return FirstStop(point);
        }
    }

    private sealed class Reporter(IReadOnlyList<Run> runs, IReadOnlyList<IRecorder> recorders) : IFiringListener
    {
        public void Fired(int lane, int index, long element, double position, ReadOnlySpan<double> records) =>
            recorders[lane].Firing(index, element, runs[lane].Inputs.Clock.TimeAt(position), records);
    }
}
