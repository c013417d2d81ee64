using Workflow.Dynamics.Continuation;
using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Running;
using Workflow.Dynamics.Terms;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Stages.Models;

/// <summary>
/// What the kinds that solve for equilibria and cycles share: the model without its noise, the ranges, and the rows of
/// a state.
/// </summary>
internal sealed class SteadyModel : IModelComputation
{
    public static readonly Setting Within = new(
        "within",
        Shape.Map(Shape.Range),
        "Ranges of variables, as in `{V: [-100, 60]}`. A variable without one is looked for around its simulated "
            + "orbits."
    );

    public static readonly Setting Quantities = new(
        "quantities",
        ObservableSettings.Shape,
        "Quantities to list like the variables, as in `[Isyn]` or `{eeg: y1 - y2}`."
    )
    {
        Keyed = false,
    };

    /// <summary>Stands in for a kind that varies no parameter.</summary>
    public static readonly Varied Nothing = new("(nothing)", 0, 1);

    private readonly StageDraft draft;
    private readonly ValueText[] quantities;
    private readonly Dictionary<string, Func<SweepPoint, (double Low, double High)>> within;

    private SteadyModel(StageDraft draft, ModelPoints points)
    {
        this.draft = draft;
        Points = points;
        Variables = [.. points.First.System.Evolving.Where(variable => !variable.IsHidden)];
        within = Ranges(Within, [.. Variables.Select(variable => variable.Name)], "variables with an equation");
        quantities = ObservableSettings.Read(draft.Settings[Quantities]);
        Refuse(points.First.System);
    }

    public ModelPoints Points { get; }

    /// <summary>With the sizes of the first point.</summary>
    public Variable[] Variables { get; }

    public IEnumerable<string> QuantityNames => quantities.Select(quantity => quantity.Target.Text);

    public IReadOnlyList<Output> Outputs { get; private set; } = [];

    /// <summary>Variables with fewer indices are repeated over the others.</summary>
    public IEnumerable<Column> IndexColumns =>
        SpaceOf(Variables).Axes.Select(axis => new Column(axis.Name, Role.Index, ColumnType.Integer));

    public static SteadyModel? Plan(StageDraft draft) =>
        ModelPoints.Plan(draft, Solver.Automatic) is { } points ? new SteadyModel(draft, points) : null;

    public static Column Count(string name, Role role = Role.Value) => new(name, role, ColumnType.Integer);

    public static void Add(TableWriter table, IEnumerable<object?> cells)
    {
        object?[] all = [.. cells];
        var row = new Row(all.Length);
        foreach ((int column, object? cell) in all.Index())
        {
            row.Texts[column] = cell as string;
            row.Numbers[column] = cell switch
            {
                double number => number,
                int count => count,
                bool flag => flag ? 1 : 0,
                _ => double.NaN,
            };
        }

        table.Add(row);
    }

    /// <summary>For each combination of the indices: their values, and which unknown each variable is there.</summary>
    public static IEnumerable<(object?[] Indices, int[] Unknowns)> Units(Field field)
    {
        Space space = SpaceOf(field.Variables);
        var indices = new int[field.System.Axes.Count];
        for (long element = 0; element < space.Size; element++)
        {
            space.Locate(element, indices);
            yield return (
                [.. space.Axes.Select(axis => (object?)indices[axis.Order])],
                [
                    .. field.Variables.Select(
                        (variable, n) =>
                            (int)(
                                field.Variables.Take(n).Sum(before => before.Symbol.Space.Size)
                                + variable.Symbol.Space.ElementAt(indices)
                            )
                    ),
                ]
            );
        }
    }

    /// <summary>A setting that maps names to ranges.</summary>
    public Dictionary<string, Func<SweepPoint, (double Low, double High)>> Ranges(
        Setting setting,
        string[] names,
        string what
    )
    {
        Dictionary<string, Func<SweepPoint, (double, double)>> ranges = [];
        foreach (Entry entry in draft.Settings.Entries(setting))
        {
            if (!names.Contains(entry.Key.Text))
            {
                draft.Mistakes.Add(
                    entry.Key.Place,
                    $"'{entry.Key}' is not one of the model's {what}",
                    Wording.Suggest(entry.Key.Text, names, what)
                );
            }
            else if (
                draft.Range(
                    new Setting(entry.Key.Text, Shape.Range, ""),
                    new Section((Mapping)draft.Settings[setting]!)
                ) is
                { } range
            )
            {
                ranges[entry.Key.Text] = range;
            }
        }

        return ranges;
    }

