using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Runtime;

/// <summary>
/// A system's right-hand sides f(x, p), and their derivative along any direction, as compiled functions of the state
/// and of some parameters. They need no trajectory, which is what a root finder, a continuation or an implicit method
/// asks for.
/// </summary>
/// <remarks>
/// The arguments are the elements of every variable, in the system's order, and then the parameters. The results are
/// the elements of the variables that have an equation. The time and the noise are 0. It belongs to one thread.
/// </remarks>
internal sealed class CompiledRates : IDisposable
{
    private readonly BatchState batch;
    private readonly Routine computeRates;
    private readonly Routine computeChanges;
    private readonly Buffer[] arguments;
    private readonly Buffer[] directions;
    private readonly Buffer[] results;

    /// <param name="point">Gives the parameters that are no arguments.</param>
    /// <param name="parameters">The names of the scalar inputs that become arguments.</param>
    public CompiledRates(DynamicalSystem system, IPointInputs point, IReadOnlyList<string> parameters)
    {
        Term[] symbols = [.. system.Variables.Select(variable => variable.Symbol), .. parameters.Select(AsArgument)];
        Term[] seeds = [.. symbols.Select(symbol => Term.Stored($"(direction) {symbol.Name}", symbol.Space))];
        Term[] targets = [.. system.Evolving.Select(v => Term.Stored($"(result) {v.Name}", v.Symbol.Space))];

        Dictionary<Term, Term> replacements = parameters.ToDictionary(
            name => Term.Input(name, Space.Scalar),
            AsArgument
        );
        foreach (Term timeOrNoise in Walk.Leaves(system.RightHandSides, Op.Stored).Except(symbols))
        {
            replacements[timeOrNoise] = 0.0;
        }

        Term[] rates = Walk.Substitute([.. system.RightHandSides], replacements);
        Term[] changes = Derivative.Along(rates, symbols.Zip(seeds).ToDictionary());

        var compiler = new RoutineCompiler(
            new VectorTarget(Lanes.Units, Points: 1, VectorTarget.WidestBits, new HashSet<string>())
        );
        List<Operation> rateOperations = compiler.ForAllLanes(targets.Zip(rates));
        List<Operation> changeOperations = compiler.ForAllLanes(targets.Zip(changes));
        compiler.Finish([.. symbols, .. seeds]);

        batch = new BatchState(compiler, system.Axes.Count, [point]);
        computeRates = new Routine(rateOperations, batch);
        computeChanges = new Routine(changeOperations, batch);
        arguments = [.. symbols.Select(symbol => compiler.Layout[symbol])];
        directions = [.. seeds.Select(seed => compiler.Layout[seed])];
        results = [.. targets.Select(target => compiler.Layout[target])];
    }

    public void Evaluate(ReadOnlySpan<double> at, Span<double> rates)
    {
        Write(arguments, at);
        Run(computeRates, rates);
    }

    /// <summary>The Jacobian times a direction. A unit vector gives one of its columns.</summary>
    public void Differentiate(ReadOnlySpan<double> at, ReadOnlySpan<double> direction, Span<double> changes)
    {
        Write(arguments, at);
        Write(directions, direction);
        Run(computeChanges, changes);
    }

    public void Dispose() => batch.Dispose();

    private static Term AsArgument(string parameter) => Term.Stored($"(argument) {parameter}", Space.Scalar);

    private void Write(Buffer[] buffers, ReadOnlySpan<double> values)
    {
        int next = 0;
        foreach (Buffer buffer in buffers)
        {
            for (long element = 0; element < buffer.Space.Size; element++)
            {
                batch.Memory[buffer, 0, element] = values[next++];
            }
        }
    }

    private void Run(Routine routine, Span<double> values)
    {
        routine.Run();
        if (batch.Failures[0] is { } failure)
        {
            throw failure;
        }

        int next = 0;
        foreach (Buffer buffer in results)
        {
            for (long element = 0; element < buffer.Space.Size; element++)
            {
                values[next++] = batch.Memory[buffer, 0, element];
            }
        }
    }
}
