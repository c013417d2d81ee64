using System.Buffers.Binary;
using System.Globalization;
using System.IO.Hashing;
using System.Xml.Linq;
using SkiaSharp;
using Workflow.Engine.Execution;

namespace Workflow.Stages.Figures;

/// <summary>A figure as PDF and PNG. They are painted from what <see cref="SvgCanvas"/> wrote, so the three forms cannot drift apart.</summary>
internal sealed class Prints(byte[] svg)
{
    private const double PointsPerInch = 72;
    private const double MostPixels = 2e8;

    private static readonly string[] Paints = ["fill", "stroke"];

    private readonly XElement root = XDocument.Load(new MemoryStream(svg), LoadOptions.PreserveWhitespace).Root!;

    /// <summary>The characters that the shipped font cannot show. A viewer of the SVG finds them elsewhere.</summary>
    public string Lacking => string.Concat(root.Descendants().Where(element => element.Name.LocalName == "text").SelectMany(text => text.Value.EnumerateRunes()).Distinct().Where(letter => !Typeface.Has(letter)));

    private SKSize Size => root.Attribute("viewBox")!.Value.Split(' ') is [_, _, var width, var height] ? new SKSize(Number(width), Number(height)) : default;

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
        using SKBitmap bitmap = (double)width * height <= MostPixels
            ? new SKBitmap(width, height, SKColorType.Rgba8888, SKAlphaType.Opaque)
            : throw new StageException($"the PNG would have {width} by {height} pixels. Lower its 'dpi'");
        using var canvas = new SKCanvas(bitmap);
        canvas.Clear(SKColors.White);
        canvas.Scale((float)(dpi / PointsPerInch));
        Paint(root, canvas);
        return WithResolution(Pictures.Encode(bitmap), dpi);
    }

    /// <summary>Adds the chunk from which journals read a picture's size on the page. Skia writes none.</summary>
    private static byte[] WithResolution(byte[] png, double dpi)
    {
        const int AfterHeader = 33;
        byte[] chunk = [0, 0, 0, 9, .. "pHYs"u8, .. new byte[8], 1, .. new byte[4]];
        BinaryPrimitives.WriteInt32BigEndian(chunk.AsSpan(8), (int)Math.Round(dpi / 0.0254));
        chunk.AsSpan(8, 4).CopyTo(chunk.AsSpan(12));
        BinaryPrimitives.WriteUInt32BigEndian(chunk.AsSpan(17), Crc32.HashToUInt32(chunk.AsSpan(4, 13)));
        return [.. png[..AfterHeader], .. chunk, .. png[AfterHeader..]];
    }

    private static float Number(string text) => float.Parse(text, CultureInfo.InvariantCulture);

    private static float Number(XElement? element, string name, float otherwise = 0) => element?.Attribute(name) is { } value ? Number(value.Value) : otherwise;

    private static SKRect Box(XElement element) => SKRect.Create(Number(element, "x"), Number(element, "y"), Number(element, "width"), Number(element, "height"));

    private static void PaintPath(XElement element, SKCanvas canvas)
    {
        using SKPath path = SKPath.ParseSvgPathData(element.Attribute("d")!.Value);
        foreach (string part in Paints.Where(part => element.Attribute(part)?.Value is not (null or "none")))
        {
            using SKPathEffect? dashes = element.Attribute("stroke-dasharray") is { } lengths && part == "stroke" ? SKPathEffect.CreateDash([.. lengths.Value.Split(' ').Select(Number)], 0) : null;
            using var paint = new SKPaint
            {
                IsAntialias = true,
                IsStroke = part == "stroke",
                Color = SKColor.Parse(element.Attribute(part)!.Value).WithAlpha((byte)Math.Round(255 * Number(element, $"{part}-opacity", 1))),
                StrokeWidth = Number(element, "stroke-width"),
                StrokeJoin = SKStrokeJoin.Round,
                PathEffect = dashes,
            };
            canvas.DrawPath(path, paint);
        }
    }

    private static void PaintText(XElement element, SKCanvas canvas)
    {
        (string Text, float Size, bool Italic, float Drop)[] runs = [.. element.Nodes().Select(node => (
            (node as XText)?.Value ?? ((XElement)node).Value,
            Number(node as XElement, "font-size", Number(element, "font-size")),
            (node as XElement)?.Attribute("font-style") is not null,
            Number(node as XElement, "dy")))];
        float[] widths = [.. runs.Select(run => (float)Typeface.PlainWidth(run.Text, run.Italic) * run.Size)];
        float x = Number(element, "x");
        float y = Number(element, "y");
        if (element.Attribute("transform")?.Value.Split('(', ' ', ')') is [_, var degrees, var aboutX, var aboutY, _])
        {
            canvas.RotateDegrees(Number(degrees), Number(aboutX), Number(aboutY));
        }

        x -= widths.Sum() * element.Attribute("text-anchor")?.Value switch { "middle" => 0.5f, "end" => 1, _ => 0 };
        using var paint = new SKPaint { IsAntialias = true };
        foreach (var (run, width) in runs.Zip(widths))
        {
            using SKFont font = Typeface.FontOf(run.Size, run.Italic);
            canvas.DrawText(run.Text, x, y += run.Drop, font, paint);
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
                    canvas.ClipRect(Box(root.Elements().First(clip => element.Attribute("clip-path")!.Value == $"url(#{clip.Attribute("id")?.Value})").Elements().First()), antialias: true);
                    Paint(element, canvas);
                    break;
                case "path":
                    PaintPath(element, canvas);
                    break;
                case "text":
                    PaintText(element, canvas);
                    break;
                case "image":
                    using (var picture = SKImage.FromEncodedData(Convert.FromBase64String(element.Attributes().First(link => link.Name.LocalName == "href").Value.Split(',')[1])))
                    {
                        canvas.DrawImage(picture, Box(element));
                    }

                    break;
            }
        }
    }
}
