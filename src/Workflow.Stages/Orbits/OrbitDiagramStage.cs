using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Tables;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Orbits;

public sealed class OrbitDiagramStage : StageKind
{
    private static readonly Setting Last = new("last", Shape.Count, "How many of the last rows to use.") { Default = "200" };
    private static readonly Setting Tolerance = new("tolerance", Shape.NonNegative, "Values that lie no further than this above another count as that one.") { Default = "1e-6" };

    public override string Name => "orbit-diagram";

    public override string Summary => "The different values that a section or a map visits in the end. Drawn as points over a swept name, they are a bifurcation diagram.";

    public override string Result => "`value`, ascending, and `visits`. A cycle of period n has n rows.";

    public override IReadOnlyList<Setting> Settings => [PointSource.Any, PointSource.Variable, Last, Tolerance, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Any, Content.Other) is not { } source)
        {
            return null;
        }

        var variable = source.Signal(PointSource.Variable);
        var last = draft.Number(Last);
        var tolerance = draft.Number(Tolerance);
        return Work.Each(source.Output([new("value"), new("visits", Type: ColumnType.Integer)]), job =>
        {
            var units = new Units(source.Read(job));
            var signal = variable(job);
            var kept = (int)last(job.Point);
            var width = tolerance(job.Point);
            Queue<double>[] recent = [.. Enumerable.Range(0, units.Count).Select(_ => new Queue<double>())];
            foreach (Row row in source.Read(job).Rows())
            {
                Queue<double> values = recent[units.Of(row)];
                values.Enqueue(signal(row));
                if (values.Count > kept)
                {
                    values.Dequeue();
                }
            }

            job.Table().Facts = units.Facts;
            foreach (int unit in units.Observed)
            {
                double anchor = double.NegativeInfinity;
                foreach (IGrouping<double, double> near in recent[unit].Where(double.IsFinite).Order().GroupBy(value => anchor = value - anchor > width ? value : anchor))
                {
                    units.Write(job.Table(), unit, near.Key, near.Count());
                }
            }
        });
    }
}
