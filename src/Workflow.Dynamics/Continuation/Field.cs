using System.Runtime.CompilerServices;
using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Linear;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Runtime;
using Workflow.Dynamics.Terms;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Continuation;

/// <summary>A parameter that is varied, and its range.</summary>
internal sealed record Varied(string Name, double Low, double High)
{
    public double At(double share) => Low + share * (High - Low);
}

/// <summary>
/// A system's right-hand sides and their exact Jacobian, compiled for many places at once. A place has the elements of
/// the variables, each over its scale, and then the varied parameters, each from 0 to 1 over its range. A forced flow
/// has its phase, in periods, as a last variable. It belongs to one thread.
/// </summary>
internal sealed unsafe class Field : IDisposable
{
    private static readonly Term Phase = Term.Stored("(phase)", Space.Scalar);

    private readonly BatchState batch;
    private readonly Routine findRates;
    private readonly Routine findProducts;
    private readonly Dictionary<Term, Term> replacements;
    private readonly Dictionary<Term, Term> directions;
    private readonly Func<double>[] observables;
    private readonly (long[] Arguments, long[] Seeds, long[] Results) places;

    /// <summary>Sets of columns that share no row, each with its entries.</summary>
    private readonly (int[] Columns, (int Row, int Column)[] Entries)[] colours;

    /// <param name="period">Of the forcing; null if there is none.</param>
    public Field(DynamicalSystem system, IPointInputs point, Varied[] varied, Term? period)
    {
        System = system;
        Varied = varied;
        IsForced = period is not null;
        Variables = [.. system.Evolving.Where(variable => variable.HasTangent)];
        Term[] state = [.. Variables.Select(variable => variable.Symbol), .. IsForced ? [Phase] : Array.Empty<Term>()];
        Term[] symbols =
        [
            .. state,
            .. varied.Select(parameter => Term.Stored($"(varied) {parameter.Name}", Space.Scalar)),
        ];
        replacements = varied
            .Select((parameter, n) => (Term.Input(parameter.Name, Space.Scalar), symbols[state.Length + n]))
            .ToDictionary();
        replacements[Clock.Position] = period is null ? 0.0 : Phase * period.Substitute(replacements);
        directions = symbols.ToDictionary(
            symbol => symbol,
            symbol => Term.Stored($"(direction) {symbol.Name}", symbol.Space)
        );

        Term[] rates =
        [
            .. Variables.Select(variable => Local(variable.Law!)),
            .. period is null ? Array.Empty<Term>() : [1.0 / Local(period)],
        ];
        Term[] products = Derivative.Along(rates, directions);
        Term[] results = [.. state.Select(symbol => Term.Stored($"(result) {symbol.Name}", symbol.Space))];
        Size = (int)state.Sum(symbol => symbol.Space.Size);
        bool isScalar = Walk.PostOrder(rates).All(term => term.Space.IsScalar);
        int lanes = isScalar ? VectorTarget.MostPoints : Layout.VectorLength;
        var compiler = new RoutineCompiler(
            new VectorTarget(Lanes.Points, lanes, VectorTarget.WidestBits, new HashSet<string>())
        );
        List<Operation> ofRates = compiler.ForAllLanes(results.Zip(rates));
        List<Operation> ofProducts = compiler.ForAllLanes(results.Zip(products));
        compiler.Finish([.. symbols, .. directions.Values, .. system.Variables.Select(variable => variable.Symbol)]);

        batch = new BatchState(compiler, system.Axes.Count, [.. Enumerable.Repeat(point, lanes)]);
        findRates = new Routine(ofRates, batch);
        findProducts = new Routine(ofProducts, batch);
        long[] PlacesOf(IEnumerable<Term> stored) =>
            [
                .. stored
                    .Select(term => compiler.Layout[term])
                    .SelectMany(buffer =>
                        Enumerable.Range(0, (int)buffer.Space.Size).Select(element => buffer.OffsetOf(element))
                    ),
            ];
        places = (PlacesOf(symbols), PlacesOf(symbols.Select(symbol => directions[symbol])), PlacesOf(results));
        Scales = [.. Enumerable.Repeat(1.0, Size)];
        observables = [.. system.Observables.Select(quantity => batch.Interpreter.Prepare(Local(quantity.Value)))];
        foreach (Variable mode in Modes)
        {
            batch.Initialise(mode.Symbol, mode.Initial);
        }

        int[][] rows = Sparsity.Of(products, [.. state.Select(symbol => directions[symbol])], batch.Interpreter)
            ?? [.. Scales.Select(_ => Enumerable.Range(0, Size).ToArray())];
        int[] colourOf = Sparsity.Colours(rows);
        var entries = rows.SelectMany((columns, row) => columns.Select(column => (Row: row, Column: column)))
            .GroupBy(entry => colourOf[entry.Column])
            .Select(group => group.ToArray())
            .Concat(varied.Select((_, n) => rows.Select((_, row) => (Row: row, Column: Size + n)).ToArray()));
        colours = [.. entries.Select(group => (group.Select(entry => entry.Column).Distinct().ToArray(), group))];
    }

