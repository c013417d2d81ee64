using OxyPlot;
using Workflow.Engine.Execution;

namespace Workflow.Stages.Figures;

/// <summary>Lays panels out on a grid in which every frame lines up with its neighbours, and keeps the file under a megabyte.</summary>
internal sealed class FigurePainter
{
    private const double Border = 4;
    private const double Gutter = 9;
    private const double HeadRoom = 6;
    private const double NarrowestFrame = 30;
    private const long VectorBudget = 450_000;
    private const long LargestFile = 950_000;

    private readonly Figure figure;
    private readonly Cell[] cells;
    private readonly Legend common;
    private readonly double[] frameLefts;
    private readonly double frameWidth;

    private FigurePainter(Figure figure)
    {
        this.figure = figure;
        int rows = (figure.Panels.Count + figure.Columns - 1) / figure.Columns;
        cells = [.. figure.Panels.Select((panel, n) => new Cell(
            panel,
            new PanelPainter(panel, figure.PanelHeight),
            figure.FillsDown ? n % rows : n / figure.Columns,
            figure.FillsDown ? n / rows : n % figure.Columns,
            figure.Panels.Count is > 1 and <= 26 ? $"({(char)('a' + n)}) {panel.Title}" : panel.Title))];

        // The labels below depend on the width, and the width on how far the last of them sticks out.
        Cell[][] columns = [.. cells.GroupBy(cell => cell.Column).Select(column => column.ToArray())];
        double Width() => (figure.Width - 2 * Border - (columns.Length - 1) * Gutter - columns.Sum(column => column.Max(c => c.Painter.Left) + column.Max(c => c.Painter.Right))) / columns.Length;
        double estimate = Math.Max(Width() - 15, NarrowestFrame / 2);
        Array.ForEach(cells, cell => cell.Painter.ChooseTicks(estimate));
        frameWidth = Width() >= NarrowestFrame ? Width() : throw new StageException("the panels have no room beside their labels. Give the figure more 'width' or fewer 'columns'");

        frameLefts = new double[columns.Length];
        double x = Border;
        foreach ((int n, Cell[] column) in columns.Index())
        {
            frameLefts[n] = x + column.Max(cell => cell.Painter.Left);
            x = frameLefts[n] + frameWidth + column.Max(cell => cell.Painter.Right) + Gutter;
        }

        // A key that holds for all the panels that have one is shown once.
        Legend.Entry[][] keys = [.. figure.Panels.Select(Legend.EntriesOf).Where(entries => entries.Length > 0).OrderByDescending(entries => entries.Length)];
        common = new Legend(keys.Length > 1 && keys.All(entries => !entries.Except(keys[0]).Any()) ? keys[0] : [], TitleRoom);
        Array.ForEach(cells, cell => cell.Painter.Prepare(frameWidth));
    }

    private double TitleRoom => figure.Width - Border - frameLefts[0];

    public static byte[] Paint(Figure figure)
    {
        var painter = new FigurePainter(figure);
        Marks[] heaviestFirst = [.. painter.cells.SelectMany(cell => cell.Painter.Marks).OrderByDescending(marks => marks.Weight)];
        long weight = heaviestFirst.Sum(marks => marks.Weight + 80);
        foreach (Marks marks in heaviestFirst.TakeWhile(_ => weight > VectorBudget))
        {
            (marks.IsPicture, weight) = (true, weight - marks.Weight - 80);
        }

        for (double pixelsPerPoint = 1 / Thinning.Grain; ; pixelsPerPoint *= 0.7)
        {
            byte[] svg = painter.Draw(new Pictures(pixelsPerPoint));
            if (svg.Length <= LargestFile || pixelsPerPoint < 0.3)
            {
                return svg;
            }
        }
    }

    private byte[] Draw(Pictures pictures)
    {
        var canvas = new SvgCanvas();
        canvas.WriteBlock(figure.Title, new(frameLefts[0], Border), TitleRoom, HorizontalAlignment.Left, size: Lettering.Large);
        double y = Border + Lettering.HeightOf(figure.Title, TitleRoom, Lettering.Large) + (figure.Title is null ? 0 : 2);
        common.Draw(canvas, frameLefts[0], y);
        y += common.Height;

        foreach (IGrouping<int, Cell> row in cells.GroupBy(cell => cell.Row))
        {
            Legend KeyOf(Cell cell) => new(common.Height > 0 ? [] : Legend.EntriesOf(cell.Panel), frameWidth);
            double HeadingOf(Cell cell) => Lettering.HeightOf(cell.Title, frameWidth);
            double top = y + Math.Max(HeadRoom, row.Max(cell => HeadingOf(cell) + KeyOf(cell).Height) + 2);
            foreach (Cell cell in row)
            {
                double left = frameLefts[cell.Column];
                canvas.WriteBlock(cell.Title, new(left, y), frameWidth, HorizontalAlignment.Left);
                KeyOf(cell).Draw(canvas, left, top - 1 - KeyOf(cell).Height);
                cell.Painter.Draw(canvas, new OxyRect(left, top, frameWidth, figure.PanelHeight), pictures);
            }

            y = top + figure.PanelHeight + row.Max(cell => cell.Painter.Below(frameWidth)) + 3;
        }

        return canvas.ToBytes(figure.Width, y + 1);
    }

    private sealed record Cell(Panel Panel, PanelPainter Painter, int Row, int Column, string? Title);
}
