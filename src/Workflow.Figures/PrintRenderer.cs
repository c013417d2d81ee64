using System.Buffers.Binary;
using System.Globalization;
using System.IO.Hashing;
using System.Text;
using System.Xml.Linq;
using SkiaSharp;

namespace Workflow.Figures;

/// <summary>
/// A figure as PDF and PNG. They are painted from what <see cref="SvgCanvas"/> wrote, so the three forms cannot drift
/// apart.
/// </summary>
internal sealed class PrintRenderer(byte[] svg)
{
    private const double PointsPerInch = 72;
    private const double MetresPerInch = 0.0254;
    private const double MostPixels = 2e8;

    private static readonly string[] Paints = ["fill", "stroke"];

    private readonly XElement root = XDocument.Load(new MemoryStream(svg), LoadOptions.PreserveWhitespace).Root!;

    /// <summary>The characters that the shipped font cannot show. A viewer of the SVG finds them elsewhere.</summary>
    public string MissingCharacters
    {
        get
        {
            IEnumerable<XElement> texts = root.Descendants().Where(element => element.Name.LocalName == "text");
            IEnumerable<Rune> letters = texts.SelectMany(text => text.Value.EnumerateRunes()).Distinct();
            return string.Concat(letters.Where(letter => !Typeface.Has(letter)));
        }
    }

    private SKSize Size
    {
        get
        {
            string[] box = root.Attribute("viewBox")!.Value.Split(' ');
            return new SKSize(Number(box[2]), Number(box[3]));
        }
    }

    /// <summary>With its font embedded, and no date.</summary>
    public byte[] Pdf()
    {
        using var bytes = new MemoryStream();
        using (var document = SKDocument.CreatePdf(bytes))
        {
            Paint(root, document.BeginPage(Size.Width, Size.Height));
            document.Close();
        }

        return bytes.ToArray();
    }

    public byte[] Png(double dpi)
    {
        int width = (int)Math.Round(Size.Width * dpi / PointsPerInch);
        int height = (int)Math.Round(Size.Height * dpi / PointsPerInch);
        if ((double)width * height > MostPixels)
        {
            throw new FigureException($"the PNG would have {width} by {height} pixels. Lower its 'dpi'");
        }

        using var bitmap = new SKBitmap(width, height, SKColorType.Rgba8888, SKAlphaType.Opaque);
        using var canvas = new SKCanvas(bitmap);
        canvas.Clear(SKColors.White);
        canvas.Scale((float)(dpi / PointsPerInch));
        Paint(root, canvas);
        return WithResolution(RasterImages.Encode(bitmap), dpi);
    }

    /// <summary>Adds the chunk from which journals read a picture's size on the page. Skia writes none.</summary>
    private static byte[] WithResolution(byte[] png, double dpi)
    {
        // The signature (8 bytes) and the chunk IHDR (25) come first. A chunk is its length, its type, its data and a
        // CRC of the last two.
        const int AfterHeader = 33;
        const byte UnitIsMetre = 1;
        byte[] pixelsPerMetre = BigEndian((uint)Math.Round(dpi / MetresPerInch));
        byte[] data = [.. pixelsPerMetre, .. pixelsPerMetre, UnitIsMetre];
        byte[] typed = [.. "pHYs"u8, .. data];
        byte[] chunk = [.. BigEndian((uint)data.Length), .. typed, .. BigEndian(Crc32.HashToUInt32(typed))];
        return [.. png[..AfterHeader], .. chunk, .. png[AfterHeader..]];
    }

