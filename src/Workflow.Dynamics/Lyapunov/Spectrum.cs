using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Running;
using Workflow.Dynamics.Terms;
using Workflow.Expressions.Diagnostics;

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
    // Ratios of the stretching of two vectors. At the first, the weaker keeps six digits; at the second, one.
    private const double LargestDisparity = 1e10;
    private const double Unresolved = 1e15;

    /// <summary>How many exponents a system has. With a delay, there is no end to them.</summary>
    public static long Dimension(DynamicalSystem system) =>
        system.Lags.Any()
            ? long.MaxValue
            : system.Variables.Where(variable => !variable.IsHidden).Sum(variable => variable.Symbol.Space.Size);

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
        supervision ??= new Supervision();
        Measurement[] results = MeasureOnce(kernel, runs, tangents.Interval, supervision);

        // Under strong contraction, a vector was lost in the rounding of another. Those points are done again.
        int[] lossy = [.. Enumerable.Range(0, runs.Count).Where(lane => results[lane].Disparity > LargestDisparity)];
        if (lossy.Length > 0 && tangents.Interval > 1)
        {
            Measurement[] again = MeasureOnce(
                kernel,
                [.. lossy.Select(lane => runs[lane])],
                interval: 1,
                supervision with
                {
                    Progress = null,
                }
            );
            foreach ((int lane, Measurement result) in lossy.Zip(again))
            {
                results[lane] = result;
            }
        }

        return [.. results.Select(result => (WithWarnings(result, kernel.System), result.Exponents))];
    }

    private static Measurement[] MeasureOnce(
        Kernel kernel,
        IReadOnlyList<Run> runs,
        int interval,
        Supervision supervision
    )
    {
        using var machine = new Machine(kernel, runs, listener: null, supervision, interval);
        var blocks = new GrowthBlocks(machine, runs, kernel.System.Tangents!);
        return [.. machine.Run(blocks).Select(blocks.ResultOf)];
    }

    private static Outcome WithWarnings(Measurement result, DynamicalSystem system)
    {
        if (result.Slides > 0)
        {
            return result.Outcome.Warned(
                Topic.Exponent,
                "the orbit slides along a switch in its rates at "
                    + $"{Wording.Count((long)result.Slides, "crossing")}, where it has no tangent map, "
                    + "so the exponents are not right. Smooth the switch, as with tanh"
            );
        }

        if (result.Exponents.Length > 0 && HasGatedNoise(system))
        {
            return result.Outcome.Warned(
                Topic.Exponent,
                "a refractory period or a switch turns white noise on and off. A neighbouring orbit then "
                    + "misses another piece of it, so there is no tangent map, and the exponents are not right. "
                    + "Let the noise drive a variable that is not held, such as a synaptic current"
            );
        }

        // A reset may collapse a direction for good, which is no fault of the rounding.
        bool isLost = result.Disparity > Unresolved && !system.HasResets && double.IsFinite(result.Exponents[^1].Value);
        return isLost
            ? result.Outcome.Warned(
                Topic.Exponent,
                "one step contracts a direction beyond the rounding of the others, "
                    + $"so lambda{result.Exponents.Length} is only an upper bound. "
                    + "Ask for fewer exponents, or in a flow take a smaller dt"
            )
            : result.Outcome;
    }

    private static bool HasGatedNoise(DynamicalSystem system)
    {
        Term[] gates =
        [
            .. system.Variables.Where(variable => !variable.HasTangent).Select(variable => variable.Symbol),
        ];
        return gates.Length > 0
            && system.RightHandSides.SelectMany(Draws.NoiseGains).Any(gain => gain.StoredValues().Overlaps(gates));
    }

    private sealed record Measurement(Outcome Outcome, Exponent[] Exponents, double Disparity, double Slides);

    /// <summary>Reads and clears the growth of the vectors at the end of the transient and of each block.</summary>
    private sealed class GrowthBlocks(Machine machine, IReadOnlyList<Run> runs, ITangents tangents) : IObserver
    {
        private readonly Term[] growth = tangents.Growth;
        private readonly (double Disparity, double Slides)[] troubles = new (double, double)[runs.Count];
        private readonly List<Reading>[] readings = [.. runs.Select(_ => new List<Reading>())];

        public bool ChangesState => true;

        public double FirstStop(int point) => runs[point].Observed.Start;

        public double Visit(int point, int lane, double stop)
        {
            bool isFirst = readings[point].Count == 0;
            if (isFirst)
            {
                ClearPassingComponents(lane);
            }

            machine.Orthonormalise(lane);
            readings[point].Add(new Reading(stop, [.. growth.Select(log => machine.Memory[log, lane])]));
            foreach (Term log in growth)
            {
                machine.Memory[log, lane] = 0;
            }

            troubles[point] = (Tally(tangents.Disparity, lane, isFirst), Tally(Switches.Slides, lane, isFirst));
            return EndOfBlock(runs[point], readings[point].Count);
        }

        private static double EndOfBlock(Run run, int block)
        {
            if (run.Times is { } times)
            {
                return block == Exponent.Blocks
                    ? run.Observed.End
                    : times.Transient + times.Duration * block / Exponent.Blocks;
            }

            long steps = run.Steps * block / Math.Min(Exponent.Blocks, run.Steps);
            return run.Transient + steps;
        }

        public Measurement ResultOf(Outcome outcome, int lane)
        {
            if (outcome.Failure is not null)
            {
                return new Measurement(outcome, [], 0, 0);
            }

            Exponent[] exponents = [.. growth.Select((_, vector) => ExponentOf(lane, vector))];
            return new Measurement(outcome, exponents, troubles[lane].Disparity, troubles[lane].Slides);
        }

        /// <summary>A stored value, which starts again from 0 at the end of the transient.</summary>
        private double Tally(Term stored, int lane, bool isFirst)
        {
            if (!machine.Memory.Layout.Has(stored))
            {
                return 0;
            }

            if (isFirst)
            {
                machine.Memory[stored, lane] = 0;
            }

            return machine.Memory[stored, lane];
        }

        private void ClearPassingComponents(int lane)
        {
            foreach (Term component in tangents.Passing)
            {
                for (long element = 0; element < component.Space.Size; element++)
                {
                    machine.Memory[component, lane, element] = 0;
                }
            }
        }

        private Exponent ExponentOf(int lane, int vector)
        {
            Clock clock = runs[lane].Inputs.Clock;
            var blocks = readings[lane]
                .Zip(readings[lane].Skip(1), (start, end) =>
                    (clock.TimeAt(end.Position - start.Position), end.Growth[vector])
                );
            return Exponent.OfBlocks([.. blocks]);
        }

        private readonly record struct Reading(double Position, double[] Growth);
    }
}
