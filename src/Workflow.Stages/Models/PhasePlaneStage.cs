using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Running;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;

namespace Workflow.Stages.Models;

public sealed class PhasePlaneStage : StageKind
{
    private static readonly Setting X = new("x", Shape.Text, "The first variable.") { Required = true };
    private static readonly Setting Y = new("y", Shape.Text, "The second variable.") { Required = true };
    private static readonly Setting XRange = new("xrange", Shape.Range, "The ends of the first.") { Required = true };
    private static readonly Setting YRange = new("yrange", Shape.Range, "The ends of the second.") { Required = true };
    private static readonly Setting Grid = new("grid", Shape.Whole(2, 2000), "The number of values of each.")
    {
        Default = "101",
    };

    public override string Name => "phase-plane";

    public override string Summary =>
        "The motion of two variables over their plane, for a plot's `directions`, and for nullclines as the "
        + "`contour` of a rate. Other variables have their initial values, and the time and the noise are 0.";

    public override string Result =>
        "The two variables, say `v` and `u`, and their rates `dv` and `du`; for a map, their change in one step.";

    public override IReadOnlyList<Setting> Settings => [.. ModelSettings.All, X, Y, XRange, YRange, Grid];

    public override Work? Plan(StageDraft draft)
    {
        if (ModelPoints.Plan(draft) is not { } points)
        {
            return null;
        }

        Variable? x = points.ScalarVariable(draft.Settings.Scalar(X));
        Variable? y = points.ScalarVariable(draft.Settings.Scalar(Y));
        if (x is null || y is null)
        {
            return null;
        }

        if (points.First.System.Lags.Any())
        {
            draft.Mistakes.Add(
                draft.Settings.PlaceOf(ModelSettings.ModelSetting),
                "there is no phase plane for a model with a delay",
                "Set the delay to 0, or plot a trace against itself."
            );
        }

        if (points.First.System.Connections.Count > 0)
        {
            draft.Mistakes.Add(
                draft.Settings.PlaceOf(ModelSettings.ModelSetting),
                "there is no phase plane for a model with 'connections'",
                "Draw that of a single neuron."
            );
        }

        var computation = new Computation(points, x.Name, y.Name, draft);
        return points.WorkFor(computation, (jobs, _) => computation.Batches(jobs));
    }

    private sealed class Computation(ModelPoints points, string x, string y, StageDraft draft) : IModelComputation
    {
        private readonly Func<SweepPoint, (double Low, double High)>? xRange = draft.Range(XRange);
        private readonly Func<SweepPoint, (double Low, double High)>? yRange = draft.Range(YRange);
        private readonly Func<SweepPoint, double> grid = draft.Number(Grid);

        public IReadOnlyList<Output> Outputs =>
            [
                Output.Table(
                    new Column(x, Role.Coordinate),
                    new Column(y, Role.Coordinate),
                    new Column($"d{x}"),
                    new Column($"d{y}")
                ),
            ];

        public DynamicalSystem SystemFor(SizedModel model) => model.System;

        public IEnumerable<Batch> Batches(IEnumerable<Job> jobs)
        {
            foreach ((DynamicalSystem system, Job[] alike) in points.Group(jobs))
            {
                foreach (Job job in alike)
                {
                    yield return new Batch([job], _ => Sample(system, job));
                }
            }
        }

        private void Sample(DynamicalSystem system, Job job)
        {
            (Variable, double[]) Along(string name, (double Low, double High) range) =>
                (
                    system.Variables.First(variable => variable.Name == name),
                    [.. Ranges.Even(range.Low, range.High, (int)grid(job.Point))]
                );

            PointInputs inputs = points.WithArrays(points.InputsAt(job.Point, new Clock(1), []), job);
            var field = VectorField.Sample(system, inputs, Along(x, xRange!(job.Point)), Along(y, yRange!(job.Point)));
            foreach ((double atX, double atY, double dx, double dy) in field)
            {
                job.Table().Add(atX, atY, dx, dy);
            }
        }
    }
}
