using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;

namespace Workflow.Stages.Figures;

/// <summary>Measures what a panel needs around its frame, and draws it. OxyPlot gets everything in the unit square.</summary>
internal sealed class PanelPainter
{
    private const double TickLength = 3;
    private const double TickGap = 2;
    private const double TitleGap = 3;
    private const double BarGap = 8;
    private const double BarWidth = 8;
    private const double Rule = 0.6;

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
        Tick[] Upright(Scale? scale) => scale?.Ticks(height, _ => Lettering.Small * (height < 70 ? 1.35 : 1.9)) ?? [];
        (yTicks, y2Ticks, zTicks) = (Upright(panel.Y), Upright(panel.Y2), Upright(panel.Z));
    }

    public double Left => SideOf(panel.Y, yTicks);

    /// <summary>It includes the half of the last label below that may stick out.</summary>
    public double Right => Math.Max(
        SideOf(panel.Y2, y2Ticks) + (panel.Z is null ? 0 : BarGap + BarWidth + SideOf(panel.Z, zTicks)),
        xTicks.Where(tick => tick is { Label: not null, At: > 0.8 }).Select(tick => Typeface.Width(tick.Label!, Lettering.Small) / 2).DefaultIfEmpty().Max());

    /// <summary>Once the frame's size is known.</summary>
    public IReadOnlyList<Marks> Marks { get; private set; } = [];

    private static double LabelsBelow => TickLength + TickGap + Lettering.Small * Typeface.LineHeight + TitleGap;

    /// <param name="width">The least that the frame will have.</param>
    public void ChooseTicks(double width) => xTicks = panel.X.Ticks(width, label => Typeface.Width(label, Lettering.Small) + 9);

    public double Below(double width) => LabelsBelow + Lettering.HeightOf(panel.X.Title, width);

    public void Prepare(double width) => Marks = [.. panel.Traces.Where(trace => trace.Style != Style.Heatmap).Select(trace => new Marks(trace, panel, new OxySize(width, height)))];

    public void Draw(SvgCanvas canvas, OxyRect frame, Pictures pictures)
    {
        var size = new OxySize(frame.Width, frame.Height);
        foreach (Trace cells in panel.Traces.Where(trace => trace.Style == Style.Heatmap))
        {
            canvas.DrawPicture(pictures.Heatmap(cells, panel, size), frame);
        }

        if (Marks.Any(marks => marks.IsPicture))
        {
            PlotModel dense = WithMarks(Frame([], [], []), inPicture: true);
            dense.PlotAreaBorderThickness = new OxyThickness(0);
            canvas.DrawPicture(pictures.Render(dense, size), frame);
        }

        PlotModel model = WithMarks(Frame(xTicks, yTicks, y2Ticks), inPicture: false);
        foreach (ReferenceLine line in panel.Lines)
        {
            double at = (line.Vertical ? panel.X : panel.Y).Place(line.At);
            var rule = new PolylineAnnotation { Color = Palette.Grey, StrokeThickness = 0.7, LineStyle = line.Dashes, Layer = AnnotationLayer.BelowSeries };
            rule.Points.AddRange(at is >= 0 and <= 1 ? line.Vertical ? [new(at, 0), new(at, 1)] : [new(0, at), new(1, at)] : []);
            model.Annotations.Add(rule);
        }

        Render(model, canvas, frame);
        canvas.WriteBlock(panel.X.Title, new(frame.Center.X, frame.Bottom + LabelsBelow), frame.Width, HorizontalAlignment.Center);
        canvas.WriteBlock(panel.Y.Title, new(frame.Left - Left, frame.Center.Y), TitleRoom, HorizontalAlignment.Center, upright: true);
        canvas.WriteBlock(panel.Y2?.Title, new(frame.Right + LabelsBeside(y2Ticks), frame.Center.Y), TitleRoom, HorizontalAlignment.Center, upright: true);
        if (panel.Z is not null)
        {
            var bar = new OxyRect(frame.Right + SideOf(panel.Y2, y2Ticks) + BarGap, frame.Top, BarWidth, frame.Height);
            canvas.DrawPicture(Pictures.ColorBar(panel.Colors), bar);
            Render(Frame([], [], zTicks), canvas, bar);
            canvas.WriteBlock(panel.Z.Title, new(bar.Right + LabelsBeside(zTicks), bar.Center.Y), TitleRoom, HorizontalAlignment.Center, upright: true);
        }
    }

    private double TitleRoom => height + 6;

    private static double LabelsBeside(Tick[] ticks) =>
        TickLength + TickGap + ticks.Select(tick => Typeface.Width(tick.Label ?? "", Lettering.Small)).DefaultIfEmpty().Max() + TitleGap;

    private double SideOf(Scale? scale, Tick[] ticks) => scale is null ? 0 : LabelsBeside(ticks) + Lettering.HeightOf(scale.Title, TitleRoom);

    private PlotModel WithMarks(PlotModel model, bool inPicture)
    {
        int crowd = Marks.Sum(marks => marks.Dots);
        Marks.Where(marks => marks.IsPicture == inPicture).ToList().ForEach(marks => marks.AddTo(model, crowd));
        return model;
    }

    private static PlotModel Frame(Tick[] below, Tick[] left, Tick[] right) => new()
    {
        Padding = new OxyThickness(0),
        PlotMargins = new OxyThickness(0),
        PlotAreaBorderThickness = new OxyThickness(Rule),
        Axes = { new UnitAxis(AxisPosition.Bottom, below), new UnitAxis(AxisPosition.Left, left), new UnitAxis(AxisPosition.Right, right) },
    };

    /// <summary>OxyPlot clips to the area that it is given, so it is given more, and told to leave that as margins.</summary>
    private static void Render(PlotModel model, SvgCanvas canvas, OxyRect frame)
    {
        const double Around = 200;
        model.PlotMargins = new OxyThickness(Around);
        ((IPlotModel)model).Update(updateData: true);
        ((IPlotModel)model).Render(canvas, frame.Inflate(Around, Around));
        if (model.GetLastPlotException() is { } failure)
        {
            System.Runtime.ExceptionServices.ExceptionDispatchInfo.Throw(failure);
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
            MajorGridlineThickness = Rule;
            MinorGridlineThickness = Rule;
            LabelFormatter = at => SvgCanvas.Disguise(Array.Find(this.ticks, tick => tick.At == at).Label ?? "");
        }

        public override void GetTickValues(out IList<double> majorLabelValues, out IList<double> majorTickValues, out IList<double> minorTickValues)
        {
            majorLabelValues = majorTickValues = [.. ticks.Where(tick => tick.Label is not null).Select(tick => tick.At)];
            minorTickValues = [.. ticks.Where(tick => tick.Label is null).Select(tick => tick.At)];
        }
    }
}
