using Workflow.Dynamics.Continuation;
using Workflow.Dynamics.Linear;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Stages.Models;

internal sealed class BifurcationsStage : StageKind
{
    public const string PointsTable = "points";
    private const string Spectra = "eigenvalues";

    /// <summary>Beyond this, a step along a cycle takes seconds.</summary>
    private const int MostUnknownsOfCycles = 100;

    private static readonly string[] Suffixes = ["", "_min", "_max"];

    private static readonly Setting Vary = new(
        "vary",
        Shape.Map(Shape.Range),
        "A parameter and its range, as in `{I: [0, 250]}`. With two, the folds and Hopf points are followed."
    )
    {
        Required = true,
    };
    private static readonly Setting Cycles = new(
        "cycles",
        Shape.Flag,
        "Whether to follow cycles too. Without it, in a model of up to 100 variables."
    );
    private static readonly Setting Doublings = new(
        "doublings",
        Shape.Whole(0, 8),
        "Through how many doublings of the period a cycle is followed. "
            + "Without it a stable cycle is followed through two, and an unstable one through none."
    );

    public override string Name => "bifurcations";

    public override string Summary =>
        "The bifurcation diagram of a model, by continuation. It needs no start and no step.";

    public override string Result =>
        "`branch`; `step` along it; `orbit`, which is `equilibrium` or `cycle`; the parameters; "
        + "each variable's mean, as `V`, with `V_min` and `V_max`, and the `quantities` likewise; "
        + "`stable`; `period`; and with two parameters `type`, `fold` or `hopf`. "
        + "`STAGE.points` has `type`, `branch`, the parameters, the variables likewise, `period` and `subcritical`. "
        + "`STAGE.eigenvalues` has `branch`, `step`, `real` and `imaginary`: the ten least stable eigenvalues, "
        + "or a cycle's Floquet multipliers without the trivial one.";

    public override IReadOnlyList<Setting> Settings =>
        [.. ModelSettings.All, Vary, SteadyModel.Within, SteadyModel.Quantities, Cycles, Doublings];

    public override Work? Plan(StageDraft draft)
    {
        if (SteadyModel.Plan(draft) is not { } model)
        {
            return null;
        }

        string[] plain =
        [
            .. model
                .Points.Model.ParameterNames.Intersect(model.Points.First.System.InputNames)
                .Where(model.Points.First.Inputs.ContainsKey)
                .Except(draft.Points.Names)
                .Except(model.Points.First.StructuralInputs),
        ];
        var ranges = model.Ranges(Vary, plain, "parameters that are plain numbers, have an effect and are not swept");
        if (draft.Settings.Entries(Vary).Count is 0 or > 2 && draft.Settings.Has(Vary))
        {
            draft.Mistakes.Add(
                draft.Settings.PlaceOf(Vary),
                "'vary' takes one parameter or two",
                "Put further ones under 'sweep'."
            );
        }

        Column branch = SteadyModel.Count("branch", Role.Label);
        Column step = SteadyModel.Count("step", Role.Coordinate);
        Column type = new("type", Type: ColumnType.Text);
        Column[] place =
        [
            .. ranges.Keys.Select(name => new Column(name)),
            .. model
                .Variables.Select(variable => variable.Name)
                .Concat(model.QuantityNames)
                .SelectMany(name => Suffixes.Select(end => new Column(name + end))),
        ];
        Output[] outputs =
        [
            Output.Table([
                .. model.IndexColumns,
                branch,
                step,
                new Column("orbit", Type: ColumnType.Text),
                .. place,
                SteadyModel.Count("stable"),
                new Column("period"),
                .. ranges.Count == 2 ? [type] : Array.Empty<Column>(),
            ]),
            new(
                PointsTable,
                new Schema([
                    .. model.IndexColumns,
                    type,
                    branch,
                    .. place,
                    new Column("period"),
                    SteadyModel.Count("subcritical"),
                ])
            ),
            new(Spectra, new Schema([branch, step, new Column("real"), new Column("imaginary")])),
        ];
        Func<SweepPoint, double>? doublings = draft.Settings.Has(Doublings) ? draft.Number(Doublings) : null;
        bool? cycles = draft.Settings.Has(Cycles) ? draft.Settings.Flag(Cycles) : null;
        Varied[] VariedAt(SweepPoint point) =>
            [.. ranges.Select(range => new Varied(range.Key, range.Value(point).Low, range.Value(point).High))];

        return model.WorkFor(outputs, job =>
        {
            if (ranges.Count == 2)
            {
                InPlane(model, job, VariedAt(job.Point));
            }
            else
            {
                OnLine(model, job, VariedAt(job.Point), cycles, (int?)doublings?.Invoke(job.Point));
            }
        });
    }

