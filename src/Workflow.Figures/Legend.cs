using OxyPlot;

namespace Workflow.Figures;

/// <summary>A legend in rows above a frame, where it can cover no data. Lengths are in points.</summary>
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
            if (x > 0 && x + length > width)
            {
                x = 0;
                row++;
            }

            placed.Add((entry, x, row));
            x += length + Between;
        }
    }

    public double Height => placed.Count == 0 ? 0 : (placed[^1].Row + 1) * RowHeight + 1;

    public static Entry[] EntriesOf(Panel panel)
    {
        IEnumerable<Entry> traces = panel
            .Traces.Where(trace => trace.Label is not null && trace.Shade is null && !trace.IsEmpty)
            .Select(EntryOf);
        IEnumerable<Entry> lines = panel.Lines.Where(line => line.Label is not null).Select(EntryOf);
        return [.. traces.Distinct(), .. lines];
    }

    public void Draw(SvgCanvas canvas, double left, double top)
    {
        foreach ((Entry entry, double x, int row) in placed)
        {
            var middle = new ScreenPoint(left + x + Symbol / 2, top + (row + 0.5) * RowHeight);
            DrawSymbol(canvas, entry, middle);
            var start = new ScreenPoint(left + x + Symbol + Gap, middle.Y);
            canvas.Write(
                entry.Label,
                start,
                Lettering.Small,
                HorizontalAlignment.Left,
                VerticalAlignment.Middle,
                width - Symbol - Gap
            );
        }
    }

    private static Entry EntryOf(Trace trace) =>
        new(trace.Label!, trace.Style, trace.Color, trace.Marker, trace.Dashed ? LineStyle.Dash : LineStyle.Solid);

    private static Entry EntryOf(ReferenceLine line) =>
        new(line.Label!, Style.Line, Palette.Grey, MarkerType.None, line.Dashes);

    private static void DrawSymbol(SvgCanvas canvas, Entry entry, ScreenPoint middle)
    {
        const EdgeRenderingMode Mode = EdgeRenderingMode.Automatic;
        (_, Style style, OxyColor color, MarkerType marker, LineStyle dashes) = entry;
        if (style is Style.Raster or Style.Arrows or Style.Directions)
        {
            IEnumerable<DataPoint> corners =
                style == Style.Raster
                    ? [new(0, -3), new(0, 3)]
                    : Strokes.Arrow(new(-6, 0), new(6, 0), new OxySize(1, 1)).SkipLast(1);
            ScreenPoint[] stroke =
            [
                .. corners.Select(corner => new ScreenPoint(middle.X + corner.X, middle.Y + corner.Y)),
            ];
            canvas.DrawLine(stroke, color, Marks.ThinLineWidth, Mode, null, LineJoin.Round);
        }

        if (style is Style.Line or Style.LinePoints or Style.Contour)
        {
            ScreenPoint[] line = [new(middle.X - Symbol / 2, middle.Y), new(middle.X + Symbol / 2, middle.Y)];
            canvas.DrawLine(line, color, Marks.LineWidth, Mode, dashes.GetDashArray(), LineJoin.Round);
        }

        if (style is Style.Points or Style.LinePoints)
        {
            double radius = Marks.Radius(marker, Marks.MarkerRadius);
            canvas.DrawMarker(middle, marker, null, radius, color, OxyColors.Undefined, 0, Mode);
        }

        if (style is Style.Histogram or Style.Bars or Style.Boxes)
        {
            var bar = new OxyRect(middle.X - 6, middle.Y - 3, 12, 6);
            canvas.DrawRectangle(bar, Marks.FillOf(color), color, Marks.ThinLineWidth, Mode);
        }
    }

    internal sealed record Entry(string Label, Style Style, OxyColor Color, MarkerType Marker, LineStyle Dashes);
}
