using Workflow.Analysis;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Series;

public sealed class HistogramStage : StageKind
{
    private static readonly Setting BinCount = new("bins", Shape.Count, "The number of bins. Each includes its lower edge, and the last its upper edge too.") { Default = "50" };
    private static readonly Setting Range = new("range", Shape.Range, "The outer edges. Without it, each point's least and greatest value.");
    private static readonly Setting Log = new("log", Shape.Flag, "Makes the bins equal on a logarithmic scale.") { Default = "false" };
    private static readonly Setting Pool = new("pool", Shape.Flag, "Whether the values of all units go into one histogram.") { Default = "true" };

    public override string Name => "histogram";

    public override string Summary => "Counts the values of a column.";

    public override string Result => "`value`, the middle of the bin; its edges `low` and `high`; `count`; and `density`, the count over the bin's width and the number of all values, those outside the range included.";

    public override IReadOnlyList<Setting> Settings => [PointSource.Any, PointSource.Variable, BinCount, Range, Log, Pool, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Any, Content.Other) is not { } source)
        {
            return null;
        }

        bool log = draft.Settings.Flag(Log);
        bool pooled = draft.Settings.Flag(Pool);
        var variable = source.Signal(PointSource.Variable);
        var count = draft.Number(BinCount);
        var range = draft.Range(Range, positive: log);
        return Work.Each(source.Output([new("value", Role.Coordinate), new("low"), new("high"), new("count", Type: ColumnType.Integer), new("density")], pooled: pooled), job =>
        {
            var units = new Units(source.Read(job), pooled);
            var signal = variable(job);
            Bins? bins = range?.Invoke(job.Point) is var (low, high)
                ? new Bins(low, high, (int)count(job.Point), log)
                : Bins.Around(source.Read(job).Rows().Select(signal), (int)count(job.Point), log);
            job.Table().Facts = units.Facts;
            if (bins is null)
            {
                job.Remark(Severity.Notice, "a histogram has no bins, since it has no values and no 'range'");
                return;
            }

            long[,] counts = new long[units.Count, TimeBins.Bearable(bins.Count, units.Count) + 1];
            long[] totals = new long[units.Count];
            foreach (Row row in source.Read(job).Rows())
            {
                if (signal(row) is not double.NaN and double value)
                {
                    counts[units.Of(row), bins.Of(value) + 1]++;
                    totals[units.Of(row)]++;
                }
            }

            foreach ((int unit, int bin) in units.Observed.SelectMany(unit => Enumerable.Range(0, bins.Count).Select(bin => (unit, bin))))
            {
                units.Write(job.Table(), unit, bins.At(bin + 0.5), bins.At(bin), bins.At(bin + 1), counts[unit, bin + 1], counts[unit, bin + 1] / (totals[unit] * (bins.At(bin + 1) - bins.At(bin))));
            }
        });
    }
}
