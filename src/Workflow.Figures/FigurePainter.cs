using OxyPlot;

namespace Workflow.Figures;

/// <summary>
/// Lays panels out on a grid in which every frame lines up with its neighbours, and keeps the file under a megabyte.
/// </summary>
internal sealed class FigurePainter
{
    // In points.
    private const double Border = 4;
    private const double Gutter = 9;
    private const double HeadRoom = 6;
    private const double NarrowestFrame = 30;

    /// <summary>What the last label below a frame is expected to stick out, before the ticks are known.</summary>
    private const double LabelOverhang = 15;

    // In bytes. Vectors beyond the budget are rasterised, and the images are then made coarser until the file fits.
    private const long VectorBudget = 450_000;
    private const long BytesPerTrace = 80;
    private const long LargestFile = 950_000;
    private const double Coarsening = 0.7;
    private const double FewestPixelsPerPoint = 0.3;

    private readonly Figure figure;
    private readonly Cell[] cells;
    private readonly Cell[][] columns;
    private readonly Legend sharedLegend;
    private readonly double[] frameLefts;
    private readonly double frameWidth;

    private FigurePainter(Figure figure)
    {
        this.figure = figure;
        cells = [.. figure.Panels.Select(PlaceOnGrid)];
        columns = [.. cells.GroupBy(cell => cell.Column).Select(column => column.ToArray())];

        // The labels below depend on the width, and the width on how far the last of them sticks out.
        double estimate = Math.Max(RoomForEachFrame() - LabelOverhang, NarrowestFrame / 2);
        foreach (Cell cell in cells)
        {
            cell.Painter.ChooseTicks(estimate);
        }

        frameWidth = RoomForEachFrame();
        if (!(frameWidth >= NarrowestFrame))
        {
            throw new FigureException(
                "the panels have no room beside their labels. Give the figure more 'width' or fewer 'columns'"
            );
        }

        frameLefts = PlaceColumns();
        sharedLegend = new Legend(SharedLegendEntries(), TitleRoom);
        foreach (Cell cell in cells)
        {
            cell.Painter.Prepare(frameWidth);
        }
    }

    private double TitleRoom => figure.Width - Border - frameLefts[0];

    /// <summary>The figure as SVG.</summary>
    /// <exception cref="FigureException">If its panels have no room.</exception>
    public static byte[] Paint(Figure figure)
    {
        var painter = new FigurePainter(figure);
        painter.RasteriseHeaviest();
        for (double pixelsPerPoint = 1 / Thinning.Resolution; ; pixelsPerPoint *= Coarsening)
        {
            byte[] svg = painter.Draw(new RasterImages(pixelsPerPoint));
            if (svg.Length <= LargestFile || pixelsPerPoint < FewestPixelsPerPoint)
            {
                return svg;
            }
        }
    }

    private static double LeftOf(Cell[] column) => column.Max(cell => cell.Painter.Left);

    private static double RightOf(Cell[] column) => column.Max(cell => cell.Painter.Right);

    private Cell PlaceOnGrid(Panel panel, int n)
    {
        (int row, int column) = figure.CellOf(n);
        bool isLettered = figure.Panels.Count is > 1 and <= 26;
        string? title = isLettered ? $"({(char)('a' + n)}) {panel.Title}" : panel.Title;
        return new Cell(panel, new PanelPainter(panel, figure.PanelHeight), row, column, title);
    }

    private double RoomForEachFrame()
    {
        double labels = columns.Sum(column => LeftOf(column) + RightOf(column));
        return (figure.Width - 2 * Border - (columns.Length - 1) * Gutter - labels) / columns.Length;
    }

    private double[] PlaceColumns()
    {
        var lefts = new double[columns.Length];
        double x = Border;
        foreach ((int n, Cell[] column) in columns.Index())
        {
            lefts[n] = x + LeftOf(column);
            x = lefts[n] + frameWidth + RightOf(column) + Gutter;
        }

        return lefts;
    }

    /// <summary>A legend that holds for all the panels that have one is shown once.</summary>
    private Legend.Entry[] SharedLegendEntries()
    {
        Legend.Entry[][] legends = [.. figure.Panels.Select(Legend.EntriesOf).Where(entries => entries.Length > 0)];
        Legend.Entry[] longest = legends.MaxBy(entries => entries.Length) ?? [];
        bool holdsForAll = legends.Length > 1 && legends.All(entries => entries.All(longest.Contains));
        return holdsForAll ? longest : [];
    }

    private void RasteriseHeaviest()
    {
        Marks[] heaviestFirst =
        [
            .. cells.SelectMany(cell => cell.Painter.Marks).OrderByDescending(marks => marks.VectorBytes),
        ];
        long bytes = heaviestFirst.Sum(marks => marks.VectorBytes + BytesPerTrace);
        foreach (Marks marks in heaviestFirst)
        {
            if (bytes <= VectorBudget)
            {
                break;
            }

            marks.IsRasterised = true;
            bytes -= marks.VectorBytes + BytesPerTrace;
        }
    }

    private byte[] Draw(RasterImages images)
    {
        var canvas = new SvgCanvas();
        canvas.WriteBlock(
            figure.Title,
            new(frameLefts[0], Border),
            TitleRoom,
            HorizontalAlignment.Left,
            size: Lettering.Large
        );
        double y =
            Border + Lettering.HeightOf(figure.Title, TitleRoom, Lettering.Large) + (figure.Title is null ? 0 : 2);
        sharedLegend.Draw(canvas, frameLefts[0], y);
        y += sharedLegend.Height;
        foreach (IGrouping<int, Cell> row in cells.GroupBy(cell => cell.Row))
        {
            y = DrawRow(canvas, [.. row], y, images);
        }

        return canvas.ToBytes(figure.Width, y + 1);
    }

    /// <summary>Gives the height at which the next row begins.</summary>
    private double DrawRow(SvgCanvas canvas, Cell[] row, double y, RasterImages images)
    {
        double headings = row.Max(cell => Lettering.HeightOf(cell.Title, frameWidth) + LegendOf(cell).Height);
        double top = y + Math.Max(HeadRoom, headings + 2);
        foreach (Cell cell in row)
        {
            double left = frameLefts[cell.Column];
            Legend legend = LegendOf(cell);
            canvas.WriteBlock(cell.Title, new(left, y), frameWidth, HorizontalAlignment.Left);
            legend.Draw(canvas, left, top - 1 - legend.Height);
            cell.Painter.Draw(canvas, new OxyRect(left, top, frameWidth, figure.PanelHeight), images);
        }

        return top + figure.PanelHeight + row.Max(cell => cell.Painter.Below(frameWidth)) + 3;
    }

    private Legend LegendOf(Cell cell) => new(sharedLegend.Height > 0 ? [] : Legend.EntriesOf(cell.Panel), frameWidth);

    private sealed record Cell(Panel Panel, PanelPainter Painter, int Row, int Column, string? Title);
}
