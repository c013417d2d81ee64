using OxyPlot;

namespace Workflow.Stages.Figures;

/// <summary>A key in rows above a frame, where it can cover no data.</summary>
internal sealed class Legend
{
    private const double Symbol = 16;
    private const double Gap = 3.5;
    private const double Between = 10;
    private const double RowHeight = Lettering.Small * 1.4;

    private readonly List<(Entry Entry, double X, int Row)> placed = [];
    private readonly double width;

    public Legend(IEnumerable<Entry> entries, double width)
    {
        this.width = width;
        double x = 0;
        int row = 0;
        foreach (Entry entry in entries)
        {
            double length = Symbol + Gap + Typeface.Width(entry.Label, Lettering.Small);
            (x, row) = x > 0 && x + length > width ? (0, row + 1) : (x, row);
            placed.Add((entry, x, row));
            x += length + Between;
        }
    }

    public double Height => placed.Count == 0 ? 0 : (placed[^1].Row + 1) * RowHeight + 1;

    public static Entry[] EntriesOf(Panel panel) =>
    [
        .. panel.Traces.Where(trace => trace.Label is not null && trace.Shade is null)
            .Select(trace => new Entry(trace.Label!, trace.Style, trace.Color, trace.Marker, trace.Dashed ? LineStyle.Dash : LineStyle.Solid)).Distinct(),
        .. panel.Lines.Where(line => line.Label is not null).Select(line => new Entry(line.Label!, Style.Line, Palette.Grey, MarkerType.None, line.Dashes)),
    ];

    public void Draw(SvgCanvas canvas, double left, double top)
    {
        const EdgeRenderingMode Mode = EdgeRenderingMode.Automatic;
        foreach (((string label, Style style, OxyColor color, MarkerType marker, LineStyle dashes), double x, int row) in placed)
        {
            var middle = new ScreenPoint(left + x + Symbol / 2, top + (row + 0.5) * RowHeight);
            if (style is Style.Raster or Style.Arrows or Style.Directions)
            {
                var unit = new OxySize(1, 1);
                IEnumerable<DataPoint> corners = style == Style.Raster ? [new(0, -3), new(0, 3)] : Strokes.Arrow(new(-6, 0), new(6, 0), unit).SkipLast(1);
                canvas.DrawLine([.. corners.Select(p => new ScreenPoint(middle.X + p.X, middle.Y + p.Y))], color, 0.6, Mode, null, LineJoin.Round);
            }

            if (style is Style.Line or Style.LinePoints or Style.Contour)
            {
                canvas.DrawLine([new(middle.X - Symbol / 2, middle.Y), new(middle.X + Symbol / 2, middle.Y)], color, Marks.LineWidth, Mode, dashes.GetDashArray(), LineJoin.Round);
            }

            if (style is Style.Points or Style.LinePoints)
            {
                canvas.DrawMarker(middle, marker, null, Marks.Radius(marker, Marks.MarkerRadius), color, OxyColors.Undefined, 0, Mode);
            }

            if (style == Style.Histogram)
            {
                canvas.DrawRectangle(new OxyRect(middle.X - 6, middle.Y - 3, 12, 6), OxyColor.FromAColor(120, color), color, 0.6, Mode);
            }

            canvas.Write(label, new ScreenPoint(left + x + Symbol + Gap, middle.Y), Lettering.Small, HorizontalAlignment.Left, VerticalAlignment.Middle, width - Symbol - Gap);
        }
    }

    internal sealed record Entry(string Label, Style Style, OxyColor Color, MarkerType Marker, LineStyle Dashes);
}
