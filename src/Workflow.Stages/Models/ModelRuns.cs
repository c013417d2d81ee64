using System.Collections.Concurrent;
using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Running;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Numerics;

namespace Workflow.Stages.Models;

/// <summary>What the kinds that step a model through time share: their settings, their checks and their batches.</summary>
internal sealed class ModelRuns
{
    public static readonly Setting MethodSetting = new("method", Shape.Choice([.. Method.All.Select(method => method.Name)]), "With white noise, `euler` is Ito, `heun` is Stratonovich, and `rk4` takes additive noise only. A map needs none.") { Default = "rk4" };
    public static readonly Setting Dt = new("dt", Shape.Positive, "The step. A flow needs it, and a map does not.");
    public static readonly Setting Transient = new("transient", Shape.NonNegative, "The time that is run first and dropped; t still counts from the true start.") { Default = "0" };
    public static readonly Setting Duration = new("duration", Shape.Positive, "The time that is observed, after the transient. Both are rounded to whole steps.") { Required = true };
    public static readonly Setting Resets = new("resets", Shape.Choice("located", "grid"), "Whether events are placed within the step, or at its end.") { Default = "located" };
    public static readonly Setting Diverged = new("diverged", Shape.Choice("fail", "missing"), "Whether a point that diverges fails the stage, or is kept with missing values.") { Default = "fail", Keyed = false };

    private const double MostSteps = 1e15;
    private const double LargestMatrix = 4e9;
    private const int MostLocatedUnits = 2000;

    private readonly StageDraft draft;
    private readonly Func<SweepPoint, double> dt;
    private readonly Func<SweepPoint, double> transient;
    private readonly Func<SweepPoint, double> duration;
    private readonly ConcurrentDictionary<double, Clock> clocks = [];

    private ModelRuns(StageDraft draft, ModelPoints points)
    {
        this.draft = draft;
        Points = points;
        dt = points.Model.IsMap ? _ => 1 : draft.Number(Dt);
        transient = draft.Number(Transient);
        duration = draft.Number(Duration);
    }

    public static Setting[] Settings => [.. ModelPoints.Settings, MethodSetting, Dt, Transient, Duration, Resets, Diverged];

    public ModelPoints Points { get; }

    /// <summary>The inputs that the kind's own additions to the system need.</summary>
    public Func<SweepPoint, Dictionary<string, double>> MoreInputs { get; set; } = _ => [];

    private KernelOptions Options => new(Method.All.First(method => method.Name == draft.Settings.Text(MethodSetting))) { LocateEvents = draft.Settings.Text(Resets) == "located" };

    /// <summary>Null if there is no model to go on with.</summary>
    public static ModelRuns? Plan(StageDraft draft) => ModelPoints.Plan(draft) is { } points ? new ModelRuns(draft, points) : null;

    /// <summary>The steps in a time at a point, or NaN after a mistake.</summary>
    public double Steps(double time, SweepPoint point) => dt(point) > 0 ? ClockAt(point).Steps(time) : double.NaN;

    /// <summary>The steps that are observed.</summary>
    public double StepsAt(SweepPoint point) => Math.Round(Steps(duration(point), point));

    /// <param name="prepare">Makes the system that is to be run from the model's.</param>
    /// <param name="run">Computes a batch, and writes the results of the points that ended well.</param>
    /// <param name="ingredients">What the kind adds to the keys.</param>
    public Work Finish(IReadOnlyList<Output> outputs, Func<SizedModel, DynamicalSystem> prepare, Func<Kernel, Job[], Run[], Supervision, Outcome[]> run, Func<DynamicalSystem, IEnumerable<Ingredient>> ingredients)
    {
        Work work = Points.Prepare(outputs, prepare, ingredients);
        CheckTiming();
        foreach (DynamicalSystem system in draft.Mistakes.Reports == 0 ? Points.Systems : [])
        {
            CheckSize(system);
        }

        return work with
        {
            Batches = (jobs, workers) => Points.Group(jobs).SelectMany(group => Batches(group.System, group.Jobs, workers, run)),
            IsCostly = true,
            AcceptsMissing = draft.Settings.Text(Diverged) == "missing",
        };
    }

