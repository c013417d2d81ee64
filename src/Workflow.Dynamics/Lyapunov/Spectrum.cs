using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Running;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Lyapunov;

/// <summary>
/// The leading Lyapunov exponents, from the stretching of orthonormalised tangent vectors (Benettin's method). The vectors
/// settle during the transient. The error is that of the mean of 20 consecutive blocks of the run.
/// </summary>
public static class Spectrum
{
    /// <summary>How many exponents a system has.</summary>
    public static long Dimension(DynamicalSystem system) => system.Variables.Where(variable => !variable.IsHidden).Sum(variable => variable.Symbol.Space.Size);

    /// <summary>The system whose kernel <see cref="Measure"/> needs.</summary>
    public static DynamicalSystem WithTangents(DynamicalSystem system, int exponents) => Tangents.Extend(system, exponents);

    public static (Outcome Outcome, Exponent[] Exponents)[] Measure(Kernel kernel, IReadOnlyList<Run> runs, Supervision? supervision = null)
    {
        Term[] growth = kernel.System.Tangents?.Growth ?? throw new ArgumentException("The kernel has no tangent vectors.", nameof(kernel));
        using var machine = new Machine(kernel, [.. runs.Select(run => run.Inputs)], null, supervision ?? new());
        List<(long Step, double[] Growth)>[] marks = [.. runs.Select(_ => new List<(long, double[])>())];
        Outcome[] outcomes = Simulation.Drive(machine, runs, run => run.Transient, lane =>
        {
            machine.Orthonormalise(lane);
            marks[lane].Add((machine.Step, [.. growth.Select(log => machine.Memory[log, lane])]));
            Array.ForEach(growth, log => machine.Memory[log, lane] = 0);
            return runs[lane].Transient + runs[lane].Steps * marks[lane].Count / Math.Min(Exponent.Blocks, runs[lane].Steps);
        });

        return [.. outcomes.Select((outcome, lane) => (outcome, outcome.Failure is not null ? [] : growth
            .Select((_, k) => Exponent.OfBlocks([.. marks[lane].Zip(marks[lane].Skip(1), (a, b) => (runs[lane].Inputs.Clock.TimeAt(b.Step - a.Step), b.Growth[k]))]))
            .ToArray()))];
    }
}
