using OxyPlot;

namespace Workflow.Stages.Figures;

/// <summary>Drops the points that no print could show. Points are in the unit square of a frame whose size is given in points.</summary>
internal static class Thinning
{
    /// <summary>In points: a dot at 300 to the inch.</summary>
    public const double Grain = 0.24;

    /// <summary>A line that runs from left to right keeps its extremes in each grain; any other, the corners that are a grain apart.</summary>
    public static List<DataPoint> Line(IEnumerable<DataPoint> points, OxySize frame, bool leftToRight)
    {
        List<DataPoint> kept = [];
        List<DataPoint> near = [];
        (double, double) Cell(DataPoint p) => (Math.Floor(Math.Clamp(p.X, -1e-3, 1.001) * frame.Width / Grain), leftToRight ? 0 : Math.Floor(p.Y * frame.Height / Grain));
        foreach (DataPoint point in points.Append(DataPoint.Undefined))
        {
            if (near.Count > 0 && (!point.IsDefined() || Cell(point) != Cell(near[0])))
            {
                int lowest = near.IndexOf(near.MinBy(p => p.Y));
                int highest = near.IndexOf(near.MaxBy(p => p.Y));
                bool isEnd = !point.IsDefined() || kept.Count == 0 || !kept[^1].IsDefined() || near[0].X is < 0 or > 1 || (point.X - near[^1].X) * frame.Width > 2 * Grain || (near[0].X - kept[^1].X) * frame.Width > 2 * Grain;
                int[] picks = !leftToRight ? [0] : isEnd ? [0, lowest, highest, near.Count - 1] : [lowest, highest];
                kept.AddRange(picks.Order().Distinct().Select(pick => near[pick]));
                near.Clear();
            }

            (point.IsDefined() ? near : kept).AddRange(point.IsDefined() || (kept.Count > 0 && kept[^1].IsDefined()) ? [point] : []);
        }

        return kept;
    }

    /// <summary>One point for each grain of the frame that has any.</summary>
    public static List<DataPoint> Dots(IEnumerable<DataPoint> points, OxySize frame) =>
        [.. points.Where(p => p is { X: >= -1e-9 and <= 1 + 1e-9, Y: >= -1e-9 and <= 1 + 1e-9 }).DistinctBy(p => ((int)(p.X * frame.Width / Grain), (int)(p.Y * frame.Height / Grain)))];

    /// <summary>The borders of the cells around sorted centres: halfway to each neighbour, and as far again at the ends.</summary>
    public static double[] Borders(IReadOnlyList<double> centres, double lonelyWidth) => centres.Count switch
    {
        0 => [],
        1 => [centres[0] - lonelyWidth / 2, centres[0] + lonelyWidth / 2],
        _ => [1.5 * centres[0] - centres[1] / 2, .. centres.Zip(centres.Skip(1), (a, b) => (a + b) / 2), 1.5 * centres[^1] - centres[^2] / 2],
    };
}
