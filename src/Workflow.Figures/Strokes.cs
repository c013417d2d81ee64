using OxyPlot;

namespace Workflow.Figures;

/// <summary>
/// The marks that are made of short lines. Points are in the unit square of a frame whose size is given in points.
/// </summary>
internal static class Strokes
{
    // In points.
    private const double Cap = 1.6;
    private const double Head = 3;
    private const double DirectionSpacing = 13;
    private const double ShortestHalfTick = 0.3;
    private const double LongestHalfTick = 12;

    /// <summary>Half the width of an arrow's head, over its length.</summary>
    private const double BarbSlope = 0.45;

    public static IEnumerable<DataPoint> ErrorBar(DataPoint low, DataPoint high, OxySize frame)
    {
        if (!high.IsDefined())
        {
            return [];
        }

        // On a logarithmic axis a bar may reach below everything.
        double x = high.X;
        double bottom = double.IsNaN(low.Y) ? -1 : low.Y;
        double cap = Cap / frame.Width;
        return
        [
            new(x - cap, bottom),
            new(x + cap, bottom),
            new(x, bottom),
            high,
            new(x - cap, high.Y),
            new(x + cap, high.Y),
            DataPoint.Undefined,
        ];
    }

    public static IEnumerable<DataPoint> Arrow(DataPoint tail, DataPoint tip, OxySize frame)
    {
        double dx = (tip.X - tail.X) * frame.Width;
        double dy = (tip.Y - tail.Y) * frame.Height;
        double length = Math.Sqrt(dx * dx + dy * dy);
        double head = Math.Min(Head, length / 2) / length;
        DataPoint Barb(double side) =>
            new(tip.X - head * (dx - side * dy) / frame.Width, tip.Y - head * (dy + side * dx) / frame.Height);
        return length > 0 ? [tail, tip, Barb(BarbSlope), tip, Barb(-BarbSlope), DataPoint.Undefined] : [];
    }

    /// <summary>
    /// Arrows of one length, as many as have room: of each patch of the frame, the one nearest to its middle.
    /// </summary>
    public static IEnumerable<DataPoint> Directions(IEnumerable<(DataPoint At, DataPoint Towards)> field, OxySize frame)
    {
        double columns = Math.Max(1, Math.Floor(frame.Width / DirectionSpacing));
        double rows = Math.Max(1, Math.Floor(frame.Height / DirectionSpacing));
        (int, int) PatchOf(DataPoint at) => ((int)(at.X * columns), (int)(at.Y * rows));
        double OffCentre(DataPoint at) => Math.Abs(at.X * columns % 1 - 0.5) + Math.Abs(at.Y * rows % 1 - 0.5);
        return field
            .Where(arrow => arrow.At is { X: > 0 and < 1, Y: > 0 and < 1 })
            .GroupBy(arrow => PatchOf(arrow.At))
            .Select(patch => patch.MinBy(arrow => OffCentre(arrow.At)))
            .SelectMany(arrow => CentredArrow(arrow.At, arrow.Towards, frame));
    }

    /// <summary>The ticks of a raster plot, which fill four fifths of a row.</summary>
    /// <param name="row">The distance from one unit to the next.</param>
    public static IEnumerable<DataPoint> Ticks(IEnumerable<DataPoint> spikes, double row, OxySize frame)
    {
        double half = Math.Clamp(0.4 * row * frame.Height, ShortestHalfTick, LongestHalfTick) / frame.Height;
        return Thinning
            .Dots(spikes, frame)
            .SelectMany<DataPoint, DataPoint>(p => [new(p.X, p.Y - half), new(p.X, p.Y + half), DataPoint.Undefined]);
    }

    /// <summary>It fills three fifths of its patch.</summary>
    private static IEnumerable<DataPoint> CentredArrow(DataPoint at, DataPoint towards, OxySize frame)
    {
        double dx = towards.X - at.X;
        double dy = towards.Y - at.Y;
        double length = Math.Sqrt(dx * frame.Width * dx * frame.Width + dy * frame.Height * dy * frame.Height);
        double half = 0.3 * DirectionSpacing / length;
        return Arrow(new(at.X - half * dx, at.Y - half * dy), new(at.X + half * dx, at.Y + half * dy), frame);
    }
}
