using System.Runtime.ExceptionServices;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;

namespace Workflow.Figures;

/// <summary>
/// Measures what a panel needs around its frame, and draws it. OxyPlot gets everything in the unit square.
/// </summary>
internal sealed class PanelPainter
{
    // In points.
    private const double TickLength = 3;
    private const double TickGap = 2;
    private const double TitleGap = 3;
    private const double BarGap = 8;
    private const double BarWidth = 8;
    private const double BarPoint = 5;
    private const double FrameLineWidth = 0.6;

    private readonly Panel panel;
    private readonly double height;
    private readonly Tick[] yTicks;
    private readonly Tick[] y2Ticks;
    private readonly Tick[] zTicks;
    private Tick[] xTicks = [];

    public PanelPainter(Panel panel, double height)
    {
        this.panel = panel;
        this.height = height;

        // The labels of a low panel stand closer together.
        double labelHeight = Lettering.Small * (height < 70 ? 1.35 : 1.9);
        yTicks = panel.Y.Ticks(height, _ => labelHeight);
        y2Ticks = panel.Y2?.Ticks(height, _ => labelHeight) ?? [];
        zTicks = panel.Z?.Ticks(height, _ => labelHeight) ?? [];
    }

    /// <summary>The room that it needs to the left of its frame.</summary>
    public double Left => SideOf(panel.Y, yTicks);

    /// <summary>
    /// The room to the right: for a second axis and a colour bar, or for the half of the last label below that may
    /// stick out.
    /// </summary>
    public double Right
    {
        get
        {
            double colorBar = panel.Z is null ? 0 : BarGap + BarWidth + SideOf(panel.Z, zTicks);
            double overhang = WidestLabel(xTicks.Where(tick => tick.At > 0.8)) / 2;
            return Math.Max(SideOf(panel.Y2, y2Ticks) + colorBar, overhang);
        }
    }

    /// <summary>Once the frame's size is known.</summary>
    public IReadOnlyList<Marks> Marks { get; private set; } = [];

    private double TitleRoom => height + 6;

    private double LabelsBelow(double width) =>
        TickLength
        + TickGap
        + (
            panel.X.Categories is null
                ? Lettering.Small * Typeface.LineHeight
                : new CategoryLabels(panel.X, width).Height
        )
        + TitleGap;

    /// <param name="width">The least that the frame will have.</param>
    public void ChooseTicks(double width) =>
        xTicks = panel.X.Ticks(width, label => Typeface.Width(label, Lettering.Small) + 9);

    public double Below(double width) => LabelsBelow(width) + Lettering.HeightOf(panel.X.Title, width);

    public void Prepare(double width) =>
        Marks = [
            .. panel
                .Traces.Where(trace => trace.Style != Style.Heatmap)
                .Select(trace => new Marks(trace, panel, new OxySize(width, height))),
        ];

    public void Draw(SvgCanvas canvas, OxyRect frame, RasterImages images)
    {
        var size = new OxySize(frame.Width, frame.Height);
        foreach (Trace cells in panel.Traces.Where(trace => trace.Style == Style.Heatmap))
        {
            canvas.DrawPicture(images.Heatmap(cells, panel, size), frame);
        }

        if (Marks.Any(marks => marks.IsRasterised))
        {
            PlotModel dense = WithMarks(Frame([], [], []), rasterised: true);
            dense.PlotAreaBorderThickness = new OxyThickness(0);
            canvas.DrawPicture(images.Render(dense, size), frame);
        }

        PlotModel model = WithMarks(Frame(xTicks, yTicks, y2Ticks), rasterised: false);
        foreach (ReferenceLine line in panel.Lines)
        {
            model.Annotations.Add(AnnotationOf(line));
        }

        Render(model, canvas, frame);
        new NotePlacer(panel, frame).Draw(canvas);
        if (panel.X.Categories is not null)
        {
            new CategoryLabels(panel.X, frame.Width).Draw(canvas, frame, TickLength + TickGap);
        }

        canvas.WriteBlock(
            panel.X.Title,
            new(frame.Center.X, frame.Bottom + LabelsBelow(frame.Width)),
            frame.Width,
            HorizontalAlignment.Center
        );
        WriteVerticalTitle(canvas, panel.Y.Title, new(frame.Left - Left, frame.Center.Y));
        WriteVerticalTitle(canvas, panel.Y2?.Title, new(frame.Right + LabelsBeside(y2Ticks), frame.Center.Y));
        if (panel.Z is not null)
        {
            DrawColorBar(canvas, panel.Z, frame);
        }
    }

    private static double WidestLabel(IEnumerable<Tick> ticks) =>
        ticks.Select(tick => Typeface.Width(tick.Label ?? "", Lettering.Small)).DefaultIfEmpty().Max();

    private static double LabelsBeside(Tick[] ticks) => TickLength + TickGap + WidestLabel(ticks) + TitleGap;

