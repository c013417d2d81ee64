using System.Globalization;
using System.Security;
using System.Text;
using OxyPlot;

namespace Workflow.Figures;

/// <summary>
/// Takes OxyPlot's drawing calls and writes SVG, in points. Skia's own SVG would not do: it numbers its clips anew with
/// every export, drops characters that its font lacks, and turns each marker and dash into a kilobyte of outline.
/// </summary>
internal sealed class SvgCanvas : ClippingRenderContext
{
    private const char HiddenBrace = '\u0001';
    private const int Anticlockwise = -1;
    private readonly StringBuilder body = new();
    private readonly List<OxyRect> clips = [];
    private string? openPath;
    private int openWinding;

    /// <summary>
    /// The markup of <see cref="RichText"/> passes through OxyPlot with its braces hidden, since OxyPlot would set
    /// scripts itself.
    /// </summary>
    public static string Escape(string markup) => markup.Replace('{', HiddenBrace);

    public byte[] ToBytes(double width, double height)
    {
        ClosePath();
        string opening =
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" "
            + $"width=\"{N(width)}pt\" height=\"{N(height)}pt\" viewBox=\"0 0 {N(width)} {N(height)}\" "
            + $"font-family=\"{Typeface.Families}\" stroke-linejoin=\"round\">";
        string svg = $"""
            <?xml version="1.0" encoding="UTF-8"?>
            {opening}
            <rect width="{N(width)}" height="{N(height)}" fill="#ffffff"/>
            {body}</svg>

            """;
        return Encoding.UTF8.GetBytes(svg.ReplaceLineEndings("\n"));
    }

    public void DrawPicture(byte[] png, OxyRect area)
    {
        const string Stretched = "preserveAspectRatio=\"none\" style=\"image-rendering:pixelated\"";
        string address = $"data:image/png;base64,{Convert.ToBase64String(png)}";
        Append($"""<image {Box(area)} {Stretched} xlink:href="{address}"/>""");
    }

    public override void DrawLine(
        IList<ScreenPoint> points,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode,
        double[]? dashArray,
        LineJoin lineJoin
    ) => AddToPath(PaintAttributes(OxyColors.Undefined, stroke, thickness, dashArray), points, "", winding: 0);

    public override void DrawPolygon(
        IList<ScreenPoint> points,
        OxyColor fill,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode,
        double[]? dashArray,
        LineJoin lineJoin
    ) => AddToPath(PaintAttributes(fill, stroke, thickness, dashArray), points, "Z", WindingOf(points));

    /// <summary>Our ellipses are round markers: two arcs.</summary>
    public override void DrawEllipse(
        OxyRect rect,
        OxyColor fill,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode
    )
    {
        string arc = $"a{N(rect.Width / 2)} {N(rect.Height / 2)} 0 1 0 ";
        AddToPath(
            PaintAttributes(fill, stroke, thickness, null),
            [new ScreenPoint(rect.Left, rect.Center.Y)],
            $"{arc}{N(rect.Width)} 0{arc}{N(-rect.Width)} 0",
            Anticlockwise
        );
    }

    public override void DrawText(
        ScreenPoint p,
        string text,
        OxyColor fill,
        string? fontFamily,
        double fontSize,
        double fontWeight,
        double rotate,
        HorizontalAlignment halign,
        VerticalAlignment valign,
        OxySize? maxSize
    )
    {
        string markup = text.Replace(HiddenBrace, '{');
        double room = maxSize?.Width ?? double.MaxValue;
        double size = Math.Min(fontSize, fontSize * room / Typeface.Width(markup, fontSize));

        // Liberation Sans rises about 0.9 of its size above the baseline, and a line ends about 0.3 below.
        double drop = valign switch
        {
            VerticalAlignment.Top => 0.9,
            VerticalAlignment.Middle => Typeface.CapHeight / 2,
            _ => -0.3,
        };
        double baseline = p.Y + size * drop;
        string anchor = halign switch
        {
            HorizontalAlignment.Center => " text-anchor=\"middle\"",
            HorizontalAlignment.Right => " text-anchor=\"end\"",
            _ => "",
        };
        string turn = rotate == 0 ? "" : $" transform=\"rotate({N(rotate)} {N(p.X)} {N(p.Y)})\"";

        string place = $"x=\"{N(p.X)}\" y=\"{N(baseline)}\" font-size=\"{N(size)}\"{anchor}{turn}";
        Append($"""<text {place} xml:space="preserve">{Spans(markup, size)}</text>""");
    }

