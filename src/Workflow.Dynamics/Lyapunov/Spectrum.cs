using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Running;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Lyapunov;

/// <summary>
/// The leading Lyapunov exponents, from the stretching of orthonormalised tangent vectors: the k-th is the mean of
/// log|v[k]| per unit of time, taken after the earlier vectors are projected out (Benettin, Galgani, Giorgilli and
/// Strelcyn, "Lyapunov characteristic exponents for smooth dynamical systems and for Hamiltonian systems; a method for
/// computing all of them"). The vectors settle during the transient. The error is that of the mean of 20 consecutive
/// blocks of the run.
/// </summary>
public static class Spectrum
{
    /// <summary>How many exponents a system has.</summary>
    public static long Dimension(DynamicalSystem system) =>
        system.Variables.Where(variable => !variable.IsHidden).Sum(variable => variable.Symbol.Space.Size);

    /// <summary>The system whose kernel <see cref="Measure"/> needs.</summary>
    public static DynamicalSystem WithTangents(DynamicalSystem system, int exponents) =>
        Tangents.Extend(system, exponents);

    /// <summary>The exponents of each run; none for a run that failed.</summary>
    public static (Outcome Outcome, Exponent[] Exponents)[] Measure(
        Kernel kernel,
        IReadOnlyList<Run> runs,
        Supervision? supervision = null
    )
    {
        ITangents tangents = kernel.System.Tangents
            ?? throw new ArgumentException("The kernel has no tangent vectors.", nameof(kernel));
        using var machine = new Machine(kernel, runs, listener: null, supervision ?? new());
        var blocks = new GrowthBlocks(machine, runs, tangents.Growth);
        Outcome[] outcomes = machine.Run(blocks);
        return
        [
            .. outcomes.Select((outcome, lane) => (outcome, outcome.Failure is null ? blocks.ExponentsOf(lane) : [])),
        ];
    }

    /// <summary>Reads and clears the growth of the vectors at the end of the transient and of each block.</summary>
    private sealed class GrowthBlocks(Machine machine, IReadOnlyList<Run> runs, Term[] growth) : IObserver
    {
        private readonly List<Reading>[] readings = [.. runs.Select(_ => new List<Reading>())];

        public long FirstStop(int lane) => runs[lane].Transient;

        public long Visit(int lane, long stop)
        {
            machine.Orthonormalise(lane);
            readings[lane].Add(new Reading(stop, [.. growth.Select(log => machine.Memory[log, lane])]));
            foreach (Term log in growth)
            {
                machine.Memory[log, lane] = 0;
            }

            Run run = runs[lane];
            long blocks = Math.Min(Exponent.Blocks, run.Steps);
            return run.Transient + run.Steps * readings[lane].Count / blocks;
        }

        public Exponent[] ExponentsOf(int lane) => [.. growth.Select((_, vector) => ExponentOf(lane, vector))];

        private Exponent ExponentOf(int lane, int vector)
        {
            Clock clock = runs[lane].Inputs.Clock;
            var blocks = readings[lane]
                .Zip(readings[lane].Skip(1), (start, end) =>
                    (clock.TimeAt(end.Position - start.Position), end.Growth[vector])
                );
            return Exponent.OfBlocks([.. blocks]);
        }

        private readonly record struct Reading(long Position, double[] Growth);
    }
}
