using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Running;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Yaml;
using Workflow.Expressions;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Stages.Models;

/// <summary>A stage's model at each of its points: the system, the inputs, and what they put into the key.</summary>
internal sealed class ModelPoints
{
    public static readonly Setting ModelSetting = new("model", Shape.Either(Shape.Text with { Description = "a shipped model's name or a path ending in .yaml" }, ModelFile.ModelShape), "The model, by name or written in place.") { Required = true, Keyed = false };
    public static readonly Setting Set = new("set", ModelFile.Values, "Values for the model's parameters.") { Keyed = false, Merges = true };
    public static readonly Setting Initial = new("initial", ModelFile.Values, "Initial values in place of the model's.") { Keyed = false, Merges = true };
    public static readonly Setting Events = new("events", ModelFile.EventsShape, "Events to add to the model's, or to replace those of the same name.") { Keyed = false, Merges = true };
    public static readonly Setting From = new("from", Shape.List(Shape.Table), "Tables whose columns give the parameters and initial values of the same names. The stage runs for each of their points.");

    private readonly StageDraft draft;
    private readonly Input[] tables;
    private readonly Dictionary<SweepPoint, SizedModel> sized;
    private readonly Dictionary<SizedModel, Variant> variants = [];

    private ModelPoints(StageDraft draft, Section section, Model model, Input[] tables)
    {
        this.draft = draft;
        Section = section;
        Model = model;
        this.tables = tables;
        sized = draft.Points.Points.ToDictionary(point => point, point => model.At(ScopeAt(point)));
        First = sized.Values.FirstOrDefault() ?? model.At(_ => 1);
    }

    public static Setting[] Settings => [ModelSetting, Set, Initial, Events, From, Common.Sweep, Common.Trials];

    public Section Section { get; }

    public Model Model { get; }

    /// <summary>Sizes differ between points, but names do not, so any of them gives the columns.</summary>
    public SizedModel First { get; }

    /// <summary>The systems that <see cref="Prepare"/> made.</summary>
    public IEnumerable<DynamicalSystem> Systems => variants.Values.Select(variant => variant.System);

    /// <summary>Null if there is no model to go on with.</summary>
    public static ModelPoints? Plan(StageDraft draft)
    {
        Input[] tables = [.. draft.Settings.Scalars(From).Select(draft.Input).OfType<Input>()];
        draft.RunForEachPoint(tables);
        var surroundings = new Surroundings(draft.Names, draft.Points.Names) { Columns = [.. tables.SelectMany(ArrayColumns.Offered)] };
        return ModelFile.Find(draft.Settings[ModelSetting], draft) is { } section && ModelFile.Read(section, draft) is { } text && draft.InputsAreKnown
            ? new ModelPoints(draft, section, new Model(text, surroundings, draft.Mistakes), tables)
            : null;
    }

    /// <summary>The variable that a setting names; null after reporting that there is none, or that it has indices.</summary>
    public Variable? ScalarVariable(Scalar? name)
    {
        Variable[] scalars = [.. First.System.Variables.Where(variable => !variable.IsHidden && variable.Symbol.Space.IsScalar)];
        Variable? found = Array.Find(scalars, variable => variable.Name == name?.Text);
        if (found is null && name is not null)
        {
            draft.Mistakes.Add(name.Place, $"'{name}' is not one of the model's variables without indices", Wording.Suggest(name.Text, scalars.Select(variable => variable.Name), "variables"));
        }

        return found;
    }

    /// <summary>Makes the systems that are to be computed, and gives work that lacks only its batches.</summary>
    /// <param name="ingredients">What the kind adds to the keys.</param>
    public Work Prepare(IReadOnlyList<Output> outputs, Func<SizedModel, DynamicalSystem> prepare, Func<DynamicalSystem, IEnumerable<Ingredient>> ingredients)
    {
        foreach (SizedModel size in sized.Values.Distinct())
        {
            DynamicalSystem system = prepare(size);
            Ingredient[] common = [
                .. size.System.Fingerprints().Select(part => new Ingredient(part.Part, part.Fingerprint)),
                .. size.Arrays.Select(array => new Ingredient($"the array {array.Key.Name}", array.Value is null ? "#table" : $"#{Digest.Of(string.Join(" ", array.Value.Select(value => Numbers.Format(value))))}")),
                .. ingredients(system)];
            variants[size] = new Variant(system, common, [.. system.InputNames.Where(size.Inputs.ContainsKey)], system.IsRandom);
        }

        draft.Use(Model.OuterNamesUsed);
        ArrayColumns.Check(tables, First, draft);
        CheckInputs();
        return new Work(outputs, (_, _) => []) { Ingredients = IngredientsAt, Parameters = Model.ParameterNames, Definition = Section.Mapping };
    }

    /// <summary>Jobs that can share a kernel: those of one size, with the same drives switched off.</summary>
    public IEnumerable<(DynamicalSystem System, Job[] Jobs)> Group(IEnumerable<Job> jobs) => jobs.GroupBy(job => sized[job.Point]).SelectMany(alike =>
    {
        string[] switches = [.. alike.Key.System.Switches().Where(alike.Key.Inputs.ContainsKey)];
        string[] OffAt(Job job) => Array.FindAll(switches, name => alike.Key.Inputs[name](ScopeAt(job.Point)) == 0);
        return alike.GroupBy(job => string.Join(",", OffAt(job))).Select(part => (variants[alike.Key].System.SwitchedOff(OffAt(part.First())), part.ToArray()));
    });

    /// <summary>Without the arrays, which are read only when the point runs.</summary>
    public PointInputs InputsAt(SweepPoint point, Clock clock, IEnumerable<KeyValuePair<string, double>> more) =>
        new(sized[point].Inputs.Select(input => KeyValuePair.Create(input.Key, input.Value(ScopeAt(point)))).Concat(more), clock, point.RandomKey(draft.File.Seed));

    public PointInputs WithArrays(PointInputs inputs, Job job) => inputs.With(ArrayColumns.Read(tables, sized[job.Point], job));

    private Scope ScopeAt(SweepPoint point) => draft.File.Parameters.At(point);

    private void CheckInputs()
    {
        foreach (SweepPoint point in draft.Mistakes.Reports == 0 ? draft.Points.Points : [])
        {
            Scope scope = ScopeAt(point);
            foreach ((string name, _) in sized[point].Inputs.Where(input => double.IsNaN(input.Value(scope))))
            {
                draft.Mistakes.Add(draft.Settings.PlaceOf(draft.Settings.Has(Set) ? Set : ModelSetting), $"the parameter '{name}' is not a number{(point.Names.Count > 0 ? $" at {point}" : "")}", "Check the expression that gives it.");
            }
        }
    }

    private IEnumerable<Ingredient> IngredientsAt(SweepPoint point)
    {
        SizedModel size = sized[point];
        Scope scope = ScopeAt(point);
        Variant variant = variants[size];
        return [
            .. variant.Ingredients,
            .. variant.Inputs.Select(name => new Ingredient(name, Numbers.Format(size.Inputs[name](scope)))),
            .. variant.IsRandom ? draft.File.RandomIngredients(point) : []];
    }

    /// <param name="Inputs">The scalar inputs that make a difference.</param>
    private sealed record Variant(DynamicalSystem System, Ingredient[] Ingredients, string[] Inputs, bool IsRandom);
}