    private static void OnLine(SteadyModel model, Job job, Varied[] varied, bool? cycles, int? doublings)
    {
        // A map is cheap to iterate, and its windows are narrow.
        int samples =
            model.Points.Model.IsMap ? 200
            : model.Variables.Sum(variable => variable.Symbol.Space.Size) > 50 ? 2
            : 10;
        using Landscape landscape = model.Open(job, varied, Diagram.Shares(samples).Select(share => new[] { share }));
        var diagram = new Diagram(landscape);
        if (!landscape.Field.IsForced)
        {
            diagram.AddEquilibria();
        }

        if (cycles ?? landscape.Field.Size <= MostUnknownsOfCycles)
        {
            diagram.AddCycles(doublings);
        }
        else if (cycles is null)
        {
            job.Remark(
                Severity.Notice,
                $"with {landscape.Field.Size} variables, cycles take long and are left out. 'cycles: true' follows them"
            );
        }

        if (cycles != false && landscape.Field.System is { Axes.Count: > 0, Events.Count: > 0 })
        {
            job.Warn(
                Topic.Branch,
                "cycles with events are not followed in a model with indices. Write its units out, or 'cycles: false'"
            );
        }

        if (diagram.Unfollowed is [var first, ..] unfollowed)
        {
            job.Warn(
                Topic.Branch,
                $"a cycle with events is missing at {varied[0].Name} = {Numbers.Format(varied[0].At(first), 4)}, "
                    + $"and at {unfollowed.Length - 1} more of the simulated values: {CycleSearch.Unresolved}"
            );
        }

        if (diagram.IsFull)
        {
            job.Warn(
                Topic.Branch,
                $"it stopped at {diagram.Branches.Count} branches, and there may be more. Narrow the ranges"
            );
        }

        Write(job, landscape.Field, diagram.Branches);
    }

    private static void InPlane(SteadyModel model, Job job, Varied[] varied)
    {
        using Landscape plane = model.Open(
            job,
            varied,
            Diagram.Shares(2).SelectMany(first => Diagram.Shares(2).Select(second => new[] { first, second }))
        );
        if (plane.Field.IsForced)
        {
            throw new StageException(
                "a forced model has no equilibria to follow in two parameters. Vary one, and sweep the other"
            );
        }

        Landscape Line(int n, double held) =>
            model.Open(
                job,
                [varied[n]],
                Diagram.Shares(2).Select(share => new[] { share }),
                (varied[1 - n].Name, varied[1 - n].At(held))
            );
        Write(job, plane.Field, TwoParameters.Follow(plane, Line));
    }

