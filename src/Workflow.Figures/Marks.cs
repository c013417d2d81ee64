using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Series;

namespace Workflow.Figures;

/// <summary>One trace, thinned and placed in the unit square of its frame.</summary>
internal sealed class Marks
{
    // In points.
    public const double LineWidth = 1;
    public const double ThinLineWidth = 0.6;
    public const double MarkerRadius = 2;
    private const double SmallestMarkerRadius = 0.25;

    /// <summary>Of 255.</summary>
    private const byte BandOpacity = 60;

    /// <summary>A line with more corners is drawn thin.</summary>
    private const int CrowdedLine = 800;

    /// <summary>
    /// In frames. Points that are further off are pulled in, since renderers lose their way on huge coordinates.
    /// </summary>
    private const double Farthest = 1e3;

    /// <summary>Skia strokes many short paths far quicker than one long one.</summary>
    private const int PointsPerStroke = 16;

    private readonly Trace trace;
    private readonly Scale x;
    private readonly Scale y;
    private readonly OxySize frame;
    private readonly List<DataPoint> line = [];
    private readonly List<DataPoint> dots;
    private readonly List<DataPoint> strokes;
    private readonly Areas areas;

    public Marks(Trace trace, Panel panel, OxySize frame)
    {
        this.trace = trace;
        this.frame = frame;
        x = panel.X;
        y = trace.OnRight ? panel.Y2! : panel.Y;
        IEnumerable<DataPoint> points = Enumerable.Range(0, trace.X.Count).Select(n => At(n));
        if (trace.Style is Style.Line or Style.LinePoints or Style.Contour)
        {
            bool turnsBack =
                trace.Style == Style.Contour || trace.X.Zip(trace.X.Skip(1)).Any(pair => pair.Second < pair.First);
            line = Thinning.Line(points, frame, leftToRight: !turnsBack);
        }

        bool showsPoints = trace.Style is Style.Points or Style.LinePoints;
        dots = Thinning.Dots(showsPoints ? points : line.Where((_, n) => IsBetweenGaps(n)), frame);
        areas = new Areas(trace, Place, frame);
        AddAreas(points);
        dots.AddRange(areas.Outliers);
        strokes = [.. StrokesOf(points), .. areas.Lines];
    }

    /// <summary>About how many bytes it takes in SVG: 14 for a corner, and 60 for a marker.</summary>
    public long VectorBytes =>
        14L * (line.Count + strokes.Count + areas.Outlines.Sum(outline => outline.Length)) + 60L * dots.Count;

    public int Dots => dots.Count;

    /// <summary>Whether it is drawn into an image instead.</summary>
    public bool IsRasterised { get; set; }

    /// <param name="dotsInPanel">The more dots the panel has, the smaller they are.</param>
    public void AddTo(PlotModel model, int dotsInPanel)
    {
        foreach (DataPoint[] outline in areas.Outlines.Where(outline => outline.Length > 0))
        {
            var area = new PolygonAnnotation
            {
                Fill = trace.HasBand ? OxyColor.FromAColor(BandOpacity, trace.Color) : FillOf(trace.Color),
                Stroke = trace.Color,
                StrokeThickness = trace.HasBand ? 0 : ThinLineWidth,
                Layer = AnnotationLayer.BelowSeries,
                MinimumSegmentLength = 0,
            };
            area.Points.AddRange(outline);
            model.Annotations.Add(area);
        }

        AddLine(model, line, line.Count > CrowdedLine ? ThinLineWidth : LineWidth, trace.Dashed);
        bool isBold = trace.Style == Style.Boxes || (trace.Style == Style.Raster && IsSparseRaster);
        AddLine(model, strokes, isBold ? LineWidth : ThinLineWidth, dashed: false);

        // In this range, all the dots together keep the same area.
        double radius = Math.Clamp(25 / Math.Sqrt(dotsInPanel + 1), SmallestMarkerRadius, MarkerRadius);
        var scatter = new ScatterSeries
        {
            MarkerType = trace.Marker,
            MarkerFill = trace.Color,
            MarkerStrokeThickness = 0,
            MarkerSize = Radius(trace.Marker, radius),
        };
        scatter.Points.AddRange(dots.Select(dot => new ScatterPoint(dot.X, dot.Y)));
        model.Series.Add(scatter);
    }

    /// <summary>Gives every shape about the area of the circle.</summary>
    public static double Radius(MarkerType marker, double ofCircle) =>
        ofCircle
        * marker switch
        {
            MarkerType.Square or MarkerType.Diamond => 0.88,
            MarkerType.Triangle => 1.2,
            _ => 1,
        };

