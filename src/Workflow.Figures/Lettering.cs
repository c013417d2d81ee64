using OxyPlot;

namespace Workflow.Figures;

/// <summary>The sizes of text, in points, and blocks of wrapped lines.</summary>
internal static class Lettering
{
    public const double Small = 8;
    public const double Normal = 9;
    public const double Large = 10;

    /// <param name="room">Text that is longer is set smaller.</param>
    public static void Write(
        this SvgCanvas canvas,
        string markup,
        ScreenPoint at,
        double size,
        HorizontalAlignment across,
        VerticalAlignment down,
        double room,
        double turn = 0
    ) =>
        canvas.DrawText(
            at,
            markup,
            OxyColors.Black,
            null,
            size,
            FontWeights.Normal,
            turn,
            across,
            down,
            new OxySize(room, size)
        );

    public static double HeightOf(string? markup, double room, double size = Normal) =>
        RichText.Wrap(markup, room, size).Count * size * Typeface.LineHeight;

    /// <summary>
    /// Lines downwards from a point; or, if vertical, reading upwards and following each other to the right.
    /// </summary>
    public static void WriteBlock(
        this SvgCanvas canvas,
        string? markup,
        ScreenPoint at,
        double room,
        HorizontalAlignment across,
        bool vertical = false,
        double size = Normal
    )
    {
        foreach ((int n, string line) in RichText.Wrap(markup, room, size).Index())
        {
            double offset = n * size * Typeface.LineHeight;
            ScreenPoint start = vertical ? new(at.X + offset, at.Y) : new(at.X, at.Y + offset);
            canvas.Write(line, start, size, across, VerticalAlignment.Top, room, turn: vertical ? -90 : 0);
        }
    }
}
