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
        using var machine = new Machine(kernel, runs, new AfterTransient(runs, recorders), supervision ?? new());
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

        public long FirstStop(int lane) => runs[lane].Every > 0 ? runs[lane].Transient : runs[lane].End;

        public long Visit(int lane, long stop)
        {
            machine.Observe();
            Run run = runs[lane];
            var readings = new Readings(machine.Memory, observed, lane);
            double time = run.Inputs.Clock.TimeAt(stop);
            if (run.Every > 0 && (stop - run.Transient) % run.Every == 0)
            {
                recorders[lane].Sample(time, readings);
            }

            if (stop == run.End)
            {
                recorders[lane].Finish(time, readings);
            }

            return Math.Min(stop + run.Every, run.End);
        }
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
