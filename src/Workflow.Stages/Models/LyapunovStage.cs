using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Lyapunov;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Running;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Tables;
using Workflow.Engine.Yaml;

namespace Workflow.Stages.Models;

public sealed class LyapunovStage : StageKind
{
    private static readonly Setting Exponents = new(
        "exponents",
        Shape.Whole(1, 200),
        "How many of the largest exponents to compute."
    )
    {
        Default = "1",
    };

    public override string Name => "lyapunov";

    public override int Revision => 2;

    public override string Summary =>
        "Lyapunov exponents of a model, from its tangent equations. "
        + "They are right across resets and jumps in the rates, and leave counters and timers out. "
        + "With noise they are those of the noisy orbit.";

    public override string Result =>
        "`lambda1`, `lambda2`, .., base e and per unit of time, then `error1`, `error2`, .., "
        + "their standard errors from 20 blocks of the run.";

    public override IReadOnlyList<Setting> Settings => [.. ModelRuns.Settings, Exponents];

    internal override Mapping WithDefaults(Mapping written, PipelineFile file) =>
        XppStage.WithDefaults(written, this, file);

    public override Work? Plan(StageDraft draft)
    {
        if (ModelRuns.Plan(draft) is not { } runs)
        {
            return null;
        }

        runs.RefuseDelayedFeedback(allowsPast: true);

        // It decides the columns, so it is the same at every point.
        double count = draft.File.Parameters.Evaluate(
            draft.Settings.Scalar(Exponents)!,
            Exponents.Name,
            Exponents.Shape
        );
        return runs.WorkFor(new Computation(draft, double.IsNaN(count) ? 1 : (int)count));
    }

    private sealed class Computation(StageDraft draft, int count) : ISteppedComputation
    {
        public IReadOnlyList<Output> Outputs => [Output.Table([.. Columns("lambda"), .. Columns("error")])];

        public DynamicalSystem SystemFor(SizedModel model)
        {
            long dimension = Spectrum.Dimension(model.System);
            if (dimension > 0 && dimension < count)
            {
                draft.Mistakes.Add(
                    draft.Settings[Exponents]!.Place,
                    $"the model has only {dimension} exponents, one for each variable",
                    $"Ask for {dimension} or fewer."
                );
            }

            return Spectrum.WithTangents(model.System, count);
        }

        public Outcome[] Run(Kernel kernel, Job[] jobs, Run[] runs, Supervision supervision)
        {
            (Outcome Outcome, Exponent[] Exponents)[] results = Spectrum.Measure(kernel, runs, supervision);
            foreach ((Job job, (_, Exponent[] exponents)) in jobs.Zip(results))
            {
                if (exponents.Length > 0)
                {
                    job.Table()
                        .Add([
                            .. exponents.Select(exponent => exponent.Value),
                            .. exponents.Select(exponent => exponent.Error),
                        ]);
                }
            }

            return [.. results.Select(result => result.Outcome)];
        }

        private IEnumerable<Column> Columns(string stem) =>
            Enumerable.Range(1, count).Select(k => new Column($"{stem}{k}"));
    }
}