    public override OxySize MeasureText(string? text, string? fontFamily, double fontSize, double fontWeight) =>
        text is null
            ? OxySize.Empty
            : new(Typeface.Width(text.Replace(HiddenBrace, '{'), fontSize), fontSize * Typeface.LineHeight);

    protected override void SetClip(OxyRect clippingRectangle)
    {
        if (!clips.Contains(clippingRectangle))
        {
            clips.Add(clippingRectangle);
            Append($"""<clipPath id="clip{clips.Count}"><rect {Box(clippingRectangle)}/></clipPath>""");
        }

        Append($"""<g clip-path="url(#clip{clips.IndexOf(clippingRectangle) + 1})">""");
    }

    protected override void ResetClip() => Append("</g>");

    private static string Spans(string markup, double size)
    {
        var spans = new StringBuilder();
        double rise = 0;
        foreach (TextRun run in RichText.Parse(markup))
        {
            string slant = run.Italic ? " font-style=\"italic\"" : "";
            string scale = run.Level == 0 ? "" : $" font-size=\"{N(size * run.Scale)}\"";
            string shift = run.Rise == rise ? "" : $" dy=\"{N((rise - run.Rise) * size)}\"";
            string style = slant + scale + shift;
            string text = SecurityElement.Escape(run.Text);
            spans.Append(style.Length == 0 ? text : $"<tspan{style}>{text}</tspan>");
            rise = run.Rise;
        }

        return spans.ToString();
    }

    /// <summary>A number to a hundredth of a point. Adding 0 turns -0 into 0.</summary>
    private static string N(double value) => (Math.Round(value, 2) + 0.0).ToString(CultureInfo.InvariantCulture);

    private static string Box(OxyRect area) =>
        $"x=\"{N(area.Left)}\" y=\"{N(area.Top)}\" width=\"{N(area.Width)}\" height=\"{N(area.Height)}\"";

    private static string PaintAttributes(OxyColor fill, OxyColor stroke, double thickness, double[]? dashes)
    {
        string attributes = fill.IsVisible() ? ColorAttributes("fill", fill) : "fill=\"none\"";
        if (stroke.IsVisible() && thickness > 0)
        {
            attributes += $" {ColorAttributes("stroke", stroke)} stroke-width=\"{N(thickness)}\"";
        }

        if (dashes is not null)
        {
            attributes += $" stroke-dasharray=\"{string.Join(" ", dashes.Select(dash => N(dash * thickness)))}\"";
        }

        return attributes;
    }

    private static string ColorAttributes(string part, OxyColor color)
    {
        string opacity = color.A == 255 ? "" : $" {part}-opacity=\"{N(color.A / 255.0)}\"";
        return $"{part}=\"#{color.R:x2}{color.G:x2}{color.B:x2}\"{opacity}";
    }

    /// <summary>The sign of the area by the shoelace formula: 1 is clockwise, since y runs downwards.</summary>
    private static int WindingOf(IList<ScreenPoint> corners)
    {
        double twiceArea = 0;
        for (int n = 2; n < corners.Count; n++)
        {
            ScreenVector from = corners[n - 1] - corners[0];
            ScreenVector to = corners[n] - corners[0];
            twiceArea += from.X * to.Y - to.X * from.Y;
        }

        return twiceArea.CompareTo(0);
    }

    /// <summary>
    /// Shapes that follow each other with the same paint share one element, unless they wind in opposite ways: SVG
    /// would leave a hole where those overlap.
    /// </summary>
    private void AddToPath(string paint, IList<ScreenPoint> points, string end, int winding)
    {
        if (points.Count == 0 || paint == "fill=\"none\"")
        {
            return;
        }

        if (openPath != paint || winding * openWinding < 0)
        {
            ClosePath();
            openPath = paint;
            openWinding = 0;
            body.Append("<path ").Append(paint).Append(" d=\"");
        }

        if (winding != 0)
        {
            openWinding = winding;
        }

        body.Append('M').AppendJoin(' ', points.Select(point => $"{N(point.X)},{N(point.Y)}")).Append(end);
    }

    private void ClosePath()
    {
        if (openPath is not null)
        {
            body.Append("\"/>\n");
            openPath = null;
        }
    }

    private void Append(string element)
    {
        ClosePath();
        body.Append(element).Append('\n');
    }
}
