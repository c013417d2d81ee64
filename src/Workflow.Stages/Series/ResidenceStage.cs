using Workflow.Analysis.Series;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Series;

public sealed class ResidenceStage : StageKind
{
    private static readonly Setting Threshold = new("threshold", Shape.Number, "The level between the two states.")
    {
        Default = "0",
    };
    private static readonly Setting Hysteresis = new(
        "hysteresis",
        Shape.NonNegative,
        "How far beyond the threshold the trace must go for a switch."
    )
    {
        Default = "0",
    };

    public override string Name => "residence";

    public override int Revision => 2;

    public override string Summary =>
        "How long a trace stays in each of two states. Its rows are switches, which `intervals` can count.";

    public override string Result =>
        "`t` of each switch, interpolated; the `state` that ends there, 1 for high and 0 for low; "
        + "and its `duration`, which is missing for the first.";

    public override IReadOnlyList<Setting> Settings =>
        [PointSource.Traces, PointSource.Variable, Threshold, Hysteresis, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Traces, Content.Samples) is not { } source)
        {
            return null;
        }

        var variable = source.Signal(PointSource.Variable);
        var threshold = draft.Number(Threshold);
        var hysteresis = draft.Number(Hysteresis);
        Output table = source.Output(
            [new("t", Role.Coordinate), new("state", Type: ColumnType.Integer), new("duration")],
            Content.Events
        );
        TwoStates StatesAt(SweepPoint point) =>
            new(lower: threshold(point) - hysteresis(point), upper: threshold(point) + hysteresis(point));
        return source.RowByRow(table, (job, units) =>
            new Analysis(job.Table(), units, variable(job), StatesAt(job.Point))
        );
    }

    private sealed class Analysis(TableWriter table, Units units, Func<Row, double> signal, TwoStates start)
        : IRowAnalysis
    {
        private readonly TwoStates[] states = [.. Enumerable.Repeat(start, units.Count)];

        private readonly GapFinder gaps = new(units);

        public void End() => table.Facts = gaps.Close();

        public void Add(int unit, double time, Row row)
        {
            double value = signal(row);
            bool resumes = gaps.Resumes(unit, time, value);
            if (resumes)
            {
                states[unit] = start;
            }

            var ended = states[unit].Next(time, value);
            if (ended is { } stay)
            {
                units.Write(table, unit, stay.End, stay.WasHigh ? 1 : 0, stay.Duration);
            }
        }
    }
}
