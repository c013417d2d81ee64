using System.Collections.Concurrent;
using Workflow.Dynamics.Connections;
using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Running;
using Workflow.Dynamics.Terms;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Yaml;
using Workflow.Expressions;
using Workflow.Expressions.Diagnostics;
using Workflow.Files.Xpp;
using Workflow.Numerics;
using static Workflow.Stages.Models.ModelSettings;

namespace Workflow.Stages.Models;

/// <summary>A stage's model at each of its points: the system, the inputs, and what they put into the key.</summary>
internal sealed class ModelPoints
{
    private readonly StageDraft draft;
    private readonly Input[] tables;
    private readonly ModelNoise noise;
    private readonly SignalSettings signals;

    /// <summary>The tables of the connections that have one.</summary>
    private readonly Dictionary<string, Input> edges;
    private readonly Dictionary<SweepPoint, SizedModel> sized;
    private readonly Dictionary<SizedModel, PreparedModel> prepared = [];
    private readonly ConcurrentDictionary<(SizedModel, string), bool> stillRandom = [];

    private ModelPoints(
        StageDraft draft,
        Section section,
        Model model,
        Input[] tables,
        Dictionary<string, Input> edges,
        SignalSettings signals
    )
    {
        this.draft = draft;
        this.signals = signals;
        this.edges = edges;
        Section = section;
        Model = model;
        this.tables = tables;
        sized = draft.Points.Points.ToDictionary(point => point, point => model.At(ScopeAt(point)));
        First = sized.Values.FirstOrDefault() ?? model.At(_ => 1);
        noise = new ModelNoise(draft, First, tables);
    }

    public Section Section { get; }

    public Model Model { get; }

    /// <summary>Sizes differ between points, but names do not, so any of them gives the columns.</summary>
    public SizedModel First { get; }

    /// <summary>The most elements that an event has, at any point.</summary>
    public long MostFiringUnits =>
        sized
            .Values.Distinct()
            .SelectMany(model => model.System.Events)
            .Select(e => e.Space.Size)
            .DefaultIfEmpty()
            .Max();

    /// <summary>The systems that <see cref="WorkFor"/> made.</summary>
    public IEnumerable<DynamicalSystem> Systems => prepared.Values.Select(model => model.System);

    /// <summary>The model's own systems, without the drives that its points switch off.</summary>
    public IEnumerable<DynamicalSystem> OwnSystems =>
        sized
            .Select(point => (point.Value, Off: SwitchedOffAt(point.Key)))
            .DistinctBy(variant => (variant.Value, string.Join(",", variant.Off)))
            .Select(variant => variant.Value.System.SwitchedOff(variant.Off));

    /// <summary>Null if there is no model to go on with.</summary>
    public static ModelPoints? Plan(StageDraft draft, Solver solver = Solver.FixedStep)
    {
        Section? section = ModelFile.Find(draft.Settings[ModelSetting], draft);
        var signals = new SignalSettings(draft, section);
        Input[] tables = [.. draft.Settings.Scalars(From).Select(draft.Input).OfType<Input>()];
        if (draft.Settings.Has(XppStage.NamedSet) && !XppFolder.IsOde(draft.Settings.Text(ModelSetting) ?? ""))
        {
            draft.Mistakes.Add(
                draft.Settings.PlaceOf(XppStage.NamedSet),
                "only a model in an .ode file has sets",
                "Give the values under 'set' and 'initial'."
            );
        }

        ConnectionText[] connections = section is null ? [] : ModelFile.ConnectionsOf(section, draft);
        Dictionary<string, Input> edges = [];
        foreach (ConnectionText connection in connections.Where(connection => connection.Rule == WiringRule.Table))
        {
            if (draft.Input(new Scalar(connection.Amount!)) is { } table)
            {
                edges[connection.Name.Text] = table;
            }
        }

        draft.RunForEachPoint(tables.Concat(edges.Values.Concat(signals.Tables).Except(tables)));
        var surroundings = new Surroundings(draft.Names, draft.Points.Names)
        {
            Columns = [.. tables.SelectMany(ArrayColumns.ColumnsOf)],
        };
        ModelText? text = section is null ? null : ModelFile.Read(section, draft);
        if (text is null || !draft.InputsAreKnown)
        {
            return null;
        }

        var model = new Model(
            text with
            {
                Connections = connections,
                Signals = signals.Texts,
                Solver = solver,
            },
            surroundings,
            draft.Mistakes
        );
        return new ModelPoints(draft, section!, model, tables, edges, signals);
    }

