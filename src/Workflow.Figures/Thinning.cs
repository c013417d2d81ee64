using OxyPlot;

namespace Workflow.Figures;

/// <summary>
/// Drops the points that no print could show. Points are in the unit square of a frame whose size is given in points.
/// </summary>
internal static class Thinning
{
    /// <summary>In points: a dot at 300 to the inch.</summary>
    public const double Resolution = 0.24;

    /// <summary>
    /// A line that runs from left to right keeps its extremes in each column of dots; any other, the corners that are a
    /// dot apart. It ends with a gap.
    /// </summary>
    public static List<DataPoint> Line(IEnumerable<DataPoint> points, OxySize frame, bool leftToRight)
    {
        // All that lies beyond an edge shares one cell just outside it.
        (double, double) CellOf(DataPoint point) =>
            (
                Math.Floor(Math.Clamp(point.X, -1e-3, 1.001) * frame.Width / Resolution),
                leftToRight ? 0 : Math.Floor(point.Y * frame.Height / Resolution)
            );

        List<DataPoint> kept = [];
        List<DataPoint> inCell = [];
        foreach (DataPoint point in points.Append(DataPoint.Undefined))
        {
            if (inCell.Count > 0 && (!point.IsDefined() || CellOf(point) != CellOf(inCell[0])))
            {
                DataPoint previous = kept.Count > 0 ? kept[^1] : DataPoint.Undefined;
                kept.AddRange(leftToRight ? Extremes(inCell, previous, point, frame) : [inCell[0]]);
                inCell.Clear();
            }

            if (point.IsDefined())
            {
                inCell.Add(point);
            }
            else if (kept.Count > 0 && kept[^1].IsDefined())
            {
                kept.Add(point);
            }
        }

        return kept;
    }

    /// <summary>One point for each dot of the frame that has any.</summary>
    public static List<DataPoint> Dots(IEnumerable<DataPoint> points, OxySize frame)
    {
        static bool IsInside(double place) => place is >= -1e-9 and <= 1 + 1e-9;
        (int, int) DotOf(DataPoint point) =>
            ((int)(point.X * frame.Width / Resolution), (int)(point.Y * frame.Height / Resolution));
        return [.. points.Where(point => IsInside(point.X) && IsInside(point.Y)).DistinctBy(DotOf)];
    }

    /// <summary>
    /// The borders of the cells around sorted centres: halfway to each neighbour, and as far again at the ends.
    /// </summary>
    public static double[] Borders(IReadOnlyList<double> centres, double lonelyWidth) =>
        centres.Count switch
        {
            0 => [],
            1 => [centres[0] - lonelyWidth / 2, centres[0] + lonelyWidth / 2],
            _ =>
            [
                1.5 * centres[0] - centres[1] / 2,
                .. centres.Zip(centres.Skip(1), (a, b) => (a + b) / 2),
                1.5 * centres[^1] - centres[^2] / 2,
            ],
        };

    /// <summary>
    /// The lowest and the highest point of a column. Where a visible segment joins it, its first and last are kept too.
    /// </summary>
    private static IEnumerable<DataPoint> Extremes(
        List<DataPoint> column,
        DataPoint previous,
        DataPoint next,
        OxySize frame
    )
    {
        bool AreApart(DataPoint left, DataPoint right) =>
            !left.IsDefined() || !right.IsDefined() || (right.X - left.X) * frame.Width > 2 * Resolution;
        int lowest = column.IndexOf(column.MinBy(point => point.Y));
        int highest = column.IndexOf(column.MaxBy(point => point.Y));
        bool keepsEnds = AreApart(previous, column[0]) || AreApart(column[^1], next) || column[0].X is < 0 or > 1;
        int[] picks = keepsEnds ? [0, lowest, highest, column.Count - 1] : [lowest, highest];
        return picks.Order().Distinct().Select(pick => column[pick]);
    }
}
