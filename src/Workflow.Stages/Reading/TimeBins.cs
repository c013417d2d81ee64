using Workflow.Analysis;
using Workflow.Engine.Execution;
using Workflow.Engine.Tables;
using Workflow.Numerics;

namespace Workflow.Stages.Reading;

/// <summary>
/// The whole bins in a stretch of time. A time on an edge belongs to the later bin, whatever its rounding. At the end
/// of the observed time there is no later one, so it belongs to the last.
/// </summary>
internal sealed class TimeBins
{
    private const double MostCells = 1e8;

    private readonly double start;
    private readonly double width;
    private readonly double observedEnd;

    /// <param name="observedEnd">Where the observed time ends.</param>
    /// <param name="copies">How many counts are kept for each bin.</param>
    public TimeBins((double Start, double End) stretch, double width, double observedEnd, int copies = 1)
    {
        this.observedEnd = observedEnd;
        start = stretch.Start;
        this.width = width;
        Count = RequireFewEnough(Position(stretch.End, 0), copies, "Make 'bin' wider");
    }

    public int Count { get; }

    /// <summary>A number of bins of any kind, unless all their copies would be too many to hold.</summary>
    public static int RequireFewEnough(double bins, int copies, string remedy = "Take fewer 'bins', or pool the units")
    {
        if (!(bins * copies <= MostCells))
        {
            throw new StageException($"there would be more than {Numbers.Format(MostCells)} bins. {remedy}");
        }

        return (int)bins;
    }

    public static (double Start, double End) Observed(Facts facts)
    {
        if (facts is { Start: { } start, End: { } end })
        {
            return (start, end);
        }

        throw new StageException(
            "the observed time of these spikes is not known. Give 'window' where they are loaded, "
                + "or read them before a 'table' stage changes their times"
        );
    }

    /// <summary>The bin of a time; null outside.</summary>
    /// <param name="origin">The time from which the stretch is counted.</param>
    public int? Of(double time, double origin = 0)
    {
        double bin = Position(time, origin);
        double slack = 2 * Rounding.Of(time, origin);
        if (bin == Count && time >= observedEnd - slack && Math.Abs(time - origin - Edge(Count)) <= slack)
        {
            bin--;
        }

        return bin >= 0 && bin < Count ? (int)bin : null;
    }

    /// <summary>Where a bin begins.</summary>
    public double Edge(int bin) => start + bin * width;

    public double Middle(int bin) => Numbers.Round(start + (bin + 0.5) * width, 15);

    private double Position(double time, double origin)
    {
        // The rounding of the difference goes with the size of its terms, not with the result.
        double slack = 1e-15 * (Math.Abs(start) + Math.Abs(origin));
        return Statistics.Bin((time - origin - start + slack) / width);
    }
}
