using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Tables;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Orbits;

public sealed class OrbitDiagramStage : StageKind
{
    private static readonly Setting Last = new("last", Shape.Count, "How many of the last rows to use.")
    {
        Default = "200",
    };
    private static readonly Setting Tolerance = new(
        "tolerance",
        Shape.NonNegative,
        "Values that lie no further than this above another count as that one."
    )
    {
        Default = "1e-6",
    };

    public override string Name => "orbit-diagram";

    public override string Summary =>
        "The different values that a section or a map visits in the end. Drawn as points over a swept name, "
        + "they are a bifurcation diagram.";

    public override string Result => "`value`, ascending, and `visits`. A cycle of period n has n rows.";

    public override IReadOnlyList<Setting> Settings =>
        [PointSource.Any, PointSource.Variable, Last, Tolerance, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Any, Content.Other) is not { } source)
        {
            return null;
        }

        var variable = source.Signal(PointSource.Variable);
        var last = draft.Number(Last);
        var tolerance = draft.Number(Tolerance);
        Output table = source.Output([new("value"), new("visits", Type: ColumnType.Integer)]);
        return Work.Each(table, job => Compute(job, source, variable(job), (int)last(job.Point), tolerance(job.Point)));
    }

    private static void Compute(Job job, PointSource source, Func<Row, double> signal, int kept, double tolerance)
    {
        var units = new Units(source.Read(job));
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
            foreach ((double value, int visits) in Distinct(recent[unit], tolerance))
            {
                units.Write(job.Table(), unit, value, visits);
            }
        }
    }

    /// <summary>Each value stands for those that lie within the tolerance above it.</summary>
    private static List<(double Value, int Visits)> Distinct(IEnumerable<double> values, double tolerance)
    {
        List<(double Value, int Visits)> found = [];
        foreach (double value in values.Where(double.IsFinite).Order())
        {
            if (found.Count == 0 || value - found[^1].Value > tolerance)
            {
                found.Add((value, 1));
            }
            else
            {
                found[^1] = (found[^1].Value, found[^1].Visits + 1);
            }
        }

        return found;
    }
}
