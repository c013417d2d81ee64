using Workflow.Dynamics.Events;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Linear;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Running;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Continuation;

/// <summary>A simulated orbit, with about one sample for each step. Its states are not scaled.</summary>
internal sealed class Trajectory(double[] parameters)
{
    public double[] Parameters => parameters;

    public List<(double Time, double[] State)> Samples { get; } = [];

    /// <summary>The instants at which events acted, each with the state and the modes just before.</summary>
    public List<(double Time, double[] State, double[] Modes, List<Event> Fired)> Firings { get; } = [];

    /// <summary>On straight lines between the samples.</summary>
    public double[] At(double time)
    {
        int found = Samples.BinarySearch(
            (time, []),
            Comparer<(double Time, double[])>.Create((a, b) => a.Time.CompareTo(b.Time))
        );
        int next = Math.Clamp(found >= 0 ? found : ~found, 1, Samples.Count - 1);
        (double start, double[] before) = Samples[next - 1];
        return Dense.Plus(
            before,
            Math.Clamp((time - start) / (Samples[next].Time - start), 0, 1),
            Dense.Plus(Samples[next].State, -1, before)
        );
    }
}

/// <summary>Simulates a flow for a number of steps, since its time scale is not known.</summary>
internal sealed class Explorer(Kernel kernel, Trajectory[] trajectories, int samples) : IObserver, IFiringListener
{
    private const double Forever = 1e15;

    private readonly (double Spacing, long Steps)[] paces = [.. trajectories.Select(_ => (1e-6, 0L))];
    private readonly Term[] state =
    [
        .. kernel.System.Evolving.Where(variable => variable.HasTangent).Select(variable => variable.Symbol),
    ];
    private readonly Term[] modes =
    [
        .. kernel.System.Variables.Where(variable => variable.Law is null).Select(variable => variable.Symbol),
    ];
    private Machine machine = null!;

    /// <summary>There must be a lane for each.</summary>
    public void Run(IEnumerable<PointInputs> points, CancellationToken cancellation)
    {
        using var running = new Machine(
            kernel,
            [.. points.Select(point => new Run(point, 0, 1) { Times = new RunTimes(0, Forever) })],
            this,
            new Supervision(Cancellation: cancellation)
        );
        machine = running;
        foreach ((Outcome outcome, Trajectory trajectory) in running.Run(this).Zip(trajectories))
        {
            // What blows up tells nothing, and would spoil the scales.
            if (outcome.Failure is not null)
            {
                trajectory.Samples.RemoveRange(
                    Math.Min(1, trajectory.Samples.Count),
                    Math.Max(trajectory.Samples.Count - 1, 0)
                );
            }
        }
    }

    public double FirstStop(int point) => 0;

    public double Visit(int point, int lane, double stop)
    {
        trajectories[point].Samples.Add((stop, Read(state, lane)));
        long steps = machine.StepsOf(lane);
        double spacing =
            paces[point].Spacing
            * (steps - paces[point].Steps) switch
            {
                0 => 1.5,
                1 => 1,
                2 => 0.6,
                _ => 0.25,
            };
        paces[point] = (Math.Max(spacing, 1e-12 * stop), steps);
        if (trajectories[point].Samples.Count >= samples || steps > 50L * samples)
        {
            machine.Stop(lane);
        }

        return Math.Min(stop + paces[point].Spacing, Forever);
    }

    public void Fired(int lane, int index, long element, double position, ReadOnlySpan<double> records)
    {
        var firings = trajectories[lane].Firings;
        if (firings.Count == 0 || firings[^1].Time != position)
        {
            firings.Add((position, Read(state, lane), Read(modes, lane), []));
        }

        firings[^1].Fired.Add(kernel.System.Events[index]);
        if (firings.Count > samples)
        {
            machine.Stop(lane);
        }
    }

    private double[] Read(Term[] variables, int lane)
    {
        List<double> values = [];
        foreach (Term variable in variables)
        {
            for (int element = 0; element < variable.Space.Size; element++)
            {
                values.Add(machine.Memory[variable, lane, element]);
            }
        }

        return [.. values];
    }
}
