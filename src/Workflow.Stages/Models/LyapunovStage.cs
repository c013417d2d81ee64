using Workflow.Dynamics.Lyapunov;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Running;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Tables;

namespace Workflow.Stages.Models;

public sealed class LyapunovStage : StageKind
{
    private static readonly Setting Exponents = new("exponents", Shape.Whole(1, 200), "How many of the largest exponents to compute.") { Default = "1" };

    public override string Name => "lyapunov";

    public override string Summary => "Lyapunov exponents of a model, from its tangent equations. They are right across resets. With noise they are those of the noisy orbit.";

    public override string Result => "`lambda1`, `lambda2`, .., base e and per unit of time, then `error1`, `error2`, .., their standard errors from 20 blocks of the run.";

    public override IReadOnlyList<Setting> Settings => [.. ModelRuns.Settings, Exponents];

    public override Work? Plan(StageDraft draft)
    {
        if (ModelRuns.Plan(draft) is not { } runs)
        {
            return null;
        }

        // It decides the columns, so it is the same at every point.
        int count = draft.File.Parameters.Evaluate(draft.Settings.Scalar(Exponents)!, Exponents.Name, Exponents.Shape) is >= 1 and double valid ? (int)valid : 1;
        IEnumerable<Column> Columns(string stem) => Enumerable.Range(1, count).Select(k => new Column($"{stem}{k}"));

        DynamicalSystem Prepare(SizedModel model)
        {
            if (Spectrum.Dimension(model.System) is > 0 and long dimension && dimension < count)
            {
                draft.Mistakes.Add(draft.Settings[Exponents]!.Place, $"the model has only {dimension} exponents, one for each variable", $"Ask for {dimension} or fewer.");
            }

            return Spectrum.WithTangents(model.System, count);
        }

        return runs.Finish([Output.Table([.. Columns("lambda"), .. Columns("error")])], Prepare, Measure, _ => []);
    }

    private static Outcome[] Measure(Dynamics.Kernels.Kernel kernel, Job[] jobs, Run[] runs, Supervision supervision)
    {
        (Outcome Outcome, Exponent[] Exponents)[] results = Spectrum.Measure(kernel, runs, supervision);
        foreach ((Job job, Exponent[] exponents) in jobs.Zip(results.Select(result => result.Exponents)).Where(point => point.Second.Length > 0))
        {
            job.Table().Add([.. exponents.Select(exponent => exponent.Value), .. exponents.Select(exponent => exponent.Error)]);
        }

        return [.. results.Select(result => result.Outcome)];
    }
}
