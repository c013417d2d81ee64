using OxyPlot;
using OxyPlot.SkiaSharp;
using SkiaSharp;

namespace Workflow.Figures;

/// <summary>
/// The parts of a figure that are PNG images: heat maps, colour bars, and layers too dense for vectors. They are made
/// at the resolution of print, so a viewer that smooths images cannot blur a cell.
/// </summary>
/// <param name="pixelsPerPoint">Lowered if the figure would be too large.</param>
internal sealed class RasterImages(double pixelsPerPoint)
{
    /// <summary>The values that fall on one cell are averaged.</summary>
    public byte[] Heatmap(Trace cells, Panel panel, OxySize frame)
    {
        (int width, int height) = PixelsOf(frame);
        CellAxis across = CellsAlong(cells.X, panel.X, width);
        CellAxis up = CellsAlong(cells.Y, panel.Y, height);
        var sums = new (double Sum, int Count)[across.Count, up.Count];
        for (int n = 0; n < cells.X.Count; n++)
        {
            int column = across.CellOf(cells.X[n]);
            int row = up.CellOf(cells.Y[n]);
            if (column >= 0 && row >= 0 && !double.IsNaN(cells.Extra[n]))
            {
                sums[column, row].Sum += cells.Extra[n];
                sums[column, row].Count++;
            }
        }

        return Paint(width, height, ColorAt);

        OxyColor ColorAt(int x, int y)
        {
            int column = across.CellOfPixel[x];
            int row = up.CellOfPixel[height - 1 - y];
            double mean = column < 0 || row < 0 ? double.NaN : sums[column, row].Sum / sums[column, row].Count;
            double share = double.IsInfinity(mean) ? Math.Sign(mean) : panel.Z!.Place(mean);
            return double.IsNaN(share) ? OxyColors.Transparent : panel.Colors(share);
        }
    }

    public static byte[] ColorBar(Func<double, OxyColor> colors) => Paint(1, 256, (_, y) => colors(1 - y / 255.0));

    /// <summary>Without smoothing: it would make the file larger, and its bytes depend on the processor.</summary>
    public byte[] Render(PlotModel model, OxySize frame)
    {
        (int width, int height) = PixelsOf(frame);
        using var bitmap = new SKBitmap(width, height, SKColorType.Rgba8888, SKAlphaType.Premul);
        using var canvas = new SKCanvas(bitmap);
        using var context = new SkiaRenderContext
        {
            SkCanvas = canvas,
            RenderTarget = RenderTarget.PixelGraphic,
            DpiScale = (float)pixelsPerPoint,
        };
        canvas.Clear(SKColors.Transparent);
        foreach (var series in model.Series)
        {
            series.EdgeRenderingMode = EdgeRenderingMode.PreferSpeed;
        }

        ((IPlotModel)model).Update(updateData: true);
        ((IPlotModel)model).Render(context, new OxyRect(0, 0, width / pixelsPerPoint, height / pixelsPerPoint));
        return Encode(bitmap);
    }

    /// <summary>Cells that are finer than a pixel are merged.</summary>
    private static CellAxis CellsAlong(List<double> values, Scale scale, int pixels)
    {
        double[] distinct = [.. values.Distinct().Where(value => !double.IsNaN(scale.Place(value))).Order()];
        double[] borders = Thinning.Borders([.. distinct.Select(scale.Place)], 1);
        Dictionary<double, int> cellOf = [];
        int[] ofPixel = [.. Enumerable.Repeat(-1, pixels)];
        int count = 0;
        for (int n = 0; n < distinct.Length; n++)
        {
            int PixelAt(double border) => (int)Math.Clamp(Math.Round(border * pixels), 0, pixels);
            int from = PixelAt(borders[n]);
            int to = PixelAt(borders[n + 1]);
            cellOf[distinct[n]] = borders[n + 1] <= 0 || from == pixels ? -1 : count;
            Array.Fill(ofPixel, count, from, to - from);
            if (to > from)
            {
                count++;
            }
        }

        return new CellAxis(ofPixel, cellOf, count + 1);
    }

    private static byte[] Paint(int width, int height, Func<int, int, OxyColor> color)
    {
        using var bitmap = new SKBitmap(width, height, SKColorType.Rgba8888, SKAlphaType.Unpremul);
        bitmap.Pixels =
        [
            .. Enumerable
                .Range(0, width * height)
                .Select(pixel => new SKColor(color(pixel % width, pixel / width).ToUint())),
        ];
        return Encode(bitmap);
    }

    public static byte[] Encode(SKBitmap bitmap)
    {
        using SKPixmap pixels = bitmap.PeekPixels();
        using SKData png = pixels.Encode(new SKPngEncoderOptions(SKPngEncoderFilterFlags.None, zLibLevel: 6));
        return png.ToArray();
    }

    private (int, int) PixelsOf(OxySize frame) =>
        ((int)Math.Ceiling(frame.Width * pixelsPerPoint), (int)Math.Ceiling(frame.Height * pixelsPerPoint));

    /// <summary>The cells along one axis of a heat map. -1 stands for none.</summary>
    private sealed record CellAxis(int[] CellOfPixel, Dictionary<double, int> CellOfValue, int Count)
    {
        public int CellOf(double value) => CellOfValue.GetValueOrDefault(value, -1);
    }
}