    public DynamicalSystem SystemFor(SizedModel model) =>
        WithoutNoise(model.System) with
        {
            Observables = [.. quantities.Select(quantity => Observe(model, quantity)).OfType<Observable>()],
        };

    public IEnumerable<Ingredient> Ingredients(DynamicalSystem system) =>
        quantities.Length == 0
            ? []
            : [new Ingredient(Quantities.Name, ObservableSettings.Describe(system.Observables))];

    public Work WorkFor(Output[] outputs, Action<Job> compute)
    {
        Outputs = outputs;
        foreach (
            string name in outputs
                .SelectMany(output => output.Schema!.Names.CountBy(name => name))
                .Where(uses => uses.Value > 1)
                .Select(uses => uses.Key)
                .Distinct()
        )
        {
            draft.Mistakes.Add(
                draft.Name.Place,
                $"two columns of '{draft.Name}' would be named {name}",
                "Rename the model's."
            );
        }

        void Compute(Job job)
        {
            if (
                Points.OwnSystemAt(job.Point) is var own
                && (Draws.FreshStreams(own.AllTerms).Any() || own.Events.Any(IsRandom))
            )
            {
                job.Remark(Severity.Notice, "the noise is set to 0");
            }

            try
            {
                compute(job);
            }
            catch (PointFailedException failure)
            {
                job.Fail(failure.Message);
            }
        }

        return Points.WorkFor(this, (jobs, _) => jobs.Select(job => new Batch([job], _ => Compute(job)))) with
        {
            IsCostly = true,
        };
    }

    /// <param name="held">Parameters that take other values than the point's.</param>
    public Landscape Open(
        Job job,
        Varied[] varied,
        IEnumerable<double[]> shares,
        params (string Name, double Value)[] held
    )
    {
        // A drive that is 0 at this point is left out, unless it is what varies.
        string[] off =
        [
            .. Points
                .SwitchedOffAt(job.Point)
                .Union(ZeroFactorsOfTime(job.Point))
                .Except(varied.Select(parameter => parameter.Name))
                .Except(held.Select(parameter => parameter.Name)),
        ];
        PointInputs inputs = Points
            .WithArrays(Points.InputsAt(job.Point, new Clock(1), []), job)
            .WithNumbers([
                .. held,
                (Tolerances.Relative.Name, 1e-7),
                (Tolerances.Absolute.Name, 1e-11),
                (Tolerances.LongestStep.Name, double.PositiveInfinity),
            ]);
        return new Landscape(
            Points.SystemAt(job.Point).SwitchedOff(off),
            inputs,
            varied,
            within.ToDictionary(range => range.Key, range => range.Value(job.Point)),
            shares,
            job.Cancellation
        );
    }

    /// <summary>
    /// Any parameter that is 0 may be the height of a pulse, which no run needs to leave out, but a diagram does.
    /// </summary>
    private IEnumerable<string> ZeroFactorsOfTime(SweepPoint point)
    {
        PointInputs inputs = Points.InputsAt(point, new Clock(1), []);
        DynamicalSystem system = Points.SystemAt(point);
        return Forcing.IsIn(system)
            ? system.InputNames.Where(name =>
                Points.First.Inputs.ContainsKey(name) && ((IPointInputs)inputs).ValueOf(name, 0) == 0
            )
            : [];
    }

