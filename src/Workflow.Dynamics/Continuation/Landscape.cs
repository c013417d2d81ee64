using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Linear;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Running;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;

namespace Workflow.Dynamics.Continuation;

/// <summary>
/// A system at one point, made ready for continuation: its field, the scales of its variables, and some simulated
/// orbits.
/// </summary>
internal sealed class Landscape : IDisposable
{
    private readonly PointInputs point;
    private readonly Term? period;
    private readonly Dictionary<string, (double Low, double High)> within;
    private readonly Kernel? kernel;
    private Field? switching;

    /// <param name="system">Without noise, and for a flow with a solver that chooses its steps.</param>
    /// <param name="within">By name, the ranges of some variables.</param>
    /// <param name="shares">The values of the parameters at which to simulate.</param>
    /// <exception cref="PointFailedException">If the time enters in a way that has no period.</exception>
    public Landscape(
        DynamicalSystem system,
        PointInputs point,
        Varied[] varied,
        Dictionary<string, (double Low, double High)> within,
        IEnumerable<double[]> shares,
        CancellationToken cancellation
    )
    {
        this.point = point;
        this.within = within;
        Cancellation = cancellation;
        var constants = new Interpreter(
            system.Axes.Count,
            [point.WithNumbers(varied.Select(parameter => (parameter.Name, parameter.At(0.618))))],
            storage: null
        );
        period = Forcing.IsIn(system) && !system.IsMap ? Forcing.PeriodOf(system, constants.Evaluate) : null;
        if (Forcing.IsIn(system) && period is null)
        {
            throw new PointFailedException(
                "the model depends on t, and is no flow with one period. Set that input to 0 or to a constant, "
                    + "or write it with sin, cos or mod"
            );
        }

        Field = new Field(system, point, varied, period);
        Variable Started(Variable variable) =>
            Field.Variables.Contains(variable)
                ? variable with
                {
                    Initial = Term.Input($"(start) {variable.Name}", variable.Symbol.Space),
                }
                : variable;
        kernel = system.IsMap
            ? null
            : new Kernel(
                system with
                {
                    Variables = [.. system.Variables.Select(Started)],
                },
                new KernelOptions(Method.Rk4)
                {
                    Lanes = Field.Size > 8 ? Lanes.Units : Kernel.BestLanes(system, 8),
                    Points = 8,
                }
            );

        Trajectories = Explore([
            .. shares.SelectMany(parameters =>
                Enumerable
                    .Range(0, Field.Size > 50 ? 1 : 3)
                    .Select(attempt => (parameters, StartAt(parameters, attempt)))
            ),
        ]);
        Box =
        [
            .. Field.Variables.SelectMany(variable =>
                Enumerable.Repeat(RangeOf(variable), (int)variable.Symbol.Space.Size)
            ),
        ];
        Field.Scales = [.. Box.Select(side => side.High - side.Low), .. period is null ? Array.Empty<double>() : [1]];
    }

    public Field Field { get; }

    /// <summary>The field whose jumps in the rates are events too, and whose modes can be set.</summary>
    public Field Switching =>
        switching ??= new Field(
            kernel!.System with
            {
                Variables = [.. kernel.System.Variables.Select(variable => variable with { Initial = 0.0 })],
            },
            point,
            Field.Varied,
            period
        )
        {
            Scales = Field.Scales,
        };

    public Trajectory[] Trajectories { get; }

    public CancellationToken Cancellation { get; }

    /// <summary>For each unknown, the range that was given, or else that which the orbits cover.</summary>
    private (double Low, double High)[] Box { get; }

    /// <summary>Above 0 where a solution lies outside the ranges that were given. A cycle counts by its mean.</summary>
    public double Excess(Solution solution)
    {
        double[] state = Field.Unscaled(solution.Mean);
        return Given()
            .Select(n => Math.Max(Box[n].Low - state[n], state[n] - Box[n].High) / Field.Scales[n])
            .Concat(solution.Parameters.Select(share => Math.Max(-share, share - 1)))
            .DefaultIfEmpty(-1)
            .Max();
    }

    public double[] Scaled(double[] state) => [.. state.Zip(Field.Scales, (value, scale) => value / scale)];

    /// <summary>Where no range was given, it looks further than the orbits went.</summary>
    public (List<double[]> Places, bool IsIncomplete) FindEquilibria(double[] parameters, int starts)
    {
        HashSet<int> given = [.. Given()];
        (double, double) Side((double Low, double High) side, int n) =>
            (
                side.Low / Field.Scales[n] - (given.Contains(n) ? 0 : 0.3),
                side.High / Field.Scales[n] + (given.Contains(n) ? 0 : 0.3)
            );
        IEnumerable<double[]> hints = Trajectories
            .Where(orbit => orbit.Samples.Count > 0)
            .OrderBy(orbit => Dense.Distance(orbit.Parameters, parameters))
            .Take(3)
            .SelectMany(orbit => new[] { orbit.Samples[^1].State, orbit.Samples[0].State });

        // A start costs by the cube of the size.
        int affordable = (int)Math.Clamp(starts * 1e3 / (1e3 + Function.Pow.Of(Field.Size, 2.2)), 2, starts);
        return EquilibriumSearch.Run(
            Field,
            parameters,
            [.. Box.Select(Side)],
            hints.Select(Scaled).Append(new double[Field.Size]),
            affordable,
            Cancellation
        );
    }