    private void CheckTiming()
    {
        Section settings = draft.Settings;
        if (Points.Model.IsMap && settings.Has(Dt) && draft.Mistakes.Reports == 0)
        {
            draft.Mistakes.AddDoubt(settings.PlaceOf(Dt), "this model is a map, so 'dt' has no effect", "Remove it. A map's time counts its steps.");
        }
        else if (!Points.Model.IsMap && !settings.Has(Dt))
        {
            draft.Mistakes.AddOmission(draft.Name.Place, $"'{draft.Name}' needs 'dt'", "Add it: a flow is integrated in steps of that length.");
        }

        if (settings.Text(MethodSetting) == Method.Rk4.Name && Points.First.System.MultiplicativeNoise.FirstOrDefault() is { } variable)
        {
            draft.Mistakes.Add(settings.Has(MethodSetting) ? settings[MethodSetting]!.Place : draft.Name.Place, $"rk4 takes additive noise only, but the noise of {variable} depends on the state", "Write 'method: euler' for Ito's reading, or 'method: heun' for Stratonovich's.");
        }

        foreach (SweepPoint point in draft.Points.Points)
        {
            double steps = StepsAt(point);
            if (steps < 1 || steps + Steps(transient(point), point) > MostSteps)
            {
                draft.Mistakes.Add(settings[Duration]!.Place, steps < 1 ? "'duration' is shorter than one step" : "this run has more than 1e15 steps", "Check 'duration' and 'dt'.");
            }
        }
    }

    /// <summary>Lays a large model out without allocating it.</summary>
    private void CheckSize(DynamicalSystem system)
    {
        if (!system.IsMap && !draft.Settings.Has(Resets) && system.Events.FirstOrDefault(e => e.Actions.Count > 0 && e.Space.Size > MostLocatedUnits) is { } crowded)
        {
            draft.Mistakes.AddDoubt(
                draft.Name.Place,
                $"each firing of '{crowded.Name}' cuts the step of all {crowded.Space.Size} units, so the time grows with the square of their number",
                "Write 'resets: grid' for a cost that grows with the number itself, or 'resets: located' to keep the accuracy and drop this note.");
        }

        if (system.Axes.Aggregate(1.0, (size, axis) => size * axis.Size) * system.Variables.Count < 1e6)
        {
            return;
        }

        var kernel = new Kernel(system, Options with { Lanes = Kernel.BestLanes(system, draft.Points.Points.Count) });
        if (kernel.Bytes > MemoryGate.Room || kernel.LargestMatrix > LargestMatrix)
        {
            string need = kernel.Bytes > MemoryGate.Room
                ? $"needs {Numbers.Format(kernel.Bytes / (1 << 30), 3)} GiB for one point, and this machine has room for {Numbers.Format(MemoryGate.Room / (1 << 30), 3)} GiB"
                : $"has a matrix of {Numbers.Format(kernel.LargestMatrix, 3)} weights to compute";
            draft.Mistakes.Add(draft.Settings.PlaceOf(ModelPoints.ModelSetting), $"the model is too large: it {need}", "Make its indices smaller. A sum over all pairs costs the square of the size; neighbours written as x[i-1] do not.");
        }
    }

    /// <summary>Runs of like length share a machine, and a small sweep is spread over the workers, a whole vector each.</summary>
    private IEnumerable<Batch> Batches(DynamicalSystem system, Job[] jobs, int workers, Func<Kernel, Job[], Run[], Supervision, Outcome[]> run)
    {
        (Job Job, Run Run)[] points = [.. jobs.Select(job => (job, Run: RunAt(job.Point))).OrderByDescending(point => point.Run.End)];
        int share = (points.Length + workers - 1) / workers;
        var kernel = new Kernel(system, Options with
        {
            Points = Math.Min(points.Length, Math.Max(share, 8)),
            Lanes = Kernel.BestLanes(system, share),
            CommonInputs = PointInputs.Common([.. points.Select(point => point.Run.Inputs)]),
        });

        return points.Chunk(kernel.BatchSize(points.Length, workers)).Select(batch => new Batch([.. batch.Select(point => point.Job)], worker =>
        {
            Run[] runs = [.. batch.Select(point => point.Run with { Inputs = Points.WithArrays(point.Run.Inputs, point.Job) })];
            Job[] together = [.. batch.Select(point => point.Job)];
            var supervision = new Supervision(worker.Tell, new Crew(worker.Invite), batch[0].Job.Cancellation);
            foreach ((Job job, Outcome outcome) in together.Zip(MemoryGate.Run(kernel.Bytes, () => run(kernel, together, runs, supervision))))
            {
                Conclude(job, outcome);
            }
        })
        { Seconds = batch[0].Run.End * kernel.SecondsOfAStep(batch.Length) });
    }

    /// <summary>A clock takes long to make, and most sweeps have one.</summary>
    private Clock ClockAt(SweepPoint point) => clocks.GetOrAdd(dt(point), step => new Clock(step));

    private Run RunAt(SweepPoint point)
    {
        Clock clock = ClockAt(point);
        return new Run(Points.InputsAt(point, clock, MoreInputs(point)), (long)Math.Round(clock.Steps(transient(point))), (long)Math.Round(clock.Steps(duration(point))));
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
}
