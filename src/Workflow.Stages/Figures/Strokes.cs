using OxyPlot;

namespace Workflow.Stages.Figures;

/// <summary>The marks that are made of short lines. Points are in the unit square of a frame whose size is given in points.</summary>
internal static class Strokes
{
    private const double Cap = 1.6;
    private const double Head = 3;
    private const double DirectionSpacing = 13;

    public static IEnumerable<DataPoint> ErrorBar(DataPoint low, DataPoint high, OxySize frame)
    {
        // On a logarithmic axis a bar may reach below everything.
        double x = high.X;
        double bottom = double.IsNaN(low.Y) ? -1 : low.Y;
        double cap = Cap / frame.Width;
        return !high.IsDefined() ? [] : [new(x - cap, bottom), new(x + cap, bottom), new(x, bottom), high, new(x - cap, high.Y), new(x + cap, high.Y), DataPoint.Undefined];
    }

    public static IEnumerable<DataPoint> Arrow(DataPoint tail, DataPoint tip, OxySize frame)
    {
        double dx = (tip.X - tail.X) * frame.Width;
        double dy = (tip.Y - tail.Y) * frame.Height;
        double length = Math.Sqrt(dx * dx + dy * dy);
        double head = Math.Min(Head, length / 2) / length;
        DataPoint Barb(double side) => new(tip.X - head * (dx - side * dy) / frame.Width, tip.Y - head * (dy + side * dx) / frame.Height);
        return length > 0 ? [tail, tip, Barb(0.45), tip, Barb(-0.45), DataPoint.Undefined] : [];
    }

    /// <summary>Arrows of one length, as many as have room: of each patch of the frame, the one nearest to its middle.</summary>
    public static IEnumerable<DataPoint> Directions(IEnumerable<(DataPoint At, DataPoint Towards)> field, OxySize frame)
    {
        double columns = Math.Max(1, Math.Floor(frame.Width / DirectionSpacing));
        double rows = Math.Max(1, Math.Floor(frame.Height / DirectionSpacing));
        return field.Where(arrow => arrow.At is { X: > 0 and < 1, Y: > 0 and < 1 })
            .GroupBy(arrow => ((int)(arrow.At.X * columns), (int)(arrow.At.Y * rows)))
            .Select(patch => patch.MinBy(arrow => Math.Abs(arrow.At.X * columns % 1 - 0.5) + Math.Abs(arrow.At.Y * rows % 1 - 0.5)))
            .SelectMany(arrow =>
            {
                DataPoint at = arrow.At;
                double dx = arrow.Towards.X - arrow.At.X;
                double dy = arrow.Towards.Y - arrow.At.Y;
                double half = 0.3 * DirectionSpacing / Math.Sqrt(dx * frame.Width * dx * frame.Width + dy * frame.Height * dy * frame.Height);
                return Arrow(new(at.X - half * dx, at.Y - half * dy), new(at.X + half * dx, at.Y + half * dy), frame);
            });
    }

    /// <param name="row">The distance from one unit to the next.</param>
    public static IEnumerable<DataPoint> Ticks(IEnumerable<DataPoint> spikes, double row, OxySize frame)
    {
        double half = Math.Clamp(0.4 * row * frame.Height, 0.3, 5) / frame.Height;
        return Thinning.Dots(spikes, frame).SelectMany<DataPoint, DataPoint>(p => [new(p.X, p.Y - half), new(p.X, p.Y + half), DataPoint.Undefined]);
    }
}
