using Workflow.Dynamics.Continuation;
using Workflow.Dynamics.Terms;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;

namespace Workflow.Stages.Models;

internal sealed class PhaseResponseStage : StageKind
{
    private static readonly Setting Kicked = new(
        "variable",
        Shape.Text,
        "The variable that is kicked. Phase 0 is its reset, or else its peak."
    )
    {
        Required = true,
    };
    private static readonly Setting Phases = new(
        "phases",
        Shape.Whole(2, 10_000),
        "Into how many steps the cycle is cut."
    )
    {
        Default = "200",
    };

    public override string Name => "phase-response";

    public override string Summary =>
        "The phase response curve of the stable cycle that a model reaches, by the adjoint, also across resets.";

    public override string Result =>
        "`phase`, from 0 to 1; `response`, the advance in time for a unit of a small kick; and the `period`.";

    public override IReadOnlyList<Setting> Settings => [.. ModelSettings.All, Kicked, Phases];

    public override Work? Plan(StageDraft draft)
    {
        if (
            SteadyModel.Plan(draft) is not { } model
            || model.Points.ScalarVariable(draft.Settings.Scalar(Kicked)) is not { } kicked
        )
        {
            return null;
        }

        if (model.Points.Model.IsMap || kicked.Law is null)
        {
            draft.Mistakes.Add(
                draft.Settings.PlaceOf(Kicked),
                $"'{kicked.Name}' has no differential equation",
                "Name a variable of a flow."
            );
        }

        Func<SweepPoint, double> phases = draft.Number(Phases);
        return model.WorkFor(
            [Output.Table(new Column("phase", Role.Coordinate), new Column("response"), new Column("period"))],
            job => Compute(model, job, kicked.Symbol, (int)phases(job.Point))
        );
    }

    private static void Compute(SteadyModel model, Job job, Term kicked, int phases)
    {
        using Landscape landscape = model.Open(
            job,
            [SteadyModel.Nothing],
            [
                [0.5],
            ]
        );
        if (landscape.Field.IsForced)
        {
            throw new StageException("a forced model has no phase of its own. Set the strength of its input to 0");
        }

        var search = new CycleSearch(landscape, new CycleEndings(landscape.Field, () => []));
        Solution? cycle = landscape
            .Trajectories.Select(orbit => search.From(orbit, _ => false))
            .FirstOrDefault(found => found is not null);
        if (cycle is null && search.Unsolved.Count > 0)
        {
            throw new StageException(CycleSearch.Unresolved);
        }

        int unknown = (int)
            landscape
                .Field.Variables.TakeWhile(variable => !variable.Symbol.Equals(kicked))
                .Sum(variable => variable.Symbol.Space.Size);
        double[] response = (cycle is null ? null : PhaseResponse.Of(cycle, unknown, kicked, phases))
            ?? throw new StageException(
                "the model reaches no stable cycle from its initial values. "
                    + "Set its parameters so that it oscillates; 'bifurcations' shows where"
            );

        foreach ((int n, double advance) in response.Index())
        {
            job.Table().Add((double)n / phases, advance, cycle!.Period);
        }
    }
}
