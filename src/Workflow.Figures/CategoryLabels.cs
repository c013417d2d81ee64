using OxyPlot;

namespace Workflow.Figures;

/// <summary>The names below an axis of categories. They stand upright where they have no room side by side.</summary>
internal sealed class CategoryLabels(Scale scale, double frameWidth)
{
    /// <summary>In points.</summary>
    private const double Tallest = 110;

    private IReadOnlyList<string> Names => scale.Categories!;

    private double Room => 0.9 * frameWidth * (scale.Place(1) - scale.Place(0));

    private double Widest => Names.Max(name => Typeface.Width(name, Lettering.Small));

    private bool AreUpright => Widest > Room;

    public double Height => AreUpright ? Math.Min(1.15 * Widest, Tallest) : Lettering.Small * Typeface.LineHeight;

    public void Draw(SvgCanvas canvas, OxyRect frame, double gap)
    {
        bool areUpright = AreUpright;
        double size = areUpright ? Math.Min(Lettering.Small, Room) : Lettering.Small;
        foreach ((int n, string name) in Names.Index())
        {
            var at = new ScreenPoint(frame.Left + frame.Width * scale.Place(n), frame.Bottom + gap);
            if (areUpright)
            {
                canvas.Write(name, at, size, HorizontalAlignment.Right, VerticalAlignment.Middle, Tallest, turn: -90);
            }
            else
            {
                canvas.Write(name, at, size, HorizontalAlignment.Center, VerticalAlignment.Top, Room);
            }
        }
    }
}
