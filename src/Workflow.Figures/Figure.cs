using OxyPlot;

namespace Workflow.Figures;

// What is to be drawn, in the units of the data. All text is in the markup of RichText.

/// <param name="Width">In points, as is the height of a panel's frame.</param>
internal sealed record Figure(
    string? Title,
    IReadOnlyList<Panel> Panels,
    int Columns,
    bool FillsDown,
    double Width,
    double PanelHeight
)
{
    public (int Row, int Column) CellOf(int panel)
    {
        int rows = (Panels.Count + Columns - 1) / Columns;
        return FillsDown ? (panel % rows, panel / rows) : (panel / Columns, panel % Columns);
    }
}

/// <summary>One frame with its axes.</summary>
/// <param name="Y2">The right axis, if there is one.</param>
/// <param name="Z">The colour bar, if there is one.</param>
/// <param name="Colors">The colour for each place on that bar, from 0 to 1.</param>
internal sealed record Panel(
    string? Title,
    IReadOnlyList<Trace> Traces,
    IReadOnlyList<ReferenceLine> Lines,
    Scale X,
    Scale Y,
    Scale? Y2,
    Scale? Z,
    Func<double, OxyColor> Colors
);

internal enum Style
{
    Line,
    Points,
    LinePoints,
    Histogram,
    Heatmap,
    Raster,
    Contour,
    Arrows,
    Directions,
    Bars,
    Boxes,
}

/// <summary>One series. A missing value breaks its line.</summary>
internal sealed class Trace(Style style)
{
    public Style Style { get; set; } = style;

    public List<double> X { get; } = [];

    public List<double> Y { get; } = [];

    /// <summary>
    /// Empty, or one for each point: the z of a heat map or a contour, the dy of an arrow, or else the error.
    /// </summary>
    public List<double> Extra { get; } = [];

    /// <summary>Empty, or the dx of each arrow.</summary>
    public List<double> Dx { get; } = [];

    public List<double>[] Columns => [X, Y, Extra, Dx];

    public string? Label { get; set; }

    /// <summary>Its value on the colour bar, if it is one of very many.</summary>
    public double? Shade { get; set; }

    public OxyColor Color { get; set; }

    /// <summary>In place of the next colour of the palette.</summary>
    public OxyColor? OwnColor { get; set; }

    /// <summary>Empty, or a word to write beside each point.</summary>
    public List<string> Notes { get; } = [];

    public MarkerType Marker { get; set; }

    /// <summary>
    /// Whether its errors are a band, which reaches up by <see cref="Extra"/> and down by <see cref="Dx"/>.
    /// </summary>
    public bool HasBand { get; init; }

    /// <summary>Of bars and boxes: which of how many it is, side by side in each category.</summary>
    public (int Number, int Count) Slot { get; set; } = (0, 1);

    public bool IsEmpty => !X.Zip(Y, (x, y) => x + y).Any(double.IsFinite);

    public bool Dashed { get; init; }

    public bool OnRight { get; init; }

    /// <summary>Ends the line so far.</summary>
    public void Break()
    {
        foreach (List<double> column in Columns.Where(column => column.Count > 0))
        {
            column.Add(double.NaN);
        }
    }

    public void Clear()
    {
        foreach (List<double> column in Columns)
        {
            column.Clear();
        }
    }

    /// <summary>Adds the points of another trace after its own.</summary>
    public void Append(Trace other)
    {
        foreach ((List<double> own, List<double> more) in Columns.Zip(other.Columns))
        {
            own.AddRange(more);
        }
    }

    public void SortByX()
    {
        int[] order = [.. Enumerable.Range(0, X.Count).OrderBy(n => X[n])];
        foreach (List<double> column in Columns.Where(column => column.Count > 0))
        {
            double[] sorted = [.. order.Select(n => column[n])];
            column.Clear();
            column.AddRange(sorted);
        }
    }
}

internal sealed record ReferenceLine(bool Vertical, double At, string? Label, LineStyle Dashes);

/// <summary>A figure that cannot be drawn as it was asked for. The message is for the user.</summary>
internal sealed class FigureException(string message) : Exception(message);
