using System.Collections.Concurrent;
using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Running;
using Workflow.Dynamics.Stepping;
using Workflow.Dynamics.Terms;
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
        "The time that is observed, after the transient. With a fixed step, both are rounded to whole steps."
    )
    {
        Required = true,
    };
    public static readonly Setting Resets = new(
        "resets",
        Shape.Choice("located", "grid"),
        "Whether events are placed within the step, or at its end. "
            + "With a fixed step, a model with connections has `grid` unless it is given."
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

    /// <summary>With more, a run with located resets takes some ten times as long as on the grid.</summary>
    private const int MostAuditedUnits = 500;

    /// <summary>How many steps an adaptive run is taken to be worth, to share work out.</summary>
    private const long AdaptiveSteps = 100_000;

    /// <summary>A model with fewer values surely fits, and is not measured.</summary>
    private const double FewValues = 1e6;

    private readonly StageDraft draft;
    private readonly SolverSettings solver;
    private readonly Func<SweepPoint, double> dt;
    private readonly Func<SweepPoint, double> transient;
    private readonly Func<SweepPoint, double> duration;
    private readonly ConcurrentDictionary<double, Clock> clocks = [];

    private ModelRuns(StageDraft draft, ModelPoints points, SolverSettings solver)
    {
        this.solver = solver;
        this.draft = draft;
        Points = points;
        Func<SweepPoint, double> written = points.Model.IsMap || IsAdaptive ? _ => 1 : draft.Number(SolverSettings.Dt);
        dt = point => written(point) / PartsOfStep;
        transient = draft.Number(Transient);
        duration = draft.Number(Duration);
    }

    public static Setting[] Settings =>
        [
            .. ModelSettings.All,
            SignalSettings.Signals,
            SolverSettings.MethodSetting,
            SolverSettings.Dt,
            SolverSettings.Relative,
            SolverSettings.Absolute,
            SolverSettings.LongestStep,
            Transient,
            Duration,
            Resets,
            Diverged,
        ];

    public ModelPoints Points { get; }

    public KernelOptions Options => new(solver.Method) { LocateEvents = !IsOnGrid || IsAuditedForResets };

    /// <summary>Whether it chooses its own steps. Its clock then has the step 1.</summary>
    public bool IsAdaptive => Points.First.System.IsAdaptive;

    /// <summary>Into how many an audit cuts each fixed step.</summary>
    public int PartsOfStep => draft.File.Variation.HasFinerStep && !Points.Model.IsMap && !IsAdaptive ? 2 : 1;

    private bool IsOnGrid =>
        draft.Settings.Text(Resets) != "located" || (!draft.Settings.Has(Resets) && HasConnections && !IsAdaptive);

    /// <summary>Whether an audit asks for located resets, and they would make a difference.</summary>
    private bool WantsLocatedResets =>
        draft.File.Variation.LocatesResets && IsOnGrid && !Points.Model.IsMap && Points.First.System.Events.Count > 0;

    private bool IsAuditedForResets => WantsLocatedResets && Points.MostFiringUnits <= MostAuditedUnits;

    private bool HasConnections => Points.First.System.Connections.Count > 0;

    private bool KeepsDiverged => draft.Settings.Text(Diverged) == "missing";

    /// <summary>Null if there is no model to go on with.</summary>
    public static ModelRuns? Plan(StageDraft draft)
    {
        var solver = new SolverSettings(draft);
        return ModelPoints.Plan(draft, solver.Solver) is { } points ? new ModelRuns(draft, points, solver) : null;
    }

    public double DurationAt(SweepPoint point) => duration(point);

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
        solver.Check(Points);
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
        bool isVaried = IsAuditedForResets || (draft.File.Variation.HasFinerStep && !Points.Model.IsMap);
        Ingredient[] audit = isVaried
            ? [new Ingredient("audit", IsAuditedForResets ? "located resets" : "a finer step")]
            : [];
        return work with
        {
            Ingredients = point => [.. work.Ingredients(point), .. placing, .. audit],
            Unvaried =
                WantsLocatedResets && !IsAuditedForResets
                    ? $"it has more than {MostAuditedUnits} units, whose resets take too long to locate"
                    : null,
            IsCostly = true,
            AcceptsMissing = KeepsDiverged,
        };
    }

    /// <summary>For a kind that follows a neighbouring orbit.</summary>
    /// <param name="allowsPast">Whether it can follow a variable's past, as long as that has no jumps.</param>
    public void RefuseDelayedFeedback(bool allowsPast)
    {
        if (Points.First.System.DelayedFeedback is { } delayed)
        {
            draft.Mistakes.Add(
                draft.Settings.PlaceOf(ModelSettings.ModelSetting),
                $"there are no exponents for a model with 'after' and 'delay', as in '{delayed.Name}'",
                "Leave the delay out, or estimate the exponent from a trace with 'series-lyapunov'."
            );
        }

        DynamicalSystem system = Points.First.System;
        IEnumerable<Term> jumping = system.IsMap
            ? []
            : system.Events.SelectMany(e => e.Actions).Select(action => action.Variable);
        if (
            system.DelayedVariables.FirstOrDefault(variable => !allowsPast || jumping.Contains(variable.Symbol)) is
            { } past
        )
        {
            string what = allowsPast
                ? $"exponents for a model that both delays {past.Name} and changes it in an event"
                : $"section exponents for a model with a delay, as of {past.Name}";
            draft.Mistakes.Add(
                draft.Settings.PlaceOf(ModelSettings.ModelSetting),
                $"there are no {what}",
                allowsPast ? "Estimate the exponent from a trace with 'series-lyapunov'." : "Use 'lyapunov'."
            );
        }
    }

    /// <summary>A point's inputs and steps, without its arrays.</summary>
    public Run RunAt(SweepPoint point, Dictionary<string, double> moreInputs)
    {
        Clock clock = ClockAt(point);
        if (IsAdaptive)
        {
            return new Run(
                Points.InputsAt(point, clock, moreInputs.Concat(solver.InputsAt(point))),
                Transient: 0,
                Steps: AdaptiveSteps
            )
            {
                Times = new RunTimes(transient(point), duration(point)),
            };
        }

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

            if (outcome.Steps is { } steps)
            {
                job.Remark(Severity.Notice, Describe(steps));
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

    private static string Describe(StepCounts steps)
    {
        string stiff = steps.Stiff > 0 ? $" ({steps.Stiff} by the stiff method)" : "";
        return $"{Wording.Count(steps.Taken, "step")} taken{stiff}, and {steps.Rejected} rejected";
    }

    private void CheckDuration()
    {
        if (IsAdaptive)
        {
            return;
        }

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
            && (!HasConnections || IsAdaptive)
        )
        {
            draft.Mistakes.Warn(
                Topic.Cost,
                draft.Name.Place,
                $"each firing of '{crowded.Name}' cuts the step of all {crowded.Space.Size} units, "
                    + "so the time grows with the square of their number",
                "Write 'resets: grid' with a 'dt' for a cost that grows with the number itself, or 'resets: "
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
                draft.Settings.PlaceOf(ModelSettings.ModelSetting),
                $"the model is too large: it {need}",
                "Make its indices smaller. A sum over all pairs costs the square of the size; "
                    + "neighbours written as x[i-1] do not."
            );
        }
    }

    /// <summary>A clock takes long to make, and most sweeps have one.</summary>
    private Clock ClockAt(SweepPoint point) => clocks.GetOrAdd(dt(point), step => new Clock(step));
}
