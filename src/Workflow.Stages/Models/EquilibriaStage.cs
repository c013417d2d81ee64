using Workflow.Dynamics.Continuation;
using Workflow.Dynamics.Linear;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Stages.Models;

internal sealed class EquilibriaStage : StageKind
{
    private const string Spectra = "eigenvalues";
    private const int Starts = 2000;

    public override string Name => "equilibria";

    public override string Summary =>
        "The equilibria of a flow, or the fixed points of a map, by Newton's method from many starts.";

    public override string Result =>
        "`equilibrium`, its number; the variables; `stable`, 1 or 0; `unstable`, how many directions are; and `type`. "
        + "`STAGE.eigenvalues` has `equilibrium`, `real` and `imaginary`.";

    public override IReadOnlyList<Setting> Settings => [.. ModelSettings.All, SteadyModel.Within];

    public override Work? Plan(StageDraft draft)
    {
        if (SteadyModel.Plan(draft) is not { } model)
        {
            return null;
        }

        Column number = SteadyModel.Count("equilibrium", Role.Label);
        Output main = Output.Table([
            .. model.IndexColumns,
            number,
            .. model.Variables.Select(variable => new Column(variable.Name)),
            SteadyModel.Count("stable"),
            SteadyModel.Count("unstable"),
            new Column("type", Type: ColumnType.Text),
        ]);
        return model.WorkFor(
            [main, new Output(Spectra, new Schema([number, new Column("real"), new Column("imaginary")]))],
            job => Compute(model, job)
        );
    }

    private static void Compute(SteadyModel model, Job job)
    {
        using Landscape landscape = model.Open(
            job,
            [SteadyModel.Nothing],
            [
                [0.5],
            ]
        );
        Field field = landscape.Field;
        if (field.IsForced)
        {
            throw new StageException("a forced model has no equilibria. Set the strength of its input to 0");
        }

        var curve = new EquilibriumCurve(field);
        (List<double[]> places, bool isIncomplete) = landscape.FindEquilibria([0.5], Starts);
        Solution[] nodes =
        [
            .. places
                .Where(place => !curve.IsBeyondThreshold(place))
                .Select(place => EquilibriumCurve.Inspected(new Solution(curve, place, place), place))
                .Where(solution => landscape.Excess(solution) <= 1e-9)
                .Order(Comparer<Solution>.Create(InOrder)),
        ];
        foreach ((int n, Solution solution) in nodes.Index())
        {
            double[] state = field.Unscaled(solution.Mean);
            foreach ((object?[] indices, int[] unknowns) in SteadyModel.Units(field))
            {
                SteadyModel.Add(
                    job.Table(),
                    [
                        .. indices,
                        n + 1,
                        .. unknowns.Select(unknown => (object)state[unknown]),
                        solution.Unstable == 0 && !IsNeutral(solution),
                        solution.Unstable,
                        TypeOf(solution),
                    ]
                );
            }

            foreach (Eigenvalue value in solution.Spectrum)
            {
                job.Table(Spectra).Add(n + 1, value.Real, value.Imaginary);
            }
        }

        if (isIncomplete)
        {
            job.Warn(
                Topic.Branch,
                $"new equilibria kept turning up, so these {nodes.Length} may not be all, or they form a continuum. "
                    + "Narrow 'within', or replace a conserved quantity by its value"
            );
        }
        else if (nodes.Length == 0)
        {
            job.Remark(Severity.Notice, "no equilibrium was found");
        }
        else if (field.Size > EquilibriumSearch.FewUnknowns)
        {
            job.Remark(
                Severity.Notice,
                $"no search is complete with {field.Size} variables. Other initial values may lead to further "
                    + "equilibria"
            );
        }
    }

    private static int InOrder(Solution a, Solution b) =>
        a
            .Mean.Zip(b.Mean, (one, other) => Math.Abs(one - other) > 1e-7 ? one.CompareTo(other) : 0)
            .FirstOrDefault(order => order != 0);

    private static bool IsNeutral(Solution solution) =>
        solution.Margin <= 1e-10 * solution.Spectrum.Max(value => value.Modulus);

    /// <summary>
    /// It is a focus if its least stable eigenvalue is complex, and a saddle-focus if that of either side is.
    /// </summary>
    private static string TypeOf(Solution solution)
    {
        bool Turns(int n) => solution.Spectrum[n].Imaginary != 0;

        if (IsNeutral(solution))
        {
            return "non-hyperbolic";
        }

        if (solution.Unstable == 0 || solution.Unstable == solution.Spectrum.Length)
        {
            string shape = Turns(Math.Max(solution.Unstable - 1, 0)) ? "focus" : "node";
            return solution.Unstable == 0 ? $"stable {shape}" : $"unstable {shape}";
        }

        return Turns(solution.Unstable - 1) || Turns(solution.Unstable) ? "saddle-focus" : "saddle";
    }
}
