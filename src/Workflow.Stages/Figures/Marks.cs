using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Series;

namespace Workflow.Stages.Figures;

/// <summary>One trace, thinned and placed in the unit square of its frame.</summary>
internal sealed class Marks
{
    public const double LineWidth = 1;
    public const double MarkerRadius = 2;

    /// <summary>Skia strokes many short paths far quicker than one long one.</summary>
    private const int PointsPerStroke = 16;

    private readonly Trace trace;
    private readonly List<DataPoint> line = [];
    private readonly List<DataPoint> dots = [];
    private readonly List<DataPoint> strokes = [];
    private readonly List<DataPoint> outline = [];

    public Marks(Trace trace, Panel panel, OxySize frame)
    {
        this.trace = trace;
        Scale y = trace.OnRight ? panel.Y2! : panel.Y;

        // Far-off points are pulled in, since renderers lose their way on huge coordinates.
        DataPoint At(int n, double shift = 0) => new(Math.Clamp(panel.X.Place(trace.X[n]), -1e3, 1e3), Math.Clamp(y.Place(trace.Y[n] + shift), -1e3, 1e3));
        IEnumerable<DataPoint> points = Enumerable.Range(0, trace.X.Count).Select(n => At(n));
        if (trace.Style is Style.Line or Style.LinePoints or Style.Contour)
        {
            line = Thinning.Line(points, frame, leftToRight: trace.Style != Style.Contour && !trace.X.Zip(trace.X.Skip(1)).Any(pair => pair.Second < pair.First));
        }

        // A point between two gaps has no line to show it.
        bool IsAlone(int n) => line[n].IsDefined() && (n == 0 || !line[n - 1].IsDefined()) && !line[n + 1].IsDefined();
        dots = Thinning.Dots(trace.Style is Style.Points or Style.LinePoints ? points : line.Where((_, n) => IsAlone(n)), frame);
        if (trace.Style == Style.Histogram)
        {
            outline = Steps([.. points.Where(p => !double.IsNaN(p.X)).OrderBy(p => p.X)], y.IsLog ? 0 : Math.Clamp(y.Place(0), 0, 1), frame);
        }

        // A direction is followed only a little way, so that it is right on a logarithmic axis too.
        DataPoint Ahead(int n, double share) => new(panel.X.Place(trace.X[n] + share * trace.Dx[n]), y.Place(trace.Y[n] + share * trace.Extra[n]));
        IEnumerable<int> all = Enumerable.Range(0, trace.Extra.Count);
        strokes = [.. trace.Style switch
        {
            Style.Raster => Strokes.Ticks(points, y.Place(2) - y.Place(1), frame),
            Style.Arrows => all.SelectMany(n => Strokes.Arrow(At(n), Ahead(n, 1), frame)),
            Style.Directions => Strokes.Directions(all.Select(n => (At(n), Ahead(n, 1e-6))), frame),
            _ => all.SelectMany(n => Strokes.ErrorBar(At(n, -trace.Extra[n]), At(n, trace.Extra[n]), frame)),
        }];
    }

    /// <summary>About how many bytes it takes as vectors.</summary>
    public long Weight => 14L * (line.Count + strokes.Count + outline.Count) + 60L * dots.Count;

    public int Dots => dots.Count;

    /// <summary>Whether it is drawn into a picture instead.</summary>
    public bool IsPicture { get; set; }

    /// <param name="crowd">How many dots the panel has: the more, the smaller.</param>
    public void AddTo(PlotModel model, int crowd)
    {
        if (outline.Count > 0)
        {
            var area = new PolygonAnnotation { Fill = OxyColor.FromAColor(120, trace.Color), Stroke = trace.Color, StrokeThickness = 0.6, Layer = AnnotationLayer.BelowSeries, MinimumSegmentLength = 0 };
            area.Points.AddRange(outline);
            model.Annotations.Add(area);
        }

        AddLine(model, line, line.Count > 800 ? 0.6 * LineWidth : LineWidth, trace.Dashed);
        AddLine(model, strokes, 0.6, dashed: false);
        var scatter = new ScatterSeries { MarkerType = trace.Marker, MarkerFill = trace.Color, MarkerStrokeThickness = 0, MarkerSize = Radius(trace.Marker, Math.Clamp(25 / Math.Sqrt(crowd + 1), 0.25, MarkerRadius)) };
        scatter.Points.AddRange(dots.Select(dot => new ScatterPoint(dot.X, dot.Y)));
        model.Series.Add(scatter);
    }

    /// <summary>Gives every shape about the area of the circle.</summary>
    public static double Radius(MarkerType marker, double ofCircle) => ofCircle * marker switch { MarkerType.Square or MarkerType.Diamond => 0.88, MarkerType.Triangle => 1.2, _ => 1 };

    private static List<DataPoint> Steps(DataPoint[] tops, double floor, OxySize frame)
    {
        double[] borders = Thinning.Borders([.. tops.Select(top => top.X)], 0.5);
        IEnumerable<DataPoint> corners = tops.SelectMany((top, n) => borders[n..(n + 2)].Select(x => new DataPoint(x, double.IsNaN(top.Y) ? floor : top.Y)));
        return tops.Length == 0 ? [] : [new(borders[0], floor), .. tops.Length * Thinning.Grain < frame.Width ? corners : Thinning.Line(corners, frame, true).SkipLast(1), new(borders[^1], floor)];
    }

    private void AddLine(PlotModel model, List<DataPoint> points, double width, bool dashed)
    {
        var series = new LineSeries { Color = trace.Color, StrokeThickness = width, LineStyle = dashed ? LineStyle.Dash : LineStyle.Solid, MinimumSegmentLength = 0, LineJoin = LineJoin.Bevel };
        series.Points.AddRange(!IsPicture || dashed ? points : points.SelectMany<DataPoint, DataPoint>((p, n) => n % PointsPerStroke == 0 ? [p, DataPoint.Undefined, p] : [p]));
        model.Series.Add(series);
    }
}
