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
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Stages.Models;

/// <summary>
/// What the kinds that step a model through time share: their settings, their timing and their checks.
/// </summary>
internal sealed class ModelRuns
{
    public static readonly Setting MethodSetting = new(
        "method",
        Shape.Choice([.. Method.All.Select(method => method.Name)]),
        "`exponential` is exponential Euler. "
            + "With white noise, it and `euler` are Ito, `heun` is Stratonovich, and `rk4` takes additive noise only. "
            + "A map needs none."
    )
    {
        Default = "rk4",
    };
    public static readonly Setting Dt = new("dt", Shape.Positive, "The step. A flow needs it, and a map does not.");
    public static readonly Setting Transient = new(
        "transient",
        Shape.NonNegative,
        "The time that is run first and dropped; t still counts from the true start."
    )
    {
        Default = "0",
    };
    public static readonly Setting Duration = new(
        "duration",
        Shape.Positive,
        "The time that is observed, after the transient. Both are rounded to whole steps."
    )
    {
        Required = true,
    };
    public static readonly Setting Resets = new(
        "resets",
        Shape.Choice("located", "grid"),
        "Whether events are placed within the step, or at its end. "
            + "A model with connections has `grid` unless it is given."
    )
    {
        Default = "located",
    };
    public static readonly Setting Diverged = new(
        "diverged",
        Shape.Choice("fail", "missing"),
        "Whether a point that diverges fails the stage, or is kept with missing values."
    )
    {
        Default = "fail",
        Keyed = false,
    };

    /// <summary>A double still counts so many steps exactly, with room for parts of a step.</summary>
    private const double MostSteps = 1e15;

    /// <summary>In weights. Finding the zeros among more would take hours.</summary>
    private const double LargestMatrix = 4e9;

    /// <summary>With more units, locating each reset costs more than all the steps.</summary>
    private const int MostLocatedUnits = 2000;

    /// <summary>A model with fewer values surely fits, and is not measured.</summary>
    private const double FewValues = 1e6;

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

    public static Setting[] Settings =>
        [.. ModelPoints.Settings, MethodSetting, Dt, Transient, Duration, Resets, Diverged];

    public ModelPoints Points { get; }

    public KernelOptions Options =>
        new(Method.All.First(method => method.Name == draft.Settings.Text(MethodSetting)))
        {
            LocateEvents = draft.Settings.Text(Resets) == "located" && (draft.Settings.Has(Resets) || !HasConnections),
        };

    private bool HasConnections => Points.First.System.Connections.Count > 0;

    private bool KeepsDiverged => draft.Settings.Text(Diverged) == "missing";

    /// <summary>Null if there is no model to go on with.</summary>
    public static ModelRuns? Plan(StageDraft draft) =>
        ModelPoints.Plan(draft) is { } points ? new ModelRuns(draft, points) : null;

    /// <summary>The steps in a time at a point, or NaN after a mistake.</summary>
    public double Steps(double time, SweepPoint point) => dt(point) > 0 ? ClockAt(point).Steps(time) : double.NaN;

    /// <summary>The steps that are observed.</summary>
    public double StepsAt(SweepPoint point) => Math.Round(Steps(duration(point), point));

    /// <summary>Checks the timing and the size, and gives the stage's work.</summary>
    public Work WorkFor(ISteppedComputation computation)
    {
        var batcher = new ModelBatcher(this, computation);
        var networks = new NetworkRuns(draft, this, computation);
        Work work = Points.WorkFor(
            computation,
            HasConnections ? (jobs, _) => jobs.Select(networks.BatchOf) : batcher.Batches
        );
        CheckMethod();
        CheckDuration();
        if (draft.Mistakes.Reports == 0)
        {
            foreach (DynamicalSystem system in Points.Systems)
            {
                CheckLocatedResets(system);
                CheckSize(system);
            }
        }

        if (draft.Mistakes.Reports == 0 && HasConnections)
        {
            networks.Check();
        }

        // The key has the default of 'resets', which does not hold for them.
        Ingredient[] placing = HasConnections ? [new Ingredient("events are located", $"{Options.LocateEvents}")] : [];
        return work with
        {
            Ingredients = point => [.. work.Ingredients(point), .. placing],
            IsCostly = true,
            AcceptsMissing = KeepsDiverged,
        };
    }

    /// <summary>For a kind that follows a neighbouring orbit.</summary>
    public void RefuseDelayedFeedback()
    {
        if (Points.First.System.DelayedFeedback is { } delayed)
        {
            draft.Mistakes.Add(
                draft.Settings.PlaceOf(ModelPoints.ModelSetting),
                $"there are no exponents for a model with 'after' and 'delay', as in '{delayed.Name}'",
                "Leave the delay out, or estimate the exponent from a trace with 'series-lyapunov'."
            );
        }
    }