    /// <summary>
    /// The variable that a setting names; null after reporting that there is none, or that it has indices.
    /// </summary>
    public Variable? ScalarVariable(Scalar? name)
    {
        Variable[] scalars =
        [
            .. First.System.Variables.Where(variable => !variable.IsHidden && variable.Symbol.Space.IsScalar),
        ];
        Variable? found = Array.Find(scalars, variable => variable.Name == name?.Text);
        if (found is null && name is not null)
        {
            draft.Mistakes.Add(
                name.Place,
                $"'{name}' is not one of the model's variables without indices",
                Wording.Suggest(name.Text, scalars.Select(variable => variable.Name), "variables")
            );
        }

        return found;
    }

    /// <summary>Makes the systems that are to be computed, and checks their inputs.</summary>
    /// <param name="batches">Arranges the missing points, given the number of workers.</param>
    public Work WorkFor(IModelComputation computation, Func<IReadOnlyList<Job>, int, IEnumerable<Batch>> batches)
    {
        foreach (SizedModel model in sized.Values.Distinct())
        {
            prepared[model] = Prepare(model, computation);
        }

        draft.Use(Model.OuterNamesUsed);
        ArrayColumns.Check(tables, First, draft);
        ArrayColumns.WarnOfUnused(tables, First, draft);
        CheckPastAndSignals();
        if (draft.Mistakes.Reports == 0)
        {
            CheckInputs();
        }

        return new Work(computation.Outputs, batches)
        {
            Ingredients = IngredientsAt,
            Parameters = Model.ParameterNames,
            Definition = Section.Mapping,
            Noise = noise,
            HasEvents = First.System.Events.Count > 0,
        };
    }

    /// <summary>Jobs that can share a kernel: those of one size, with the same drives switched off.</summary>
    public IEnumerable<(DynamicalSystem System, Job[] Jobs)> Group(IEnumerable<Job> jobs)
    {
        foreach (IGrouping<SizedModel, Job> ofOneSize in jobs.GroupBy(job => sized[job.Point]))
        {
            SizedModel model = ofOneSize.Key;
            string[] OffAt(Job job) => SwitchedOffAt(job.Point);
            foreach (IGrouping<string, Job> alike in ofOneSize.GroupBy(job => string.Join(",", OffAt(job))))
            {
                yield return (prepared[model].System.SwitchedOff(OffAt(alike.First())), [.. alike]);
            }
        }
    }

    /// <summary>Without the arrays, which are read only when the point runs.</summary>
    public PointInputs InputsAt(SweepPoint point, Clock clock, IEnumerable<KeyValuePair<string, double>> more)
    {
        Scope scope = ScopeAt(point);
        var numbers = sized[point].Inputs.Select(input => KeyValuePair.Create(input.Key, input.Value(scope)));
        var generation = KeyValuePair.Create(Draws.Generation.Name, (double)noise.GenerationAt(point));
        return new PointInputs(numbers.Concat(more).Append(generation), clock, point.RandomKey(noise.SeedAt(point)));
    }

    public PointInputs WithArrays(PointInputs inputs, Job job) =>
        inputs.With(ArrayColumns.Read(tables, sized[job.Point], job)).WithSignals(signals.Read(job));

    /// <summary>With connections of a nominal size.</summary>
    public DynamicalSystem SystemAt(SweepPoint point) => prepared[sized[point]].System;

    /// <summary>The system of a point whose connections have so many synapses.</summary>
    public DynamicalSystem SystemAt(
        SweepPoint point,
        IReadOnlyDictionary<string, int> synapseCounts,
        IModelComputation computation
    )
    {
        lock (Model)
        {
            return computation.SystemFor(Model.At(ScopeAt(point), synapseCounts)).SwitchedOff(SwitchedOffAt(point));
        }
    }

    /// <summary>Draws or reads a point's synapses.</summary>
    public PointInputs WithSynapses(PointInputs inputs, Job job)
    {
        DynamicalSystem system = SystemAt(job.Point);
        foreach (Connection connection in system.Connections)
        {
            var wiring = new Wiring(connection, system.Axes.Count, inputs);
            if (!edges.TryGetValue(connection.Name, out Input? table))
            {
                inputs = inputs.With(connection.Axis, wiring.Draw(job.Cancellation));
                continue;
            }

            IEnumerable<Term> used = Walk.Leaves(system.AllTerms, Op.Input)
                .Where(input => input.Space.Contains(connection.Axis));
            string[] columns = [.. connection.Text.Columns.Intersect(used.Select(input => input.Name))];
            var (synapses, arrays) = SynapseTable.Read(connection, wiring, job.Read(table), table.Name, columns);
            inputs = inputs.With(arrays).With(connection.Axis, synapses);
        }

        return inputs;
    }