    public void Dispose()
    {
        Field.Dispose();
        switching?.Dispose();
    }

    private IEnumerable<int> Given() =>
        Field
            .Variables.SelectMany(variable => Enumerable.Repeat(variable.Name, (int)variable.Symbol.Space.Size))
            .Index()
            .Where(unknown => within.ContainsKey(unknown.Item))
            .Select(unknown => unknown.Index);

    private PointInputs InputsAt(double[] parameters) =>
        point.WithNumbers(Field.Varied.Zip(parameters, (parameter, share) => (parameter.Name, parameter.At(share))));

    /// <summary>The model's own start; then others in the ranges given, or around that one.</summary>
    private double[] StartAt(double[] parameters, int attempt)
    {
        var interpreter = new Interpreter(Field.System.Axes.Count, [InputsAt(parameters)], storage: null);
        var random = new RandomSequence(UInt128.Zero, (long)(1e6 * parameters.Sum()) + attempt);
        double Of(Variable variable, int element)
        {
            double own = interpreter.Evaluate(variable.Initial, variable.Symbol.Space, element);
            double share = random.Next();
            if (attempt > 0 && within.TryGetValue(variable.Name, out var range))
            {
                return range.Low + share * (range.High - range.Low);
            }

            return own
                + (
                    attempt == 0
                        ? 0
                        : Math.Abs(own) * (share - 0.5) * attempt + (own == 0 ? 0.1 * share * attempt * attempt : 0)
                );
        }

        return
        [
            .. Field.Variables.SelectMany(variable =>
                Enumerable.Range(0, (int)variable.Symbol.Space.Size).Select(element => Of(variable, element))
            ),
        ];
    }

    private Trajectory[] Explore((double[] Parameters, double[] State)[] starts)
    {
        Trajectory[] orbits = [.. starts.Select(start => new Trajectory(start.Parameters))];
        if (kernel is null)
        {
            Iterate(orbits, [.. starts.Select(start => start.State)]);
            return orbits;
        }

        PointInputs InputsOf(int n)
        {
            int first = 0;
            Dictionary<string, Func<long, double>> arrays = [];
            foreach (Variable variable in Field.Variables)
            {
                int offset = first;
                arrays[$"(start) {variable.Name}"] = element => starts[n].State[offset + element];
                first += (int)variable.Symbol.Space.Size;
            }

            return InputsAt(starts[n].Parameters).With(arrays);
        }

        foreach (int[] batch in Enumerable.Range(0, starts.Length).Chunk(kernel.LanesPerMachine))
        {
            new Explorer(kernel, [.. batch.Select(n => orbits[n])], Field.Size > 50 ? 1500 : 8000).Run(
                batch.Select(InputsOf),
                Cancellation
            );
        }

        return orbits;
    }

    private void Iterate(Trajectory[] orbits, double[][] states)
    {
        const int Steps = 600;
        for (int step = 0; step < Steps; step++)
        {
            for (int n = 0; n < orbits.Length && (step == 0 || step >= Steps - 40); n++)
            {
                if (Dense.Largest(states[n]) < 1e12)
                {
                    orbits[n].Samples.Add((step, states[n]));
                }
            }

            states = Array.ConvertAll(
                Field.At([.. states.Zip(orbits, (state, orbit) => (double[])[.. state, .. orbit.Parameters])]),
                rows => Array.ConvertAll(rows, row => row[^1])
            );
        }
    }

    private (double Low, double High) RangeOf(Variable variable)
    {
        if (within.TryGetValue(variable.Name, out var given))
        {
            return given;
        }

        int first = (int)Field.Variables.TakeWhile(other => other != variable).Sum(other => other.Symbol.Space.Size);
        (double low, double high) = (double.PositiveInfinity, double.NegativeInfinity);
        foreach (Trajectory orbit in Trajectories)
        {
            // An orbit that drifts off for ever counts by its start alone.
            bool escapes =
                orbit.Samples.Count > 0
                && Dense.Largest(orbit.Samples[^1].State) > 1e7 * (1 + Dense.Largest(orbit.Samples[0].State));
            foreach ((_, double[] state) in orbit.Samples.Take(escapes ? 1 : int.MaxValue))
            {
                foreach (double value in state.AsSpan(first, (int)variable.Symbol.Space.Size))
                {
                    low = Math.Min(low, value);
                    high = Math.Max(high, value);
                }
            }
        }

        double least = low < high ? 0.05 * Math.Max(-low, high) : 1;
        double middle = low <= high ? (low + high) / 2 : 0;
        return high - low >= least ? (low, high) : (middle - least / 2, middle + least / 2);
    }
}
