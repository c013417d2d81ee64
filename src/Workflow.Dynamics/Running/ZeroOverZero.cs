using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Running;

/// <summary>
/// Finds out whether a point turned into NaN because a division in its rates was 0/0, as the gates of Hodgkin and
/// Huxley are at one voltage. The point is run again, to just before its last step.
/// </summary>
internal sealed class ZeroOverZero(Kernel kernel, Machine machine, long position) : IObserver
{
    private Quotient? found;

    /// <summary>The cause and its remedy, or null if that was not the cause.</summary>
    public static string? Explain(Kernel kernel, Run run, long failedStep, CancellationToken cancellation)
    {
        if (!kernel.System.Quotients.Any(quotient => failedStep == 1 || !quotient.Denominator.IsConstant))
        {
            return null;
        }

        Run before = run with { Transient = 0, Steps = failedStep - 1 };
        using var machine = new Machine(kernel, [before], listener: null, new Supervision(Cancellation: cancellation));
        var search = new ZeroOverZero(kernel, machine, before.End);
        machine.Run(search);
        return search.found?.Explanation;
    }

    public double FirstStop(int point) => position;

    public double Visit(int point, int lane, double stop)
    {
        found = kernel.System.Quotients.FirstOrDefault(quotient =>
            AtEachStage(quotient)
                .Any(parts =>
                    (quotient with { Numerator = parts[0], Denominator = parts[1] }).IsZeroOverZero(
                        machine.InterpreterOf(lane),
                        _ => true
                    )
                )
        );
        return stop;
    }

    /// <summary>In a network only the first stage, since the interpreter would nest its sums.</summary>
    private IEnumerable<Term[]> AtEachStage(Quotient quotient)
    {
        Term[] parts = [quotient.Numerator, quotient.Denominator];
        DynamicalSystem system = kernel.System;
        if (!parts.SelectMany(part => part.StoredValues()).All(machine.Memory.Layout.Has))
        {
            return [];
        }

        if (system.IsMap || system.Axes.Count > 0)
        {
            return [parts];
        }

        Term[] state = [.. system.Evolving.Select(variable => variable.Symbol)];
        List<Term[]> stages = kernel
            .Options.Method.Step(state, [.. system.RightHandSides, .. parts], state, Clock.Position, 1.0)
            .Slopes;
        return stages.Select(values => values[state.Length..]);
    }
}
