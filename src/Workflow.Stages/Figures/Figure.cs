using OxyPlot;

namespace Workflow.Stages.Figures;

// What is to be drawn, in the units of the data. All text is in the markup of RichText.

/// <param name="Width">In points, as is the height of a panel's frame.</param>
internal sealed record Figure(string? Title, IReadOnlyList<Panel> Panels, int Columns, bool FillsDown, double Width, double PanelHeight);

internal sealed record Panel(string? Title, IReadOnlyList<Trace> Traces, IReadOnlyList<ReferenceLine> Lines, Scale X, Scale Y, Scale? Y2, Scale? Z, Func<double, OxyColor> Colors);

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
}

/// <summary>One series. A missing value breaks its line.</summary>
internal sealed class Trace(Style style)
{
    public Style Style { get; set; } = style;

    public List<double> X { get; } = [];

    public List<double> Y { get; } = [];

    /// <summary>Empty, or one for each point: the z of a heat map or a contour, the dy of an arrow, or else the error.</summary>
    public List<double> Extra { get; } = [];

    /// <summary>Empty, or the dx of each arrow.</summary>
    public List<double> Dx { get; } = [];

    public List<double>[] Columns => [X, Y, Extra, Dx];

    public string? Label { get; set; }

    /// <summary>Its value on the colour bar, if it is one of very many.</summary>
    public double? Shade { get; set; }

    public OxyColor Color { get; set; }

    public MarkerType Marker { get; set; }

    public bool Dashed { get; init; }

    public bool OnRight { get; init; }
}

internal sealed record ReferenceLine(bool Vertical, double At, string? Label, LineStyle Dashes);