    private double SideOf(Scale? scale, Tick[] ticks) =>
        scale is null ? 0 : LabelsBeside(ticks) + Lettering.HeightOf(scale.Title, TitleRoom);

    private void WriteVerticalTitle(SvgCanvas canvas, string? title, ScreenPoint at) =>
        canvas.WriteBlock(title, at, TitleRoom, HorizontalAlignment.Center, vertical: true);

    private void DrawColorBar(SvgCanvas canvas, Scale z, OxyRect frame)
    {
        var bar = new OxyRect(frame.Right + SideOf(panel.Y2, y2Ticks) + BarGap, frame.Top, BarWidth, frame.Height);
        canvas.DrawPicture(RasterImages.ColorBar(panel.Colors), bar);
        Render(Frame([], [], zTicks), canvas, bar);

        // A point at an end says that values lie beyond it.
        void Point(double y, double way, OxyColor color) =>
            canvas.DrawPolygon(
                [new(bar.Left, y), new(bar.Center.X, y + way * BarPoint), new(bar.Right, y)],
                color,
                OxyColors.Black,
                FrameLineWidth,
                EdgeRenderingMode.Automatic,
                null,
                LineJoin.Miter
            );
        if (z.Clips.Below)
        {
            Point(bar.Bottom, 1, panel.Colors(0));
        }

        if (z.Clips.Above)
        {
            Point(bar.Top, -1, panel.Colors(1));
        }

        WriteVerticalTitle(canvas, z.Title, new(bar.Right + LabelsBeside(zTicks), bar.Center.Y));
    }

    private PolylineAnnotation AnnotationOf(ReferenceLine line)
    {
        var rule = new PolylineAnnotation
        {
            Color = Palette.Grey,
            StrokeThickness = 0.7,
            LineStyle = line.Dashes,
            Layer = AnnotationLayer.BelowSeries,
        };
        double at = (line.Vertical ? panel.X : panel.Y).Place(line.At);
        if (at is >= 0 and <= 1)
        {
            rule.Points.Add(line.Vertical ? new(at, 0) : new(0, at));
            rule.Points.Add(line.Vertical ? new(at, 1) : new(1, at));
        }

        return rule;
    }

    private PlotModel WithMarks(PlotModel model, bool rasterised)
    {
        int dotsInPanel = Marks.Sum(marks => marks.Dots);
        foreach (Marks marks in Marks.Where(marks => marks.IsRasterised == rasterised))
        {
            marks.AddTo(model, dotsInPanel);
        }

        return model;
    }

    private static PlotModel Frame(Tick[] below, Tick[] left, Tick[] right) =>
        new()
        {
            Padding = new OxyThickness(0),
            PlotMargins = new OxyThickness(0),
            PlotAreaBorderThickness = new OxyThickness(FrameLineWidth),
            Axes =
            {
                new UnitAxis(AxisPosition.Bottom, below),
                new UnitAxis(AxisPosition.Left, left),
                new UnitAxis(AxisPosition.Right, right),
            },
        };

    /// <summary>
    /// OxyPlot clips to the area that it is given, so it is given more, and told to leave that as margins.
    /// </summary>
    private static void Render(PlotModel model, SvgCanvas canvas, OxyRect frame)
    {
        const double Around = 200;
        model.PlotMargins = new OxyThickness(Around);
        ((IPlotModel)model).Update(updateData: true);
        ((IPlotModel)model).Render(canvas, frame.Inflate(Around, Around));
        if (model.GetLastPlotException() is { } failure)
        {
            ExceptionDispatchInfo.Throw(failure);
        }
    }

    private sealed class UnitAxis : LinearAxis
    {
        private readonly Tick[] ticks;

        public UnitAxis(AxisPosition position, Tick[] ticks)
        {
            this.ticks = [.. ticks.Select(tick => tick with { At = Math.Clamp(tick.At, 0, 1) })];
            Position = position;
            Minimum = 0;
            Maximum = 1;
            FontSize = Lettering.Small;
            MajorTickSize = TickLength;
            MinorTickSize = TickLength * 0.55;
            AxisTickToLabelDistance = TickGap;
            MajorGridlineThickness = FrameLineWidth;
            MinorGridlineThickness = FrameLineWidth;
            LabelFormatter = at => SvgCanvas.Escape(Array.Find(this.ticks, tick => tick.At == at).Label ?? "");
        }

        public override void GetTickValues(
            out IList<double> majorLabelValues,
            out IList<double> majorTickValues,
            out IList<double> minorTickValues
        )
        {
            majorTickValues = [.. ticks.Where(tick => tick.Label is not null).Select(tick => tick.At)];
            majorLabelValues = majorTickValues;
            minorTickValues = [.. ticks.Where(tick => tick.Label is null).Select(tick => tick.At)];
        }
    }
}