    private Observable? Observe(SizedModel model, ValueText text)
    {
        if (model.Observe(text) is not { } quantity)
        {
            return null;
        }

        HashSet<Term> variables = [.. model.System.Variables.Select(variable => variable.Symbol)];
        bool IsForeign(Term term) =>
            term.Op.IsLookup() || term.Equals(Clock.Dt) || (term.Op == Op.Stored && !variables.Contains(term));
        if (quantity.Value.Space.IsScalar && !Walk.PostOrder([quantity.Value]).Any(IsForeign))
        {
            return quantity;
        }

        draft.Mistakes.Add(
            text.Target.Place,
            $"'{quantity.Name}' is not one number that the state and the parameters decide",
            "Leave out the time, delays and noise. Of an array, take an element or a sum."
        );
        return null;
    }

    private static Space SpaceOf(Variable[] variables) =>
        new(variables.SelectMany(variable => variable.Symbol.Space.Axes));

    private static bool IsRandom(Event e) =>
        e.IsTrial || e.Schedule is PoissonSchedule || (e.Schedule is null && e.OwnCount is not null);

    /// <summary>
    /// A draw takes its median, and random events never fire. Those that only watch are left out too.
    /// </summary>
    private static DynamicalSystem WithoutNoise(DynamicalSystem system)
    {
        static bool IsFresh(Term term) =>
            Draws.IsDraw(term) || (term.Op is Op.Uniform or Op.Normal && !term.IsConstant);
        static Term Quiet(Term root) =>
            Walk.Fold(
                [root],
                term => !IsFresh(term),
                term =>
                    !IsFresh(term) ? term
                    : term.Op == Op.Normal || Draws.IsNormal(term) ? 0.0
                    : 0.5,
                (term, args) => term.With(args)
            )[0];

        return system with
        {
            Variables =
            [
                .. system.Variables.Select(variable =>
                    variable with
                    {
                        Law = variable.Law is null || variable.IsHidden ? null : Quiet(variable.Law),
                    }
                ),
            ],
            Events =
            [
                .. system
                    .Events.Where(e => e.Actions.Count > 0 && !IsRandom(e))
                    .Select(e =>
                        e with
                        {
                            Records = [],
                            Actions = [.. e.Actions.Select(action => action with { Value = Quiet(action.Value) })],
                        }
                    ),
            ],
        };
    }

    private void Refuse(DynamicalSystem system)
    {
        DynamicalSystem quiet = WithoutNoise(system);
        HashSet<Term> felt =
        [
            .. Walk.Leaves(
                [
                    .. quiet.RightHandSides,
                    .. quiet.Events.SelectMany(e =>
                        e.Actions.Where(action => quiet.MovesWithState(action.Variable))
                            .Select(action => action.Value)
                            .Append(e.Condition)
                    ),
                ],
                Op.Stored
            ),
        ];
        Assignment? remembering = quiet
            .Events.SelectMany(e => e.Actions)
            .FirstOrDefault(action =>
                !action.Value.IsConstant
                && felt.Contains(action.Variable)
                && quiet.Variables.Any(variable =>
                    variable is { Law: null, IsHidden: false } && variable.Symbol.Equals(action.Variable)
                )
            );
        (string What, string Remedy)? objection = quiet switch
        {
            _ when system.Lags.Any() => ("a delay", "Sweep the parameter with 'simulate' and 'lyapunov'."),
            { Connections.Count: > 0 } => ("'connections'", "Write the coupling as a sum with a matrix."),
            _ when quiet.Events.FirstOrDefault(e => e.Schedule is not null || e.Trigger == Trigger.Level || quiet.IsMap)
                    is { } e => (
                $"the event '{e.Name}', which is no threshold of a flow",
                "Write its effect into the equations."
            ),
            _ when remembering is not null => (
                $"a variable that only events change, and by the state or the time, as {remembering.Variable.Name}",
                $"Give it the equation d{remembering.Variable.Name}/dt = 0."
            ),
            _ when quiet.InputNames.Contains(Clock.Dt.Name) => ("dt in it", "Write a number in its place."),
            _ when Variables.Length == 0 => ("no equation", "Give it one."),
            _ => null,
        };
        if (objection is var (what, remedy))
        {
            draft.Mistakes.Add(
                draft.Settings.PlaceOf(ModelSettings.ModelSetting),
                $"there are no equilibria or cycles for a model with {what}",
                remedy
            );
        }
    }
}