    private static PreparedModel Prepare(SizedModel model, IModelComputation computation)
    {
        DynamicalSystem system = computation.SystemFor(model);
        Ingredient[] ingredients =
        [
            .. model.System.Fingerprints().Select(part => new Ingredient(part.Part, part.Fingerprint)),
            .. model.Arrays.Select(array => IngredientOf(array.Key.Name, array.Value)),
            .. computation.Ingredients(system),
        ];
        return new PreparedModel(
            system,
            ingredients,
            [.. system.InputNames.Where(model.Inputs.ContainsKey)],
            system.IsRandom,
            new Lazy<string[]>(() => [.. model.System.Switches().Where(model.Inputs.ContainsKey)])
        );
    }

    /// <summary>An array that comes from a table is in the key as that input is.</summary>
    private static Ingredient IngredientOf(string array, double[]? values)
    {
        string contents = values is null
            ? "table"
            : Digest.Of(string.Join(" ", values.Select(value => Numbers.Format(value)))).ToString();
        return new Ingredient($"the array {array}", $"#{contents}");
    }

    public DynamicalSystem OwnSystemAt(SweepPoint point) => sized[point].System.SwitchedOff(SwitchedOffAt(point));

    public string[] SwitchedOffAt(SweepPoint point) =>
        Array.FindAll(prepared[sized[point]].Switches.Value, name => sized[point].Inputs[name](ScopeAt(point)) == 0);

    private Scope ScopeAt(SweepPoint point) => draft.File.Parameters.At(point);

    private void CheckPastAndSignals()
    {
        if (draft.Mistakes.Reports == 0)
        {
            foreach (SignalText idle in First.UncalledSignals)
            {
                draft.Mistakes.Add(
                    idle.Name.Place,
                    $"the model never calls the signal '{idle.Name.Text}'",
                    $"Write {idle.Name.Text}(t) in its equations, or remove the signal."
                );
            }
        }

        if (First.WithLostHistory.FirstOrDefault() is { } variable)
        {
            draft.Mistakes.Warn(
                Topic.Delay,
                draft.Settings.PlaceOf(From),
                $"a run cannot be continued with its past: {variable} is held at its last value before t = 0",
                "Lengthen the first run, or write the past under 'history': "
                    + "a signal from the first run's trace can give it."
            );
        }
    }

    private void CheckInputs()
    {
        Place place = draft.Settings.PlaceOf(draft.Settings.Has(Set) ? Set : ModelSetting);
        foreach (SweepPoint point in draft.Points.Points)
        {
            Scope scope = ScopeAt(point);
            foreach ((string name, _) in sized[point].Inputs.Where(input => double.IsNaN(input.Value(scope))))
            {
                string at = point.Names.Count > 0 ? $" at {point}" : "";
                draft.Mistakes.Add(
                    place,
                    $"the parameter '{name}' is not a number{at}",
                    "Check the expression that gives it."
                );
            }
        }
    }

    /// <summary>An audit's other seed is not tried at a point whose noise is switched off.</summary>
    private string SeedInKey(SweepPoint point)
    {
        string seed = noise.SeedAt(point);
        int shift = draft.File.Variation.SeedShift;
        if (shift == 0)
        {
            return seed;
        }

        string[] off = SwitchedOffAt(point);
        bool draws = stillRandom.GetOrAdd((sized[point], string.Join(",", off)), _ =>
            SystemAt(point).SwitchedOff(off).IsRandom
        );
        return draws ? seed : Numbers.Format(Numbers.Parse(seed) - shift);
    }

    private List<Ingredient> IngredientsAt(SweepPoint point)
    {
        SizedModel model = sized[point];
        Scope scope = ScopeAt(point);
        PreparedModel common = prepared[model];
        List<Ingredient> ingredients = [.. common.Ingredients, .. signals.Ingredients];
        ingredients.AddRange(
            common.Inputs.Select(name => new Ingredient(name, Numbers.Format(model.Inputs[name](scope))))
        );
        foreach ((string connection, Input table) in edges)
        {
            ingredients.Add(
                new Ingredient($"the table of {connection}", $"#{draft.Inputs.ToList().IndexOf(table) + 1}")
            );
        }

        if (common.IsRandom)
        {
            ingredients.AddRange(PipelineFile.RandomIngredients(point, SeedInKey(point)));
        }

        if (noise.GenerationAt(point) is > 0 and int generation)
        {
            ingredients.Add(new Ingredient("continued runs", $"{generation}"));
        }

        return ingredients;
    }

    /// <param name="Inputs">The scalar inputs that make a difference.</param>
    private sealed record PreparedModel(
        DynamicalSystem System,
        Ingredient[] Ingredients,
        string[] Inputs,
        bool IsRandom,
        Lazy<string[]> Switches
    );
}
