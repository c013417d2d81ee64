using Workflow.Analysis;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Series;

public sealed class HistogramStage : StageKind
{
    private static readonly Setting BinCount = new(
        "bins",
        Shape.Count,
        "The number of bins. Each includes its lower edge, and the last its upper edge too."
    )
    {
        Default = "50",
    };
    private static readonly Setting Range = new(
        "range",
        Shape.Range,
        "The outer edges. Without it, each point's least and greatest value."
    );
    private static readonly Setting Log = new("log", Shape.Flag, "Makes the bins equal on a logarithmic scale.")
    {
        Default = "false",
    };
    private static readonly Setting Pool = new(
        "pool",
        Shape.Flag,
        "Whether the values of all units go into one histogram."
    )
    {
        Default = "true",
    };

    public override string Name => "histogram";

    public override string Summary => "Counts the values of a column.";

    public override string Result =>
        "`value`, the middle of the bin; its edges `low` and `high`; `count`; and `density`, "
        + "the count over the bin's width and the number of all values, those outside the range included.";

    public override IReadOnlyList<Setting> Settings =>
        [PointSource.Any, PointSource.Variable, BinCount, Range, Log, Pool, Common.Sweep];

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
        Output table = source.Output(
            [
                new("value", Role.Coordinate),
                new("low"),
                new("high"),
                new("count", Type: ColumnType.Integer),
                new("density"),
            ],
            pooled: pooled
        );

        Bins? BinsAt(Job job)
        {
            int bins = (int)count(job.Point);
            if (range is null)
            {
                return Bins.Around(source.Read(job).Rows().Select(variable(job)), bins, log);
            }

            (double low, double high) = range(job.Point);
            return new Bins(low, high, bins, log);
        }

        return Work.Each(table, job => Compute(job, source, variable(job), BinsAt(job), pooled));
    }

    private static void Compute(Job job, PointSource source, Func<Row, double> signal, Bins? bins, bool pooled)
    {
        var units = new Units(source.Read(job), pooled);
        job.Table().Facts = units.Facts;
        if (bins is null)
        {
            job.Remark(Severity.Notice, "a histogram has no bins, since it has no values and no 'range'");
            return;
        }

        long[,] counts = new long[units.Count, TimeBins.RequireFewEnough(bins.Count, units.Count)];
        long[] totals = new long[units.Count];
        foreach (Row row in source.Read(job).Rows())
        {
            double value = signal(row);
            if (double.IsNaN(value))
            {
                continue;
            }

            int unit = units.Of(row);
            int bin = bins.Of(value);
            totals[unit]++;
            if (bin >= 0)
            {
                counts[unit, bin]++;
            }
        }

        foreach (int unit in units.Observed)
        {
            for (int bin = 0; bin < bins.Count; bin++)
            {
                double low = bins.At(bin);
                double high = bins.At(bin + 1);
                double density = counts[unit, bin] / (totals[unit] * (high - low));
                units.Write(job.Table(), unit, bins.At(bin + 0.5), low, high, counts[unit, bin], density);
            }
        }
    }
}