    private static void Write(Job job, Field field, List<Branch> branches)
    {
        (object?[] Indices, int[] Unknowns)[] units = [.. SteadyModel.Units(field)];
        IEnumerable<double> Parameters(Solution solution) =>
            field.Varied.Zip(solution.Parameters, (parameter, share) => parameter.At(Math.Clamp(share, 0, 1)));
        IEnumerable<object?> Place(Solution solution, int[] unknowns)
        {
            Extent[] extents =
            [
                .. unknowns.Select(unknown => Extents.OfUnknown(solution, unknown)),
                .. field.System.Observables.Select((_, quantity) => Extents.OfQuantity(solution, quantity)),
            ];
            return Parameters(solution)
                .Concat(extents.SelectMany(extent => new[] { extent.Mean, extent.Min, extent.Max }))
                .Cast<object?>();
        }

        foreach ((int number, Branch branch) in branches.Select((branch, n) => (n + 1, branch)))
        {
            branch.DropFarEnds();
            foreach ((object?[] indices, int[] unknowns) in units)
            {
                foreach ((int step, Solution solution) in branch.Solutions.Index())
                {
                    string kind = solution.Curve.Kind;
                    object?[] row =
                    [
                        .. indices,
                        number,
                        step + 1,
                        kind == "cycle" ? kind : "equilibrium",
                        .. Place(solution, unknowns),
                        IsStable(branch, step),
                        solution.Period,
                    ];
                    SteadyModel.Add(job.Table(), field.Varied.Length == 2 ? [.. row, kind] : row);
                }

                foreach (SpecialPoint point in branch.Points.Where(point => !IsRepeat(point, branches)))
                {
                    SteadyModel.Add(
                        job.Table(PointsTable),
                        [
                            .. indices,
                            point.Type,
                            number,
                            .. Place(point.Solution, unknowns),
                            point.Solution.Period,
                            point.IsSubcritical,
                        ]
                    );
                }
            }

            foreach ((int step, Solution solution) in branch.Solutions.Index())
            {
                foreach (Eigenvalue value in solution.Spectrum.Take(10))
                {
                    job.Table(Spectra).Add(number, step + 1, value.Real, value.Imaginary);
                }
            }

            foreach (Ending ending in branch.Endings)
            {
                string at = string.Join(
                    ", ",
                    field.Varied.Zip(Parameters(ending.Solution), (parameter, value) =>
                        $"{parameter.Name} = {Numbers.Format(value, 7)}"
                    )
                );
                if (ending.IsFailure)
                {
                    job.Warn(
                        Topic.Branch,
                        $"branch {number} is unfinished at {at}: {ending.Reason}. It is kept as far as it goes. "
                            + "Narrow the range to leave that part out"
                    );
                }
                else
                {
                    job.Remark(Severity.Notice, $"branch {number} ends at {at}: {ending.Reason}");
                }
            }
        }

        if (branches.Count == 0)
        {
            job.Remark(Severity.Notice, "no branch was found. Give 'within' the ranges in which to look");
        }
    }

    /// <summary>
    /// A special point is neutral, and counts as stable beside a stable stretch. On a curve of them, the other
    /// directions decide.
    /// </summary>
    private static bool IsStable(Branch branch, int step)
    {
        Solution solution = branch.Solutions[step];
        if (solution.Curve is SpecialCurve)
        {
            return !solution.Spectrum.Any(value =>
                (solution.Curve.Field.IsMap ? value.Modulus - 1 : value.Real)
                > 1e-6 * solution.Spectrum.Max(other => other.Modulus)
            );
        }

        return branch.Points.Exists(point => ReferenceEquals(point.Solution.Z, solution.Z))
            ? branch.Solutions.Skip(step - 1).Take(3).Any(near => near.Unstable == 0)
            : solution.Unstable == 0;
    }

    /// <summary>Branches that cross meet the same point.</summary>
    private static bool IsRepeat(SpecialPoint point, List<Branch> branches) =>
        branches
            .SelectMany(branch => branch.Points)
            .TakeWhile(other => !ReferenceEquals(other, point))
            .Any(other =>
                other.Type == point.Type
                && Dense.Distance(other.Solution.Parameters, point.Solution.Parameters) < 1e-6
                && Dense.Distance(other.Solution.Max, point.Solution.Max) < 1e-4
            );
}
