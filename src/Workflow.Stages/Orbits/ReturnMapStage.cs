using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Tables;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Orbits;

public sealed class ReturnMapStage : StageKind
{
    private static readonly Setting Lag = new("lag", Shape.Count, "How many rows lie between the two values.") { Default = "1" };

    public override string Name => "return-map";

    public override string Summary => "Pairs each value of a section, a map or a spike list with the next of its unit. With `variable: t`, `next - value` is an interval.";

    public override string Result => "`t` of the later value, `value` and `next`.";

    public override IReadOnlyList<Setting> Settings => [PointSource.Any, PointSource.Variable, Lag, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Any, Content.Other) is not { } source)
        {
            return null;
        }

        var _ = source.Column("t");
        var variable = source.Signal(PointSource.Variable);
        var lag = draft.Number(Lag);
        return Work.Each(source.Output([new("t", Role.Coordinate), new("value"), new("next")], source.Schema.Content), job =>
        {
            var units = new Units(source.Read(job));
            var signal = variable(job);
            var distance = (int)lag(job.Point);
            var recent = new Queue<double>?[units.Count];
            job.Table().Facts = units.Facts;
            foreach ((int unit, double time, Row row) in source.InTimeOrder(job, units))
            {
                Queue<double> values = recent[unit] ??= [];
                values.Enqueue(signal(row));
                if (values.Count > distance)
                {
                    units.Write(job.Table(), unit, time, values.Dequeue(), signal(row));
                }
            }
        });
    }
}