    private static byte[] BigEndian(uint value)
    {
        var bytes = new byte[sizeof(uint)];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, value);
        return bytes;
    }

    private static float Number(string text) => float.Parse(text, CultureInfo.InvariantCulture);

    private static float Number(XElement? element, string name, float otherwise = 0) =>
        element?.Attribute(name) is { } value ? Number(value.Value) : otherwise;

    private static SKRect Box(XElement element) =>
        SKRect.Create(Number(element, "x"), Number(element, "y"), Number(element, "width"), Number(element, "height"));

    private static void PaintPath(XElement element, SKCanvas canvas)
    {
        using SKPath path = SKPath.ParseSvgPathData(element.Attribute("d")!.Value);
        foreach (string part in Paints.Where(part => element.Attribute(part)?.Value is not (null or "none")))
        {
            using SKPathEffect? dashes = part == "stroke" ? DashesOf(element) : null;
            byte alpha = (byte)Math.Round(255 * Number(element, $"{part}-opacity", 1));
            using var paint = new SKPaint
            {
                IsAntialias = true,
                IsStroke = part == "stroke",
                Color = SKColor.Parse(element.Attribute(part)!.Value).WithAlpha(alpha),
                StrokeWidth = Number(element, "stroke-width"),
                StrokeJoin = SKStrokeJoin.Round,
                PathEffect = dashes,
            };
            canvas.DrawPath(path, paint);
        }
    }

    private static SKPathEffect? DashesOf(XElement path)
    {
        string[]? lengths = path.Attribute("stroke-dasharray")?.Value.Split(' ');
        return lengths is null ? null : SKPathEffect.CreateDash([.. lengths.Select(Number)], phase: 0);
    }

    private static Span SpanOf(XNode node, float fontSize)
    {
        if (node is not XElement span)
        {
            return new Span(((XText)node).Value, fontSize, Italic: false, Drop: 0);
        }

        return new Span(
            span.Value,
            Number(span, "font-size", fontSize),
            span.Attribute("font-style") is not null,
            Number(span, "dy")
        );
    }

    private static void PaintImage(XElement element, SKCanvas canvas)
    {
        string address = element.Attributes().First(attribute => attribute.Name.LocalName == "href").Value;
        using var image = SKImage.FromEncodedData(Convert.FromBase64String(address.Split(',')[1]));
        canvas.DrawImage(image, Box(element));
    }

    private static void PaintText(XElement element, SKCanvas canvas)
    {
        Span[] spans = [.. element.Nodes().Select(node => SpanOf(node, Number(element, "font-size")))];
        float[] widths = [.. spans.Select(span => (float)Typeface.PlainWidth(span.Text, span.Italic) * span.Size)];
        float x = Number(element, "x");
        float y = Number(element, "y");
        if (element.Attribute("transform")?.Value.Split('(', ' ', ')') is [_, var degrees, var aboutX, var aboutY, _])
        {
            canvas.RotateDegrees(Number(degrees), Number(aboutX), Number(aboutY));
        }

        float shareBeforeAnchor = element.Attribute("text-anchor")?.Value switch
        {
            "middle" => 0.5f,
            "end" => 1,
            _ => 0,
        };
        x -= widths.Sum() * shareBeforeAnchor;
        using var paint = new SKPaint { IsAntialias = true };
        foreach ((Span span, float width) in spans.Zip(widths))
        {
            using SKFont font = Typeface.FontOf(span.Size, span.Italic);
            y += span.Drop;
            canvas.DrawText(span.Text, x, y, font, paint);
            x += width;
        }
    }

    private void Paint(XElement group, SKCanvas canvas)
    {
        foreach (XElement element in group.Elements())
        {
            using var unchanged = new SKAutoCanvasRestore(canvas);
            switch (element.Name.LocalName)
            {
                case "g":
                    canvas.ClipRect(ClipOf(element), antialias: true);
                    Paint(element, canvas);
                    break;
                case "path":
                    PaintPath(element, canvas);
                    break;
                case "text":
                    PaintText(element, canvas);
                    break;
                case "image":
                    PaintImage(element, canvas);

                    break;
            }
        }
    }

    private SKRect ClipOf(XElement group)
    {
        string reference = group.Attribute("clip-path")!.Value;
        XElement clip = root.Elements().First(element => reference == $"url(#{element.Attribute("id")?.Value})");
        return Box(clip.Elements().First());
    }

    /// <summary>A stretch of a text in one style.</summary>
    /// <param name="Drop">How far its baseline lies below that of the one before.</param>
    private sealed record Span(string Text, float Size, bool Italic, float Drop);
}
