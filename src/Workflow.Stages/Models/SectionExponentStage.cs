using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Lyapunov;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Running;
using Workflow.Dynamics.Terms;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Stages.Models;

public sealed class SectionExponentStage : StageKind
{
    private static readonly Setting When = new(
        "when",
        Shape.Text,
        "The section: the orbit crosses it where this condition turns true."
    )
    {
        Required = true,
        Keyed = false,
    };
    private static readonly Setting Where = new("where", Shape.Text, "A crossing counts only if this holds there.")
    {
        Default = "1",
        Keyed = false,
    };
    private static readonly Setting DeadTime = new(
        "dead_time",
        Shape.NonNegative,
        "For how long after a crossing no other counts."
    )
    {
        Default = "0",
    };
    private static readonly Setting Perturbed = new(
        "variable",
        Shape.Text,
        "The variable that is offset, and compared at the crossings."
    )
    {
        Required = true,
    };
    private static readonly Setting Offset = new("offset", Shape.Positive, "The size of the offset.")
    {
        Required = true,
    };

    public override string Name => "section-exponent";

    public override int Revision => 2;

    public override string Summary =>
        "How a finite offset grows from one crossing of a Poincare section to the next. "
        + "A twin orbit starts with the offset; when both have crossed, they are compared, "
        + "and the twin starts again.";

    public override string Result =>
        "`lambda`, the mean logarithm of the growth for one return; "
        + "`error`, its standard error from 20 blocks; and the number of `returns`.";

    public override IReadOnlyList<Setting> Settings =>
        [.. ModelRuns.Settings, When, Where, DeadTime, Perturbed, Offset];

    internal override Mapping WithDefaults(Mapping written, PipelineFile file) =>
        XppStage.WithDefaults(written, this, file);

    public override Work? Plan(StageDraft draft)
    {
        if (ModelRuns.Plan(draft) is not { } runs)
        {
            return null;
        }

        runs.RefuseDelayedFeedback(allowsPast: false);
        return runs.WorkFor(new Computation(draft, runs.Points.ScalarVariable(draft.Settings.Scalar(Perturbed))));
    }

    /// <param name="perturbed">Null after a mistake.</param>
    private sealed class Computation(StageDraft draft, Variable? perturbed) : ISteppedComputation
    {
        private readonly Func<SweepPoint, double> offset = draft.Number(Offset);
        private readonly Func<SweepPoint, double> deadTime = draft.Number(DeadTime);

        public IReadOnlyList<Output> Outputs =>
            [Output.Table(new Column("lambda"), new Column("error"), new Column("returns", Type: ColumnType.Integer))];

        public DynamicalSystem SystemFor(SizedModel model)
        {
            var section = new PoincareSection(Condition(model, When), Condition(model, Where));
            return perturbed is null ? model.System : Twin.Extend(model.System, section, perturbed.Name);
        }

        /// <summary>The conditions of the section are in the key as parts of the extended system.</summary>
        public IEnumerable<Ingredient> Ingredients(DynamicalSystem system)
        {
            IEnumerable<string> parts = system
                .Fingerprints()
                .Select(part => part.Fingerprint)
                .Order(StringComparer.Ordinal);
            return [new Ingredient("section", $"#{Digest.Of(string.Join('\n', parts))}")];
        }

        public Dictionary<string, double> InputsAt(SweepPoint point) =>
            new() { [Twin.Offset] = offset(point), [Twin.DeadTime] = deadTime(point) };

        public Outcome[] Run(Kernel kernel, Job[] jobs, Run[] runs, Supervision supervision)
        {
            Returns[] recorders =
            [
                .. jobs.Select(job => new Returns(job, returnEvent: kernel.System.Events.Count - 1)),
            ];
            return Simulation.Run(kernel, runs, recorders, supervision);
        }

        private Term Condition(SizedModel model, Setting setting)
        {
            if (draft.Settings.Scalar(setting)?.Snippet is not { } text)
            {
                return 0.0;
            }

            Term condition = model.Observe(new ValueText(new Snippet("section", text.Place), text))?.Value ?? 0.0;
            if (!condition.Space.IsScalar)
            {
                draft.Mistakes.Add(
                    text.Place,
                    "a section is one condition, and this is one for each unit",
                    "Pick an element, as in x[1], or sum over them."
                );
            }

            return condition;
        }
    }

    /// <param name="returnEvent">The place of <see cref="Twin.Return"/> among the events.</param>
    private sealed class Returns(Job job, int returnEvent) : IRecorder
    {
        private readonly List<double> growths = [];

        public void Sample(double time, Readings readings) { }

        public void Firing(int index, long element, double time, ReadOnlySpan<double> records)
        {
            if (index == returnEvent)
            {
                growths.AddRange(records);
            }
        }

        public void Finish(double time, Readings readings)
        {
            long BlockOf(int index) => (long)index * Exponent.Blocks / growths.Count;
            var blocks = growths.Index().GroupBy(entry => BlockOf(entry.Index), entry => entry.Item);
            Exponent exponent = Exponent.OfBlocks([.. blocks.Select(block => ((double)block.Count(), block.Sum()))]);
            job.Table().Add(exponent.Value, exponent.Error, growths.Count);
            if (growths.Count == 0)
            {
                job.Remark(Severity.Notice, "the orbit never returned to the section, so its exponent is missing");
            }
        }
    }
}
