using Workflow.Analysis.Series;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Series;

public sealed class PeaksStage : StageKind
{
    private static readonly Setting Margin = new(
        "margin",
        Shape.NonNegative,
        "How far the trace must rise to a peak, and fall from it."
    )
    {
        Default = "0",
    };
    private static readonly Setting Above = new("above", Shape.Number, "Keeps only the peaks that are higher.");

    public override string Name => "peaks";

    public override int Revision => 2;

    public override string Summary =>
        "The local maxima of a trace. Its rows count as spikes for `intervals`; write `-x` for the minima.";

    public override string Result => "`t` and `value` of each highest sample.";

    public override IReadOnlyList<Setting> Settings =>
        [PointSource.Traces, PointSource.Variable, Margin, Above, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Traces, Content.Samples) is not { } source)
        {
            return null;
        }

        var variable = source.Signal(PointSource.Variable);
        var margin = draft.Number(Margin);
        var above = draft.Number(Above);
        Output table = source.Output([new("t", Role.Coordinate), new("value")], Content.Events);
        return source.RowByRow(table, (job, units) =>
            new Analysis(job, units, variable(job), margin(job.Point), above(job.Point))
        );
    }

    /// <param name="above">NaN to keep every peak.</param>
    private sealed class Analysis(Job job, Units units, Func<Row, double> signal, double margin, double above)
        : IRowAnalysis
    {
        private readonly TableWriter table = job.Table();
        private readonly GapFinder gaps = new(units);
        private readonly PeakDetector[] detectors = [.. Enumerable.Repeat(new PeakDetector(margin), units.Count)];

        public void Add(int unit, double time, Row row)
        {
            double value = signal(row);
            bool resumes = gaps.Resumes(unit, time, value);
            if (resumes)
            {
                detectors[unit] = new PeakDetector(margin);
            }

            (double Time, double Value)? found = detectors[unit].Next(time, value);
            if (found is { } peak && (double.IsNaN(above) || peak.Value > above))
            {
                units.Write(table, unit, peak.Time, peak.Value);
            }
        }

        public void End()
        {
            table.Facts = gaps.Close();
            if (table.IsEmpty)
            {
                job.Remark(Severity.Notice, "the trace has no such peak, so measures of its peaks will be missing");
            }
        }
    }
}
