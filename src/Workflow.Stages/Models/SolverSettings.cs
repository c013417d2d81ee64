using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Sweeps;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Stages.Models;

/// <summary>How a stage steps: by a fixed dt, or by steps that its tolerances choose.</summary>
internal sealed class SolverSettings(StageDraft draft)
{
    private const string Adaptive = "adaptive";
    private const string Stiff = "stiff";
    private const double UsualRelative = 1e-8;
    private const double UsualAbsolute = 1e-10;

    /// <summary>About fifty roundings: below that, an estimate of the error is rounding itself.</summary>
    private const double FinestRelative = 1e-14;

    /// <summary>At the order 5, so much tighter a tolerance halves the steps.</summary>
    private const double AuditFactor = 32;

    public static readonly Setting MethodSetting = new(
        "method",
        Shape.Choice([.. Method.All.Select(method => method.Name), Adaptive, Stiff]),
        "Without this and `dt`, a flow chooses its own steps, and changes between `adaptive` (explicit) and "
            + "`stiff` by itself. "
            + "The others need `dt`; `exponential` is exponential Euler. "
            + "With white noise, it and `euler` are Ito, `heun` is Stratonovich, and `rk4` takes additive noise only. "
            + "A map needs none."
    )
    {
        Default = "rk4",
    };

    public static readonly Setting Dt = new(
        "dt",
        Shape.Positive,
        "A fixed step, which noise needs. With `adaptive` or `stiff` it only stands in for `record.every`."
    );

    // A default would go into the keys of stages with a fixed step too.
    public static readonly Setting Relative = new(
        "rtol",
        Shape.Positive,
        "The relative error that one chosen step may have. Without it, 1e-8."
    );
    public static readonly Setting Absolute = new(
        "atol",
        Shape.NonNegative,
        "The absolute error that it may have besides. Without it, 1e-10."
    );
    public static readonly Setting LongestStep = new(
        "max_step",
        Shape.Positive,
        "The longest step that may be chosen."
    );

    /// <summary>For a flow.</summary>
    public Solver Solver { get; } =
        draft.Settings.Text(MethodSetting) switch
        {
            Adaptive => Solver.Explicit,
            Stiff => Solver.Stiff,
            _ => draft.Settings.Has(Dt) || draft.Settings.Has(MethodSetting) ? Solver.FixedStep : Solver.Automatic,
        };

    public Method Method =>
        Method.All.FirstOrDefault(method => method.Name == draft.Settings.Text(MethodSetting), Method.Rk4);

    public IEnumerable<KeyValuePair<string, double>> InputsAt(SweepPoint point)
    {
        KeyValuePair<string, double> Input(Term input, Setting setting, double usual) =>
            new(input.Name, draft.Settings.Has(setting) ? draft.Number(setting)(point) : usual);

        KeyValuePair<string, double> Tightened(KeyValuePair<string, double> tolerance, double least) =>
            draft.File.Variation.HasFinerStep
                ? new(tolerance.Key, Math.Max(tolerance.Value / AuditFactor, least))
                : tolerance;
        return
        [
            Tightened(Input(Tolerances.Relative, Relative, UsualRelative), FinestRelative),
            Tightened(Input(Tolerances.Absolute, Absolute, UsualAbsolute), 0),
            Input(Tolerances.LongestStep, LongestStep, double.PositiveInfinity),
        ];
    }

    public void Check(ModelPoints points)
    {
        if (points.First.System.IsAdaptive)
        {
            CheckAdaptive(points);
        }
        else
        {
            CheckFixed(points);
        }
    }

    /// <summary>What in a system only a fixed step can do; null if nothing.</summary>
    private static string? NeedOfGrid(DynamicalSystem system) =>
        system switch
        {
            _ when Walk.Leaves(system.AllTerms, Op.Stored).Any(Draws.IsDraw) => "noise",
            _ when system.InputNames.Contains(Clock.Dt.Name) => "a model that reads dt",
            _ when system.Events.Any(e => e.Trigger == Trigger.Level) => "'trigger: level'",
            _ when system.Events.Any(e =>
                    e is { IsSynaptic: true, Schedule: DelayedSchedule { Delay.Space.IsScalar: false } }
                ) => "a delay for each synapse",
            _ => null,
        };

    private void CheckFixed(ModelPoints points)
    {
        Section settings = draft.Settings;
        if (points.Model.IsMap && settings.Has(Dt) && draft.Mistakes.Reports == 0)
        {
            draft.Mistakes.Warn(
                Topic.Input,
                settings.PlaceOf(Dt),
                "this model is a map, so 'dt' has no effect",
                "Remove it. A map's time counts its steps."
            );
        }
        else if (!points.Model.IsMap && !settings.Has(Dt))
        {
            draft.Mistakes.AddOmission(
                draft.Name.Place,
                $"'{draft.Name}' needs 'dt'",
                $"Add it: {Method.Name} takes steps of that length. Or leave 'method' out, and they are chosen for you."
            );
        }

        foreach (Setting idle in new[] { Relative, Absolute, LongestStep }.Where(settings.Has))
        {
            draft.Mistakes.Warn(
                Topic.Input,
                settings.PlaceOf(idle),
                $"the step is fixed, so '{idle.Name}' has no effect",
                "Remove it, or 'dt' and 'method'."
            );
        }

        if (
            Method == Method.Rk4
            && !points.Section.Has(ModelFile.Conventions)
            && points.First.System.MultiplicativeNoise.FirstOrDefault() is { } variable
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

    private void CheckAdaptive(ModelPoints points)
    {
        Section settings = draft.Settings;
        string? need =
            settings.Text(ModelRuns.Resets) == "grid"
                ? "'resets: grid'"
                : points.OwnSystems.Select(NeedOfGrid).FirstOrDefault(found => found is not null);
        if (need is not null)
        {
            string remedy = Solver == Solver.Automatic ? "Add it" : "Give it, with a method such as heun";
            draft.Mistakes.AddOmission(
                draft.Name.Place,
                $"'{draft.Name}' needs 'dt'",
                $"{remedy}: {need} needs a fixed step."
            );
        }

        Func<SweepPoint, double> relative = draft.Number(Relative);
        if (draft.Points.Points.Any(point => relative(point) is < FinestRelative or >= 1))
        {
            draft.Mistakes.Add(
                settings.PlaceOf(Relative),
                "'rtol' must lie from 1e-14 to below 1",
                "Doubles have 16 digits, and cannot meet a finer one. 1e-12 is very tight."
            );
        }
    }
}