    public DynamicalSystem System { get; }

    public Variable[] Variables { get; }

    public Varied[] Varied { get; }

    public bool IsForced { get; }

    public bool IsMap => System.IsMap;

    /// <summary>The elements of the variables, with the phase.</summary>
    public int Size { get; }

    /// <summary>Without the phase.</summary>
    public int Unknowns => IsForced ? Size - 1 : Size;

    public double[] Scales { get; set; }

    /// <summary>The variables that only events change. They have their initial values, until they are set.</summary>
    public IEnumerable<Variable> Modes => System.Variables.Where(variable => variable.Law is null);

    public void SetModes(double[] values)
    {
        int next = 0;
        foreach (Buffer buffer in Modes.Select(mode => batch.Memory.Layout[mode.Symbol]))
        {
            for (long element = 0; element < buffer.Space.Size; element++, next++)
            {
                for (int lane = 0; lane < batch.Count; lane++)
                {
                    batch.Memory[buffer, lane, element] = values[next];
                }
            }
        }
    }

    /// <summary>For each row, its derivatives by the whole place, and last its value.</summary>
    public double[][] At(double[] place) => At([place])[0];

    /// <inheritdoc cref="At(double[])"/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[][][] At(double[][] many)
    {
        var found = new double[many.Length][][];
        for (int first = 0; first < many.Length; first += batch.Count)
        {
            int lanes = Math.Min(batch.Count, many.Length - first);
            for (int lane = 0; lane < lanes; lane++)
            {
                Write(many[first + lane], lane);
                found[first + lane] = Dense.Zeros(Size, Size + Varied.Length + 1);
            }

            findRates.Run(0, lanes);
            for (int lane = 0; lane < lanes; lane++)
            {
                for (int row = 0; row < Size; row++)
                {
                    found[first + lane][row][^1] = batch.Memory.Lane(lane)[places.Results[row]] / Scales[row];
                }
            }

            foreach ((int[] columns, (int Row, int Column)[] entries) in colours)
            {
                Seed(columns, lanes, on: true);
                findProducts.Run(0, lanes);
                Seed(columns, lanes, on: false);
                for (int lane = 0; lane < lanes; lane++)
                {
                    double* memory = batch.Memory.Lane(lane);
                    foreach ((int row, int column) in entries)
                    {
                        found[first + lane][row][column] = memory[places.Results[row]] / Scales[row];
                    }
                }
            }
        }

        return batch.Failures[0] is { } failure ? throw failure : found;
    }

    /// <summary>Prepares a term of the system to be read at any place: its derivatives, and last its value.</summary>
    public Func<double[], double[]> Differentiated(Term scalar)
    {
        Func<double> value = batch.Interpreter.Prepare(Local(scalar));
        Func<double> change = batch.Interpreter.Prepare(Derivative.Along(Local(scalar), directions));
        double Along(int column)
        {
            Seed([column], lanes: 1, on: true);
            double slope = change();
            Seed([column], lanes: 1, on: false);
            return slope;
        }

        return place =>
        {
            Write(place, lane: 0);
            return [.. Enumerable.Range(0, place.Length).Select(Along), value()];
        };
    }

    /// <summary>One of the system's observables, at a place.</summary>
    public double Observe(int quantity, double[] place)
    {
        Write(place, lane: 0);
        return observables[quantity]();
    }

    /// <summary>Prepares a mask of the system, to tell whether it is set for any element at a place.</summary>
    public Func<double[], bool> Anywhere(Term mask)
    {
        Term local = Local(mask);
        return place =>
        {
            Write(place, lane: 0);
            return Enumerable
                .Range(0, (int)local.Space.Size)
                .Any(element => batch.Interpreter.Evaluate(local, local.Space, element) != 0);
        };
    }

    public double[] Unscaled(ReadOnlySpan<double> place) =>
        [.. place[..Unknowns].ToArray().Zip(Scales, (value, scale) => value * scale)];

    public void Dispose() => batch.Dispose();

    private Term Local(Term term) => term.Substitute(replacements);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Write(double[] place, int lane)
    {
        double* memory = batch.Memory.Lane(lane);
        for (int n = 0; n < places.Arguments.Length; n++)
        {
            memory[places.Arguments[n]] = n < Size ? place[n] * Scales[n] : Varied[n - Size].At(place[n]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Seed(int[] columns, int lanes, bool on)
    {
        foreach (int column in columns)
        {
            double seed = column < Size ? Scales[column] : Varied[column - Size].High - Varied[column - Size].Low;
            for (int lane = 0; lane < lanes; lane++)
            {
                batch.Memory.Lane(lane)[places.Seeds[column]] = on ? seed : 0;
            }
        }
    }
}
