using Workflow.Analysis;
using Workflow.Analysis.Spikes;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Tables;
using Workflow.Stages.Reading;
using Workflow.Stages.Tables;

namespace Workflow.Stages.Orbits;

public sealed class SectionStage : StageKind
{
    private static readonly Setting Period = new("period", Shape.Positive, "For a stroboscopic section: the time between flashes.");
    private static readonly Setting Phase = new("phase", Shape.Number, "When they come, as a part of the period after t = 0.") { Default = "0" };
    private static readonly Setting Variable = new("variable", Shape.Expression, "For a Poincare section: what rises through the threshold there. Write `-x` for a fall.");
    private static readonly Setting Threshold = new("threshold", Shape.Number, "The level of the Poincare section.") { Default = "0" };
    private static readonly Setting Where = new("where", Shape.Expression, "Keeps only the crossings at which this holds.") { Default = "1" };

    public override string Name => "section";

    public override string Summary => "The state of a trace at regular times, or where it crosses a level. It is interpolated linearly, so sample finely, or on the flashes. An event with `record` gives a section at the method's full accuracy.";

    public override string Result => "`t` and the trace's columns of numbers.";

    public override IReadOnlyList<Setting> Settings => [PointSource.Traces, Period, Phase, Variable, Threshold, Where, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        bool flashes = draft.Settings.Has(Period);
        if (flashes == draft.Settings.Has(Variable) || draft.Settings.Has(flashes ? Threshold : Phase))
        {
            draft.Mistakes.AddOmission(draft.Name.Place, $"'{draft.Name}' must be one kind of section", "Give 'period' and perhaps 'phase' for a stroboscopic one, or 'variable' and 'threshold' for a Poincare section.");
        }

        if (PointSource.Plan(draft, PointSource.Traces, Content.Samples) is not { } source)
        {
            return null;
        }

        var period = draft.Number(Period);
        var phase = draft.Number(Phase);
        var variable = source.Signal(Variable);
        var threshold = draft.Number(Threshold);
        var where = source.Signal(Where);
        int first = source.Schema.PointColumns + source.Schema.Indices.Length;
        int t = source.Schema.IndexOf("t");
        int[] kept = [.. Enumerable.Range(0, source.Schema.Columns.Count).Skip(first).Where(column => source.Schema.Columns[column].Type != ColumnType.Text)];
        return source.RowByRow(source.Output(kept.Select(column => source.Schema.Columns[column] with { Type = ColumnType.Real }), Content.Events), (job, units) =>
        {
            var wanted = where(job);
            var between = new Row(source.Schema.Columns.Count);
            var table = job.Table();
            Func<int, double, double, Row, IEnumerable<double>> crossings = flashes ? Flashes(period(job.Point), phase(job.Point)) : Rises(variable(job), threshold(job.Point), units);
            var earlier = new Row?[units.Count];
            return (unit, time, row) =>
            {
                Row before = earlier[unit] ??= row.Copy();
                foreach (double crossing in crossings(unit, before[t], time, row))
                {
                    double remaining = time > before[t] && time - crossing > 1e-14 * Math.Abs(time) ? (time - crossing) / (time - before[t]) : 0;
                    for (int column = 0; column < between.Numbers.Length; column++)
                    {
                        between.Numbers[column] = remaining == 0 ? row[column] : column == t ? crossing : row[column] - remaining * (row[column] - before[column]);
                    }

                    if (RowEvaluator.IsTrue(wanted(between)))
                    {
                        units.Write(table, unit, Array.ConvertAll(kept, column => between[column]));
                    }
                }

                row.Numbers.CopyTo(before.Numbers, 0);
            };
        });
    }

    /// <summary>The flashes after the earlier sample, up to this one. The first sample counts if a flash falls on it.</summary>
    private static Func<int, double, double, Row, IEnumerable<double>> Flashes(double period, double phase) => (_, before, now, _) =>
    {
        double last = Statistics.Bin(now / period - phase);
        double next = before == now ? Statistics.NextEdge(now / period - phase) : Statistics.Bin(before / period - phase) + 1;
        return last < next ? []
            : last - next < 1000 ? Enumerable.Range(0, (int)(last - next) + 1).Select(n => (next + n + phase) * period)
            : throw new StageException("the 'period' is far shorter than the time between samples. Check its unit");
    };

    private static Func<int, double, double, Row, IEnumerable<double>> Rises(Func<Row, double> signal, double threshold, Units units)
    {
        SpikeDetector[] detectors = [.. Enumerable.Repeat(new SpikeDetector(threshold, 0), units.Count)];
        return (unit, _, now, row) => detectors[unit].Next(now, signal(row)) is { } time ? [time] : [];
    }
}
