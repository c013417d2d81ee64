using System.Globalization;
using System.Security;
using System.Text;
using OxyPlot;

namespace Workflow.Stages.Figures;

/// <summary>
/// Takes OxyPlot's drawing calls and writes SVG, in points. Skia's own SVG would not do: it numbers its clips anew with every
/// export, drops characters that its font lacks, and turns each marker and dash into a kilobyte of outline.
/// </summary>
internal sealed class SvgCanvas : ClippingRenderContext
{
    private readonly StringBuilder body = new();
    private readonly List<OxyRect> clips = [];
    private string? openPath;

    /// <summary>The markup of <see cref="RichText"/> passes through OxyPlot in this disguise, since OxyPlot would set scripts itself.</summary>
    public static string Disguise(string markup) => markup.Replace('{', '\u0001');

    public byte[] ToBytes(double width, double height)
    {
        ClosePath();
        return Encoding.UTF8.GetBytes($"""
            <?xml version="1.0" encoding="UTF-8"?>
            <svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{N(width)}pt" height="{N(height)}pt" viewBox="0 0 {N(width)} {N(height)}" font-family="{Typeface.Families}" stroke-linejoin="round">
            <rect width="{N(width)}" height="{N(height)}" fill="#ffffff"/>
            {body}</svg>

            """.ReplaceLineEndings("\n"));
    }

    public void DrawPicture(byte[] png, OxyRect area) =>
        Append($"""<image {Box(area)} preserveAspectRatio="none" style="image-rendering:pixelated" xlink:href="data:image/png;base64,{Convert.ToBase64String(png)}"/>""");

    public override void DrawLine(IList<ScreenPoint> points, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode, double[]? dashArray, LineJoin lineJoin) =>
        AddToPath(Paint(OxyColors.Undefined, stroke, thickness, dashArray), points, "");

    public override void DrawPolygon(IList<ScreenPoint> points, OxyColor fill, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode, double[]? dashArray, LineJoin lineJoin) =>
        AddToPath(Paint(fill, stroke, thickness, dashArray), points, "Z");

    /// <summary>Our ellipses are round markers: two arcs.</summary>
    public override void DrawEllipse(OxyRect rect, OxyColor fill, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode)
    {
        string arc = $"a{N(rect.Width / 2)} {N(rect.Height / 2)} 0 1 0 ";
        AddToPath(Paint(fill, stroke, thickness, null), [new ScreenPoint(rect.Left, rect.Center.Y)], $"{arc}{N(rect.Width)} 0{arc}{N(-rect.Width)} 0");
    }

    public override void DrawText(ScreenPoint p, string text, OxyColor fill, string? fontFamily, double fontSize, double fontWeight, double rotate, HorizontalAlignment halign, VerticalAlignment valign, OxySize? maxSize)
    {
        string markup = text.Replace('\u0001', '{');
        double size = Math.Min(fontSize, fontSize * (maxSize?.Width ?? double.MaxValue) / Typeface.Width(markup, fontSize));
        double baseline = p.Y + size * valign switch { VerticalAlignment.Top => 0.9, VerticalAlignment.Middle => Typeface.CapHeight / 2, _ => -0.3 };
        string anchor = halign switch { HorizontalAlignment.Center => " text-anchor=\"middle\"", HorizontalAlignment.Right => " text-anchor=\"end\"", _ => "" };
        string turn = rotate == 0 ? "" : $" transform=\"rotate({N(rotate)} {N(p.X)} {N(p.Y)})\"";

        var spans = new StringBuilder();
        double rise = 0;
        foreach (TextRun run in RichText.Parse(markup))
        {
            string style = (run.Italic ? " font-style=\"italic\"" : "") + (run.Level == 0 ? "" : $" font-size=\"{N(size * run.Scale)}\"") + (run.Rise == rise ? "" : $" dy=\"{N((rise - run.Rise) * size)}\"");
            spans.Append(style.Length == 0 ? SecurityElement.Escape(run.Text) : $"<tspan{style}>{SecurityElement.Escape(run.Text)}</tspan>");
            rise = run.Rise;
        }

        Append($"""<text x="{N(p.X)}" y="{N(baseline)}" font-size="{N(size)}"{anchor}{turn} xml:space="preserve">{spans}</text>""");
    }

    public override OxySize MeasureText(string? text, string? fontFamily, double fontSize, double fontWeight) =>
        text is null ? OxySize.Empty : new(Typeface.Width(text.Replace('\u0001', '{'), fontSize), fontSize * Typeface.LineHeight);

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

    private static string N(double value) => (Math.Round(value, 2) + 0.0).ToString(CultureInfo.InvariantCulture);

    private static string Box(OxyRect area) => $"x=\"{N(area.Left)}\" y=\"{N(area.Top)}\" width=\"{N(area.Width)}\" height=\"{N(area.Height)}\"";

    private static string Paint(OxyColor fill, OxyColor stroke, double thickness, double[]? dashes)
    {
        static string Colour(string part, OxyColor color) => $"{part}=\"#{color.R:x2}{color.G:x2}{color.B:x2}\"" + (color.A == 255 ? "" : $" {part}-opacity=\"{N(color.A / 255.0)}\"");
        string line = stroke.IsVisible() && thickness > 0 ? $" {Colour("stroke", stroke)} stroke-width=\"{N(thickness)}\"" : "";
        return (fill.IsVisible() ? Colour("fill", fill) : "fill=\"none\"") + line + (dashes is null ? "" : $" stroke-dasharray=\"{string.Join(" ", dashes.Select(dash => N(dash * thickness)))}\"");
    }

    /// <summary>Shapes that follow each other with the same paint share one element.</summary>
    private void AddToPath(string paint, IList<ScreenPoint> points, string end)
    {
        if (points.Count == 0 || paint == "fill=\"none\"")
        {
            return;
        }

        if (openPath != paint)
        {
            ClosePath();
            body.Append("<path ").Append(openPath = paint).Append(" d=\"");
        }

        body.Append('M').AppendJoin(' ', points.Select(point => $"{N(point.X)},{N(point.Y)}")).Append(end);
    }

    private void ClosePath()
    {
        body.Append(openPath is null ? "" : "\"/>\n");
        openPath = null;
    }

    private void Append(string element)
    {
        ClosePath();
        body.Append(element).Append('\n');
    }
}
