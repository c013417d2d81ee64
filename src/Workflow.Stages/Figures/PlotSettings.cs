using Workflow.Engine.Settings;
using Workflow.Figures;

namespace Workflow.Stages.Figures;

/// <summary>
/// A figure has panels, and a panel has layers. A setting given further out holds for all that lies within.
/// </summary>
internal static class PlotSettings
{
    public static readonly Setting From = new("from", Shape.Table, "The table to draw.");
    public static readonly Setting X = new(
        "x",
        Shape.Expression,
        "The horizontal value. A column of text gives an axis of categories."
    );
    public static readonly Setting Y = new(
        "y",
        Shape.List(Shape.Expression),
        "The vertical value. Each of a list is a series."
    );
    public static readonly Setting Z = new(
        "z",
        Shape.Expression,
        "The colour of a heat map, whose rows on one cell are averaged; or the value whose zeros a contour follows."
    );
    public static readonly Setting Dx = new("dx", Shape.Expression, "The horizontal part of an arrow.");
    public static readonly Setting Dy = new("dy", Shape.Expression, "Its vertical part.");
    public static readonly Setting Error = new("error", Shape.Expression, "The half length of error bars.");
    public static readonly Setting Band = new(
        "band",
        Shape.List(Shape.Expression),
        "A shaded band around a line, in place of error bars: its half width, or its lower and its upper edge."
    );
    public static readonly Setting Where = new("where", Shape.Expression, "The rows to draw.");
    public static readonly Setting Style = new(
        "style",
        Shape.Choice(
            "line",
            "points",
            "line-points",
            "histogram",
            "heatmap",
            "raster",
            "contour",
            "arrows",
            "directions",
            "bars",
            "boxes"
        ),
        "Without it: a heat map if there is a `z`, arrows if there is a `dx`, else a line, "
            + "with points if it has few. A histogram without `y` counts the values of `x`. "
            + "`directions` are arrows of one length, as many as have room. "
            + "`bars` show the mean of each category's rows, and `boxes` their quartiles."
    );
    public static readonly Setting Series = new(
        "series",
        Shape.List(Shape.Column),
        "A series for each value of these columns. Without it, lines are split by the swept names, "
            + "trials and indices that nothing else shows. More than eight series of one column get a colour bar."
    );
    public static readonly Setting Label = new("label", Shape.Text, "The entry in the legend.");
    public static readonly Setting Axis = new("axis", Shape.Choice("left", "right"), "The vertical axis to use.")
    {
        Default = "left",
    };
    public static readonly Setting Color = new(
        "color",
        Shape.Choice([.. Palette.Names]),
        "In place of the next colour of the palette."
    );
    public static readonly Setting Dashed = new("dashed", Shape.Flag, "Dashes the line.") { Default = "false" };
    public static readonly Setting Bins = new("bins", Shape.Count, "For a histogram without `y`.") { Default = "30" };
    public static readonly Setting[] OfLayer =
    [
        From,
        X,
        Y,
        Z,
        Dx,
        Dy,
        Error,
        Band,
        Where,
        Style,
        Series,
        Label,
        Axis,
        Color,
        Dashed,
        Bins,
    ];

    public static readonly Setting LineX = new("x", Shape.Number, "A vertical line here.");
    public static readonly Setting LineY = new("y", Shape.Number, "A horizontal line here, on the left axis.");
    public static readonly Setting LineLabel = new("label", Shape.Text, "Its entry in the legend.");

    public static readonly Setting Title = new("title", Shape.Text, "The heading. Several panels are also lettered.");
    public static readonly Setting Layers = new(
        "layers",
        Shape.List(Shape.Group(OfLayer)),
        "Several things drawn over each other."
    );
    public static readonly Setting Split = new(
        "split",
        Shape.List(Shape.Column),
        "A panel for each value of these columns, all with the same ranges."
    );
    public static readonly Setting Free = new(
        "free",
        Shape.List(Shape.Choice("x", "y", "y2")),
        "The axes for which each panel has its own range. Otherwise the panels of a split share theirs, "
            + "and panels that are stacked over one `x` share that."
    );
    public static readonly Setting Log = new(
        "log",
        Shape.List(Shape.Choice("x", "y", "y2", "z")),
        "The axes that are logarithmic. `y2` is the right one."
    );
    public static readonly Setting Lines = new(
        "lines",
        Shape.List(Shape.Group(LineX, LineY, LineLabel)),
        "Reference lines."
    );
    public static readonly Setting Colors = new(
        "colors",
        Shape.Choice("viridis", "diverging", "grey", "cyclic"),
        "The colours of a heat map. `diverging` is white at 0, and `cyclic` is for phases."
    )
    {
        Default = "viridis",
    };
    public static readonly AxisSettings[] Axes = [new("x"), new("y"), new("y2"), new("z")];
    public static readonly Setting[] OfPanel =
    [
        .. OfLayer,
        Title,
        Layers,
        Split,
        Free,
        Log,
        Lines,
        Colors,
        .. Axes.SelectMany(axis => new[] { axis.Label, axis.Range }),
    ];

    public static readonly Setting Panels = new("panels", Shape.List(Shape.Group(OfPanel)), "Several panels.");
    public static readonly Setting Columns = new(
        "columns",
        Shape.Whole(1, 8),
        "Panels side by side. Without it, one for up to three panels, else two or more."
    );
    public static readonly Setting Order = new(
        "order",
        Shape.Choice("across", "down"),
        "Which way the panels fill the grid."
    )
    {
        Default = "across",
    };
    public static readonly Setting Width = new(
        "width",
        new NumberShape("a number from 50 to 600", n => n is >= 50 and <= 600),
        "Of the figure, in millimetres. Without it, 120 for one column of panels and 175 for more. "
            + "A journal's column has about 85."
    );
    public static readonly Setting Height = new(
        "height",
        new NumberShape("a number from 12 to 400", n => n is >= 12 and <= 400),
        "Of each panel's frame, in millimetres."
    );
    public static readonly Setting Caption = new(
        "caption",
        Shape.Text,
        "For the report, in the markup of the labels. Without it, the title."
    )
    {
        Keyed = false,
    };
    public static readonly Setting Formats = new(
        "formats",
        Shape.List(Shape.Choice("svg", "pdf", "png")),
        "The forms to write. The SVG is always among them."
    );
    public static readonly Setting Dpi = new("dpi", Shape.Whole(30, 2400), "Of the PNG. Without it, 600.");
    public static readonly Setting[] OfFigure =
    [
        .. OfPanel,
        Panels,
        Columns,
        Order,
        Width,
        Height,
        Caption,
        Formats,
        Dpi,
    ];
}

internal sealed class AxisSettings(string name)
{
    public string Name { get; } = name;

    public Setting Label { get; } = new($"{name}label", Shape.Text, $"The title of the {name} axis.");

    public Setting Range { get; } = new($"{name}range", Shape.Range, $"The ends of the {name} axis.");
}