    /// <summary>A colour at about half its opacity, for the inside of bars.</summary>
    public static OxyColor FillOf(OxyColor color) => OxyColor.FromAColor(120, color);

    private static IEnumerable<DataPoint> CutIntoStrokes(List<DataPoint> points)
    {
        foreach ((int n, DataPoint point) in points.Index())
        {
            yield return point;
            if (n % PointsPerStroke == 0)
            {
                yield return DataPoint.Undefined;
                yield return point;
            }
        }
    }

    /// <summary>From one unit of a raster to the next, but so far that a tick is seen.</summary>
    private double BoldRow => Math.Max(y.Place(2) - y.Place(1), 2 / frame.Height);

    /// <summary>Whether bold ticks would cover under a fifth of the frame.</summary>
    private bool IsSparseRaster => trace.X.Count * LineWidth * Math.Min(BoldRow, 1) < 0.2 * frame.Width;

    private void AddAreas(IEnumerable<DataPoint> points)
    {
        switch (trace.Style)
        {
            case Style.Histogram:
                areas.Outlines.Add([.. Steps([.. points.Where(p => !double.IsNaN(p.X)).OrderBy(p => p.X)])]);
                break;
            case Style.Bars:
                areas.AddBars(Floor);
                break;
            case Style.Boxes:
                areas.AddBoxes();
                break;
            case var _ when trace.HasBand:
                areas.AddBand();
                break;
        }
    }

    private double Floor => y.IsLog ? 0 : Math.Clamp(y.Place(0), 0, 1);

    private DataPoint Place(double across, double up) =>
        new(Math.Clamp(x.Place(across), -Farthest, Farthest), Math.Clamp(y.Place(up), -Farthest, Farthest));

    private DataPoint At(int n, double shift = 0) => Place(trace.X[n], trace.Y[n] + shift);

    /// <summary>The place that a share of an arrow reaches.</summary>
    private DataPoint Ahead(int n, double share) =>
        new(x.Place(trace.X[n] + share * trace.Dx[n]), y.Place(trace.Y[n] + share * trace.Extra[n]));

    /// <summary>Such a point has no line to show it.</summary>
    private bool IsBetweenGaps(int n) =>
        line[n].IsDefined() && (n == 0 || !line[n - 1].IsDefined()) && !line[n + 1].IsDefined();

    private IEnumerable<DataPoint> StrokesOf(IEnumerable<DataPoint> points)
    {
        IEnumerable<int> all = Enumerable.Range(0, trace.Extra.Count);
        return trace.Style switch
        {
            Style.Raster => Strokes.Ticks(points, IsSparseRaster ? BoldRow : y.Place(2) - y.Place(1), frame),
            Style.Bars or Style.Boxes => [],
            _ when trace.HasBand => [],
            Style.Arrows => all.SelectMany(n => Strokes.Arrow(At(n), Ahead(n, 1), frame)),
            // A direction is followed only a little way, so that it is right on a logarithmic axis too.
            Style.Directions => Strokes.Directions(all.Select(n => (At(n), Ahead(n, 1e-6))), frame),
            _ => all.SelectMany(n => Strokes.ErrorBar(At(n, -trace.Extra[n]), At(n, trace.Extra[n]), frame)),
        };
    }

    /// <summary>The outline of a histogram's bars.</summary>
    private List<DataPoint> Steps(DataPoint[] tops)
    {
        if (tops.Length == 0)
        {
            return [];
        }

        double floor = Floor;
        double[] borders = Thinning.Borders([.. tops.Select(top => top.X)], lonelyWidth: 0.5);
        List<DataPoint> corners = [];
        foreach ((int n, DataPoint top) in tops.Index())
        {
            double height = double.IsNaN(top.Y) ? floor : top.Y;
            corners.Add(new DataPoint(borders[n], height));
            corners.Add(new DataPoint(borders[n + 1], height));
        }

        bool areBarsVisible = tops.Length * Thinning.Resolution < frame.Width;
        IEnumerable<DataPoint> shown = areBarsVisible
            ? corners
            : Thinning.Line(corners, frame, leftToRight: true).SkipLast(1);
        return [new(borders[0], floor), .. shown, new(borders[^1], floor)];
    }

    private void AddLine(PlotModel model, List<DataPoint> points, double width, bool dashed)
    {
        var series = new LineSeries
        {
            Color = trace.Color,
            StrokeThickness = width,
            LineStyle = dashed ? LineStyle.Dash : LineStyle.Solid,
            MinimumSegmentLength = 0,
            LineJoin = LineJoin.Bevel,
        };
        series.Points.AddRange(IsRasterised && !dashed ? CutIntoStrokes(points) : points);
        model.Series.Add(series);
    }
}
