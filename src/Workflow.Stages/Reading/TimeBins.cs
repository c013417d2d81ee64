using Workflow.Analysis;
using Workflow.Engine.Execution;
using Workflow.Engine.Tables;
using Workflow.Numerics;

namespace Workflow.Stages.Reading;

/// <summary>The whole bins in a stretch of time. A time on an edge belongs to the later bin, whatever its rounding.</summary>
internal sealed class TimeBins
{
    private const double MostCells = 1e8;

    private readonly double start;
    private readonly double width;

    /// <param name="copies">How many counts are kept for each bin.</param>
    public TimeBins((double Start, double End) stretch, double width, int copies = 1)
    {
        start = stretch.Start;
        this.width = width;
        Count = Bearable(Position(stretch.End, 0), copies, "Make 'bin' wider");
    }

    public int Count { get; }

    /// <summary>A number of bins of any kind, unless all their copies would be too many to hold.</summary>
    public static int Bearable(double bins, int copies, string remedy = "Take fewer 'bins', or pool the units") =>
        bins * copies <= MostCells ? (int)bins : throw new StageException($"there would be more than {Numbers.Format(MostCells)} bins. {remedy}");

    public static (double Start, double End) Observed(Facts facts) => facts is { Start: { } start, End: { } end }
        ? (start, end)
        : throw new StageException("the observed time of these spikes is not known. Give 'window' where they are loaded, or read them before a 'table' stage changes their times");

    /// <summary>Null outside.</summary>
    /// <param name="origin">The time from which the stretch is counted.</param>
    public int? Of(double time, double origin = 0) => Position(time, origin) is >= 0 and double at && at < Count ? (int)at : null;

    public double Middle(int bin) => Numbers.Round(start + (bin + 0.5) * width, 15);

    private double Position(double time, double origin) => Statistics.Bin((time - origin - start + 1e-15 * (Math.Abs(start) + Math.Abs(origin))) / width);
}
