using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Running;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Expressions;
using Workflow.Numerics;

namespace Workflow.Stages.Models;

/// <summary>What the kinds that run a model share: their settings, their checks, their keys and their batches.</summary>
internal sealed class ModelRuns
{
    public static readonly Setting ModelSetting = new("model", Shape.Either(Shape.Text with { Description = "a shipped model's name or a path ending in .yaml" }, ModelFile.ModelShape), "The model, by name or written in place.") { Required = true, Keyed = false };
    public static readonly Setting Set = new("set", ModelFile.Values, "Values for the model's parameters.") { Keyed = false, Merges = true };
    public static readonly Setting Initial = new("initial", ModelFile.Values, "Initial values in place of the model's.") { Keyed = false, Merges = true };
    public static readonly Setting Events = new("events", ModelFile.EventsShape, "Events to add to the model's, or to replace those of the same name.") { Keyed = false, Merges = true };
    public static readonly Setting From = new("from", Shape.List(Shape.Table), "Tables whose columns give the parameters and initial values of the same names. The stage runs for each of their points.");
    public static readonly Setting MethodSetting = new("method", Shape.Choice([.. Method.All.Select(method => method.Name)]), "With white noise, `euler` is Ito, `heun` is Stratonovich, and `rk4` takes additive noise only. A map needs none.") { Default = "rk4" };
    public static readonly Setting Dt = new("dt", Shape.Positive, "The step. A flow needs it, and a map does not.");
    public static readonly Setting Transient = new("transient", Shape.NonNegative, "The time that is run first and dropped; t still counts from the true start.") { Default = "0" };
    public static readonly Setting Duration = new("duration", Shape.Positive, "The time that is observed, after the transient. Both are rounded to whole steps.") { Required = true };
    public static readonly Setting Resets = new("resets", Shape.Choice("located", "grid"), "Whether events are placed within the step, or at its end.") { Default = "located" };
    public static readonly Setting Diverged = new("diverged", Shape.Choice("fail", "missing"), "Whether a point that diverges fails the stage, or is kept with missing values.") { Default = "fail", Keyed = false };

    private const double MostSteps = 1e15;
    private const double LargestMatrix = 4e9;

    private readonly StageDraft draft;
    private readonly Model model;
    private readonly Input[] tables;
    private readonly Func<SweepPoint, double> dt, transient, duration;
    private readonly Dictionary<SweepPoint, SizedModel> sized;
    private readonly Dictionary<SizedModel, Variant> variants = [];

    private ModelRuns(StageDraft draft, Section section, Model model, Input[] tables)
    {
        (this.draft, ModelSection, this.model, this.tables) = (draft, section, model, tables);
        (dt, transient, duration) = (model.IsMap ? _ => 1 : draft.Number(Dt), draft.Number(Transient), draft.Number(Duration));
        sized = draft.Points.Points.ToDictionary(point => point, point => model.At(draft.File.Parameters.At(point)));
        First = sized.Values.FirstOrDefault() ?? model.At(_ => 1);
    }

    public static Setting[] Settings => [ModelSetting, Set, Initial, Events, From, Common.Sweep, Common.Trials, MethodSetting, Dt, Transient, Duration, Resets, Diverged];

    public Section ModelSection { get; }

    /// <summary>Sizes differ between points, but names do not, so any of them gives the columns.</summary>
    public SizedModel First { get; }

    private KernelOptions Options => new(Method.All.First(method => method.Name == draft.Settings.Text(MethodSetting))) { LocateEvents = draft.Settings.Text(Resets) == "located" };

    /// <summary>Null if there is no model to go on with.</summary>
    public static ModelRuns? Plan(StageDraft draft)
    {
        Input[] tables = [.. draft.Settings.Scalars(From).Select(draft.Input).OfType<Input>()];
        draft.RunForEachPoint(tables);
        var surroundings = new Surroundings(draft.Names, draft.Points.Names) { Columns = [.. tables.SelectMany(ArrayColumns.Offered)] };
        return ModelFile.Find(draft.Settings[ModelSetting], draft) is { } section && ModelFile.Read(section, draft) is { } text && draft.InputsAreKnown
            ? new ModelRuns(draft, section, new Model(text, surroundings, draft.Mistakes), tables)
            : null;
    }

