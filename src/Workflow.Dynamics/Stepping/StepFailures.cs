using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Runtime;
using Workflow.Dynamics.Terms;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Dynamics.Stepping;

/// <summary>Tells why a lane with adaptive steps cannot go on, and stops it.</summary>
internal sealed class StepFailures(Kernel kernel, BatchState batch)
{
    /// <summary>Enough for a rate to grow by hundreds of factors of e.</summary>
    private const int MostInstants = 10_000;

    /// <summary>A rate that needs this is still far from overflow.</summary>
    private const double ShortestInstant = 1e-140;

    private readonly bool hasResets = kernel.System.Events.Any(e => e.Schedule is null && e.Actions.Count > 0);
    private readonly long mostStalls = 1000 + 4 * kernel.System.Events.Sum(e => e.Space.Size);
    private readonly bool hasSwitches = kernel.Layout.Has(Switches.Slides);

    /// <summary>For each lane, how many events in a row have acted with next to no time between them.</summary>
    private readonly long[] stalls = new long[batch.Count];
    private readonly double[] lastActions = new double[batch.Count];

    /// <summary>Some roundings of the position.</summary>
    public static double ShortestStep(double position) => 1e-15 * position + 1e-290;

    /// <summary>
    /// Whether a lane's step has shrunk to nothing. Where a reset may end a blow-up, as it ends the spike of an
    /// exponential integrate-and-fire neuron, the state goes on for a while in steps that the time cannot show.
    /// </summary>
    public bool HasVanished(AdaptiveLane state)
    {
        bool mayBeReset = hasResets && state.Fault is null && state.Instants < MostInstants;
        return state.Length < ShortestStep(state.Position) && !(mayBeReset && state.Length >= ShortestInstant);
    }

    public void Begin(int lane)
    {
        stalls[lane] = 0;
        lastActions[lane] = 0;
        if (batch.Lookups.TakeFault(lane) is { } fault)
        {
            batch.Stop(lane, new PointFailedException(fault));
        }
        else if (NotFinite.Find(kernel.Adaptive!.Variables, batch.Memory, lane) is { } finding)
        {
            Diverge(lane, $"{finding} at t = 0. Check its initial value");
        }
    }

    public void AfterAction(int lane, double position)
    {
        stalls[lane] = position - lastActions[lane] <= 1e-11 * position ? stalls[lane] + 1 : 0;
        lastActions[lane] = position;
        if (hasSwitches && batch.Memory[Switches.Slides, lane] > 0)
        {
            batch.Stop(
                lane,
                new PointFailedException(
                    $"from t = {Numbers.Format(position, 6)} the orbit slides along a switch in its rates, "
                        + "which no step can follow. "
                        + "Smooth the switch, as with tanh, or give the stage a dt"
                )
            );
        }
        else if (stalls[lane] > mostStalls)
        {
            batch.Stop(
                lane,
                new PointFailedException(
                    $"events fire without end at t = {Numbers.Format(position, 6)}. "
                        + "Let their actions take the state clear of the threshold, or give them a dead_time"
                )
            );
        }
    }

    public void TooDense(int lane)
    {
        const string Cause = "the Jacobian is too large and dense for the stiff method";
        if (kernel.System.Solver == Solver.Stiff)
        {
            batch.Stop(lane, new PointFailedException($"{Cause}. Write 'method: adaptive'"));
        }
        else
        {
            batch.Warn(
                lane,
                Topic.Cost,
                $"the model is stiff, but {Cause}, so its steps stay short. Write 'method: adaptive' to accept that"
            );
        }
    }

    /// <summary>The step has shrunk to nothing, or a lookup has failed for good.</summary>
    public void Underflow(int lane, AdaptiveLane state)
    {
        if (state.Fault is { } fault)
        {
            batch.Stop(lane, new PointFailedException(fault));
            return;
        }

        string time = Numbers.Format(state.Position, 6);
        (Variable variable, long element, double error) = Worst(lane);
        string name = variable.Symbol.Space.Describe(variable.Name, element);
        string value = Numbers.Format(batch.Memory[variable.Symbol, lane, element], 3);
        batch.Interpreter.Lane = lane;
        batch.SetLanePosition(lane, state.Position);
        string? zeroOverZero = kernel
            .System.Quotients.FirstOrDefault(quotient => quotient.IsZeroOverZero(batch.Interpreter, kernel.Layout.Has))
            ?.Explanation;
        string cause = double.IsNaN(error)
            ? $"its rate is not a number there. {zeroOverZero ?? "Check its equation and the parameters"}"
            : "it blows up, or its rate has a pole there. Check its equation and the parameters";
        Diverge(lane, $"the step shrank to nothing at t = {time}, where {name} is {value}: {cause}");
    }

    private void Diverge(int lane, string message) =>
        batch.Stop(lane, new PointFailedException($"diverged: {message}", diverged: true));

    /// <summary>
    /// The element with the largest error, a NaN before any. NaN spreads, so of several it is one whose rate can make
    /// it.
    /// </summary>
    private (Variable Variable, long Element, double Error) Worst(int lane)
    {
        AdaptiveRoutines routines = kernel.Adaptive!;
        (Variable, long, double) worst = (routines.Variables[0], 0, 0);
        double highest = -1;
        foreach ((Variable variable, Term errors) in routines.Variables.Zip(routines.Errors))
        {
            bool hasDomain = Walk.PostOrder([variable.Law!])
                .Any(term =>
                    !term.IsConstant
                    && (
                        term.IsCallOf(Function.Sqrt, Function.Log, Function.Pow, Function.Asin, Function.Acos)
                        || (term.Op == Op.Divide && !term.Args[1].IsConstant)
                    )
                );
            double rankOfNaN = hasDomain ? double.PositiveInfinity : double.MaxValue;
            for (long element = 0; element < errors.Space.Size; element++)
            {
                double error = Math.Abs(batch.Memory[errors, lane, element]);
                double rank = double.IsNaN(error) ? rankOfNaN : Math.Min(error, 1e300);

                if (rank > highest)
                {
                    highest = rank;
                    worst = (variable, element, error);
                }
            }
        }

        return worst;
    }
}
