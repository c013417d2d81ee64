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
    private static readonly Setting Grid = new("grid", Shape.Whole(2, 2000), "The number of values of each.") { Default = "101" };

    public override string Name => "phase-plane";

    public override string Summary => "The motion of two variables over their plane, for a plot's `directions`, and for nullclines as the `contour` of a rate. Other variables have their initial values, and the time and the noise are 0.";

    public override string Result => "The two variables, say `v` and `u`, and their rates `dv` and `du`; for a map, their change in one step.";

    public override IReadOnlyList<Setting> Settings => [.. ModelPoints.Settings, X, Y, XRange, YRange, Grid];

    public override Work? Plan(StageDraft draft)
    {
        if (ModelPoints.Plan(draft) is not { } points || (points.ScalarVariable(draft.Settings.Scalar(X))?.Name, points.ScalarVariable(draft.Settings.Scalar(Y))?.Name) is not ({ } x, { } y))
        {
            return null;
        }

        var xRange = draft.Range(XRange);
        var yRange = draft.Range(YRange);
        var grid = draft.Number(Grid);
        void Sample(DynamicalSystem system, Job job)
        {
            (Variable, double[]) Along(string name, (double Low, double High) range) =>
                (system.Variables.First(variable => variable.Name == name), [.. Ranges.Even(range.Low, range.High, (int)grid(job.Point))]);
            PointInputs inputs = points.WithArrays(points.InputsAt(job.Point, new Clock(1), []), job);
            foreach (var at in VectorField.Sample(system, inputs, Along(x, xRange!(job.Point)), Along(y, yRange!(job.Point))))
            {
                job.Table().Add(at.X, at.Y, at.Dx, at.Dy);
            }
        }

        Output table = Output.Table(new Column(x, Role.Coordinate), new Column(y, Role.Coordinate), new Column($"d{x}"), new Column($"d{y}"));
        return points.Prepare([table], model => model.System, _ => []) with
        {
            Batches = (jobs, _) => points.Group(jobs).SelectMany(group => group.Jobs.Select(job => new Batch([job], _ => Sample(group.System, job)))),
        };
    }
}