    /// <summary>A point's inputs and steps, without its arrays.</summary>
    public Run RunAt(SweepPoint point, Dictionary<string, double> moreInputs)
    {
        Clock clock = ClockAt(point);
        long transientSteps = (long)Math.Round(clock.Steps(transient(point)));
        long steps = (long)Math.Round(clock.Steps(duration(point)));
        return new Run(Points.InputsAt(point, clock, moreInputs), transientSteps, steps);
    }

    /// <summary>Tells a job how its run ended.</summary>
    public void Conclude(Job job, Outcome outcome)
    {
        if (outcome.Failure is not { } failure)
        {
            foreach ((Topic topic, string text) in outcome.Warnings)
            {
                job.Warn(topic, text);
            }
        }
        else if (failure.Diverged && KeepsDiverged)
        {
            job.KeepAsMissing($"kept as missing, since it {failure.Message}");
        }
        else if (failure.Diverged && draft.Points.Points.Count > 1)
        {
            job.Fail($"{failure.Message}. To keep such points as missing values, write 'diverged: missing'");
        }
        else
        {
            job.Fail(failure.Message);
        }
    }

    private void CheckMethod()
    {
        Section settings = draft.Settings;
        if (Points.Model.IsMap && settings.Has(Dt) && draft.Mistakes.Reports == 0)
        {
            draft.Mistakes.Warn(
                Topic.Input,
                settings.PlaceOf(Dt),
                "this model is a map, so 'dt' has no effect",
                "Remove it. A map's time counts its steps."
            );
        }
        else if (!Points.Model.IsMap && !settings.Has(Dt))
        {
            draft.Mistakes.AddOmission(
                draft.Name.Place,
                $"'{draft.Name}' needs 'dt'",
                "Add it: a flow is integrated in steps of that length."
            );
        }

        if (
            settings.Text(MethodSetting) == Method.Rk4.Name
            && Points.First.System.MultiplicativeNoise.FirstOrDefault() is { } variable
        )
        {
            Place place = settings.Has(MethodSetting) ? settings[MethodSetting]!.Place : draft.Name.Place;
            draft.Mistakes.Add(
                place,
                $"rk4 takes additive noise only, but the noise of {variable} depends on the state",
                "Write 'method: euler' for Ito's reading, or 'method: heun' for Stratonovich's."
            );
        }
    }

    private void CheckDuration()
    {
        foreach (SweepPoint point in draft.Points.Points)
        {
            double steps = StepsAt(point);
            if (steps < 1 || steps + Steps(transient(point), point) > MostSteps)
            {
                string message =
                    steps < 1 ? "'duration' is shorter than one step" : "this run has more than 1e15 steps";
                draft.Mistakes.Add(draft.Settings[Duration]!.Place, message, "Check 'duration' and 'dt'.");
            }
        }
    }

    private void CheckLocatedResets(DynamicalSystem system)
    {
        Event? crowded = system.Events.FirstOrDefault(e =>
            e is { Actions.Count: > 0, IsHidden: false, Schedule: not (PeriodicSchedule or ListedSchedule) }
            && e.Space.Size > MostLocatedUnits
        );
        if (
            crowded is not null
            && system.Evolving.Any()
            && !system.IsMap
            && !draft.Settings.Has(Resets)
            && !HasConnections
        )
        {
            draft.Mistakes.Warn(
                Topic.Cost,
                draft.Name.Place,
                $"each firing of '{crowded.Name}' cuts the step of all {crowded.Space.Size} units, "
                    + "so the time grows with the square of their number",
                "Write 'resets: grid' for a cost that grows with the number itself, or 'resets: "
                    + "located' to keep the accuracy and drop this warning."
            );
        }
    }

    /// <summary>Lays a large model out without allocating it.</summary>
    private void CheckSize(DynamicalSystem system)
    {
        double mostValues = system.Axes.Aggregate(1.0, (size, axis) => size * axis.Size) * system.Variables.Count;
        if (mostValues < FewValues)
        {
            return;
        }

        var kernel = new Kernel(system, Options with { Lanes = Kernel.BestLanes(system, draft.Points.Points.Count) });
        if (kernel.Bytes > MemoryGate.Room || kernel.LargestMatrix > LargestMatrix)
        {
            string need =
                kernel.Bytes > MemoryGate.Room
                    ? $"needs {MemoryGate.Gibibytes(kernel.Bytes)} GiB for one point, and this machine has room for "
                        + $"{MemoryGate.Gibibytes(MemoryGate.Room)} GiB"
                    : $"has a matrix of {Numbers.Format(kernel.LargestMatrix, 3)} weights to compute";
            draft.Mistakes.Add(
                draft.Settings.PlaceOf(ModelPoints.ModelSetting),
                $"the model is too large: it {need}",
                "Make its indices smaller. A sum over all pairs costs the square of the size; "
                    + "neighbours written as x[i-1] do not."
            );
        }
    }

    /// <summary>A clock takes long to make, and most sweeps have one.</summary>
    private Clock ClockAt(SweepPoint point) => clocks.GetOrAdd(dt(point), step => new Clock(step));
}
