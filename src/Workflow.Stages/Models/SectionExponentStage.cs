using Workflow.Dynamics.Lyapunov;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Running;
using Workflow.Dynamics.Terms;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Stages.Models;

public sealed class SectionExponentStage : StageKind
{
    private static readonly Setting When = new("when", Shape.Text, "The section: the orbit crosses it where this condition turns true.") { Required = true, Keyed = false };
    private static readonly Setting Where = new("where", Shape.Text, "A crossing counts only if this holds there.") { Default = "1", Keyed = false };
    private static readonly Setting DeadTime = new("dead_time", Shape.NonNegative, "For how long after a crossing no other counts.") { Default = "0" };
    private static readonly Setting Perturbed = new("variable", Shape.Text, "The variable that is offset, and compared at the crossings.") { Required = true };
    private static readonly Setting Offset = new("offset", Shape.Positive, "The size of the offset.") { Required = true };

    public override string Name => "section-exponent";

    public override string Summary => "How a finite offset grows from one crossing of a Poincare section to the next. A twin orbit starts with the offset; when both have crossed, they are compared, and the twin starts again.";

    public override string Result => "`lambda`, the mean logarithm of the growth for one return; `error`, its standard error from 20 blocks; and the number of `returns`.";

    public override IReadOnlyList<Setting> Settings => [.. ModelRuns.Settings, When, Where, DeadTime, Perturbed, Offset];

    public override Work? Plan(StageDraft draft)
    {
        if (ModelRuns.Plan(draft) is not { } runs)
        {
            return null;
        }

        var perturbed = runs.Points.ScalarVariable(draft.Settings.Scalar(Perturbed));
        var offset = draft.Number(Offset);
        var deadTime = draft.Number(DeadTime);
        runs.MoreInputs = point => new() { [Twin.Offset] = offset(point), [Twin.DeadTime] = deadTime(point) };

        Term Condition(SizedModel model, Setting setting)
        {
            Snippet? text = draft.Settings.Scalar(setting)?.Snippet;
            Term condition = (text is null ? null : model.Observe(new ValueText(new Snippet("section", text.Place), text)))?.Value ?? 0.0;
            if (!condition.Space.IsScalar)
            {
                draft.Mistakes.Add(text!.Place, "a section is one condition, and this is one for each unit", "Pick an element, as in x[1], or sum over them.");
            }

            return condition;
        }

        return runs.Finish(
            [Output.Table(new Column("lambda"), new Column("error"), new Column("returns", Type: ColumnType.Integer))],
            model => new PoincareSection(Condition(model, When), Condition(model, Where)) is var section && perturbed is not null ? Twin.Extend(model.System, section, perturbed.Name) : model.System,
            (kernel, jobs, timetables, supervision) => Simulation.Run(kernel, timetables, [.. jobs.Select(job => new Returns(job, kernel.System.Events.Count - 1))], supervision),
            system => [new Ingredient("section", $"#{Digest.Of(string.Concat(system.Fingerprints().Select(part => part.Fingerprint).Order(StringComparer.Ordinal)))}")]);
    }

    /// <param name="returnEvent">The place of <see cref="Twin.Return"/> among the events.</param>
    private sealed class Returns(Job job, int returnEvent) : IRecorder
    {
        private readonly List<double> growths = [];

        public void Sample(double time, Readings readings)
        {
        }

        public void Firing(int index, long element, double time, ReadOnlySpan<double> records) => growths.AddRange(index == returnEvent ? records : []);

        public void Finish(double time, Readings readings)
        {
            Exponent exponent = Exponent.OfBlocks([.. growths.Index().GroupBy(entry => (long)entry.Index * Exponent.Blocks / growths.Count, entry => entry.Item).Select(block => ((double)block.Count(), block.Sum()))]);
            job.Table().Add(exponent.Value, exponent.Error, growths.Count);
            if (growths.Count == 0)
            {
                job.Remark(Severity.Notice, "the orbit never returned to the section, so its exponent is missing");
            }
        }
    }
}