    /// <summary>The steps in a time at a point, or NaN after a mistake.</summary>
    public double Steps(double time, SweepPoint point) => dt(point) > 0 ? new Clock(dt(point)).Steps(time) : double.NaN;

    /// <param name="prepare">Makes the system that is to be run from the model's.</param>
    /// <param name="run">Computes a batch, and writes the results of the points that ended well.</param>
    /// <param name="ingredients">What the kind adds to the keys.</param>
    public Work Finish(IReadOnlyList<Output> outputs, Func<SizedModel, DynamicalSystem> prepare, Func<Kernel, Job[], Run[], Action<double>, Outcome[]> run, Func<DynamicalSystem, IEnumerable<Ingredient>> ingredients)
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

        draft.Use(model.OuterNamesUsed);
        CheckTiming();
        ArrayColumns.Check(tables, First, draft);
        foreach (Variant variant in draft.Mistakes.Reports == 0 ? variants.Values.AsEnumerable() : [])
        {
            CheckSize(variant.System);
        }

        return new Work(outputs, (jobs, workers) => jobs.GroupBy(job => sized[job.Point]).SelectMany(group => BySwitches(group.Key, group).SelectMany(part => Batches(group.Key, part.System, part.Jobs, workers, run))))
        {
            Ingredients = IngredientsAt,
            Parameters = model.ParameterNames,
            AcceptsMissing = draft.Settings.Text(Diverged) == "missing",
        };
    }

    private void CheckTiming()
    {
        Section settings = draft.Settings;
        if (model.IsMap && settings.Has(Dt) && draft.Mistakes.Reports == 0)
        {
            draft.Mistakes.AddDoubt(settings.PlaceOf(Dt), "this model is a map, so 'dt' has no effect", "Remove it. A map's time counts its steps.");
        }
        else if (!model.IsMap && !settings.Has(Dt))
        {
            draft.Mistakes.AddOmission(draft.Name.Place, $"'{draft.Name}' needs 'dt'", "Add it: a flow is integrated in steps of that length.");
        }

        if (settings.Text(MethodSetting) == Method.Rk4.Name && First.System.MultiplicativeNoise.FirstOrDefault() is { } variable)
        {
            draft.Mistakes.Add(settings.Has(MethodSetting) ? settings[MethodSetting]!.Place : draft.Name.Place, $"rk4 takes additive noise only, but the noise of {variable} depends on the state", "Write 'method: euler' for Ito's reading, or 'method: heun' for Stratonovich's.");
        }

        foreach (SweepPoint point in draft.Points.Points)
        {
            double steps = Math.Round(Steps(duration(point), point));
            if (steps < 1 || steps + Steps(transient(point), point) > MostSteps)
            {
                draft.Mistakes.Add(settings[Duration]!.Place, steps < 1 ? "'duration' is shorter than one step" : "this run has more than 1e15 steps", "Check 'duration' and 'dt'.");
            }

            foreach ((string name, Func<Scope, double> input) in draft.Mistakes.Reports == 0 ? sized[point].Inputs.AsEnumerable() : [])
            {
                if (double.IsNaN(input(draft.File.Parameters.At(point))))
                {
                    draft.Mistakes.Add(settings.PlaceOf(settings.Has(Set) ? Set : ModelSetting), $"the parameter '{name}' is not a number{(point.Names.Count > 0 ? $" at {point}" : "")}", "Check the expression that gives it.");
                }
            }
        }
    }

    /// <summary>Lays a large model out without allocating it.</summary>
    private void CheckSize(DynamicalSystem system)
    {
        if (system.Axes.Aggregate(1.0, (size, axis) => size * axis.Size) * system.Variables.Count < 1e6)
        {
            return;
        }

        var kernel = new Kernel(system, Options with { Lanes = Kernel.BestLanes(system, draft.Points.Points.Count) });
        double available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (kernel.Bytes > 0.8 * available || kernel.LargestMatrix > LargestMatrix)
        {
            string need = kernel.Bytes > 0.8 * available
                ? $"needs {Numbers.Format(kernel.Bytes / (1 << 30), 3)} GiB for one point, and this machine has {Numbers.Format(available / (1 << 30), 3)} GiB"
                : $"has a matrix of {Numbers.Format(kernel.LargestMatrix, 3)} weights to compute";
            draft.Mistakes.Add(draft.Settings.PlaceOf(ModelSetting), $"the model is too large: it {need}", "Make its indices smaller. A sum over all pairs costs the square of the size; neighbours written as x[i-1] do not.");
        }
    }

    private IEnumerable<Ingredient> IngredientsAt(SweepPoint point)
    {
        (SizedModel size, Scope scope) = (sized[point], draft.File.Parameters.At(point));
        Variant variant = variants[size];
        return [
            .. variant.Ingredients,
            .. variant.Inputs.Select(name => new Ingredient(name, Numbers.Format(size.Inputs[name](scope)))),
            .. variant.IsRandom ? [new Ingredient("seed", draft.File.Seed), new Ingredient("random point", point.Identity)] : Array.Empty<Ingredient>()];
    }

    private IEnumerable<(DynamicalSystem System, Job[] Jobs)> BySwitches(SizedModel size, IEnumerable<Job> jobs)
    {
        string[] switches = [.. size.System.Switches().Where(size.Inputs.ContainsKey)];
        string[] OffAt(Job job) => Array.FindAll(switches, name => size.Inputs[name](draft.File.Parameters.At(job.Point)) == 0);
        return jobs.GroupBy(job => string.Join(",", OffAt(job))).Select(part => (variants[size].System.SwitchedOff(OffAt(part.First())), part.ToArray()));
    }

    /// <summary>Runs of like length share a machine, and a small sweep is spread over the workers, a whole vector each.</summary>
    private IEnumerable<Batch> Batches(SizedModel size, DynamicalSystem system, Job[] jobs, int workers, Func<Kernel, Job[], Run[], Action<double>, Outcome[]> run)
    {
        (Job Job, Run Run)[] points = [.. jobs.Select(job => (job, Run: RunAt(job.Point, size))).OrderByDescending(point => point.Run.End)];
        var kernel = new Kernel(system, Options with
        {
            Lanes = Kernel.BestLanes(system, (points.Length + workers - 1) / workers),
            CommonInputs = PointInputs.Common([.. points.Select(point => point.Run.Inputs)]),
        });

        return points.Chunk(kernel.BatchSize(points.Length, workers)).Select(batch => new Batch([.. batch.Select(point => point.Job)], progress =>
        {
            Run[] runs = [.. batch.Select(point => point.Run with { Inputs = point.Run.Inputs.With(ArrayColumns.Read(tables, size, point.Job)) })];
            foreach ((Job job, Outcome outcome) in batch.Select(point => point.Job).Zip(run(kernel, [.. batch.Select(point => point.Job)], runs, progress)))
            {
                Conclude(job, outcome);
            }
        }));
    }

    private Run RunAt(SweepPoint point, SizedModel size)
    {
        (var clock, Scope scope) = (new Clock(dt(point)), draft.File.Parameters.At(point));
        var inputs = new PointInputs(size.Inputs.Select(input => KeyValuePair.Create(input.Key, input.Value(scope))), clock, point.RandomKey(draft.File.Seed));
        return new Run(inputs, (long)Math.Round(clock.Steps(transient(point))), (long)Math.Round(clock.Steps(duration(point))));
    }

    private void Conclude(Job job, Outcome outcome)
    {
        if (outcome.Failure is { Diverged: true } && draft.Settings.Text(Diverged) == "missing")
        {
            job.KeepAsMissing($"kept as missing, since it {outcome.Failure.Message}");
        }
        else if (outcome.Failure is { } failure)
        {
            job.Fail(failure.Diverged && draft.Points.Points.Count > 1 ? $"{failure.Message}. To keep such points as missing values, write 'diverged: missing'" : failure.Message);
        }
        else if (outcome.Notice is { } notice)
        {
            job.Remark(Severity.Notice, notice);
        }
    }

    /// <param name="Inputs">The scalar inputs that make a difference.</param>
    private sealed record Variant(DynamicalSystem System, Ingredient[] Ingredients, string[] Inputs, bool IsRandom);
}
