using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Tables;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Orbits;

public sealed class ReturnMapStage : StageKind
{
    private static readonly Setting Lag = new("lag", Shape.Count, "How many rows lie between the two values.")
    {
        Default = "1",
    };

    public override string Name => "return-map";

    public override string Summary =>
        "Pairs each value of a section, a map or a spike list with the next of its unit. With `variable: "
        + "t`, `next - value` is an interval.";

    public override string Result => "`t` of the later value, `value` and `next`.";

    public override IReadOnlyList<Setting> Settings => [PointSource.Any, PointSource.Variable, Lag, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Any, Content.Other) is not { } source)
        {
            return null;
        }

        source.Column("t");
        var variable = source.Signal(PointSource.Variable);
        var lag = draft.Number(Lag);
        Output table = source.Output([new("t", Role.Coordinate), new("value"), new("next")], source.Schema.Content);
        return Work.Each(table, job => Compute(job, source, variable(job), (int)lag(job.Point)));
    }

    private static void Compute(Job job, PointSource source, Func<Row, double> signal, int lag)
    {
        var units = new Units(source.Read(job));
        var recent = new Queue<double>?[units.Count];
        var latest = new double[units.Count];
        var observed = new ObservedTime(units.Facts);
        job.Table().Facts = units.Facts;
        foreach ((int unit, double time, Row row) in source.InTimeOrder(job, units))
        {
            recent[unit] ??= [];
            Queue<double> values = recent[unit]!;
            if (observed.IsInterrupted(unit, latest[unit], time))
            {
                values.Clear();
            }

            latest[unit] = time;
            double value = signal(row);
            values.Enqueue(value);
            if (values.Count > lag)
            {
                units.Write(job.Table(), unit, time, values.Dequeue(), value);
            }
        }
    }
}
