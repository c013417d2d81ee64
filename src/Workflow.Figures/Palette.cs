using OxyPlot;

namespace Workflow.Figures;

/// <summary>
/// Colours that readers with any common colour blindness can tell apart. Markers differ too, for print in grey.
/// </summary>
internal static class Palette
{
    public static readonly OxyColor Grey = OxyColor.Parse("#555555");

    /// <summary>A ramp has so many steps, which keeps its images small.</summary>
    private const int RampSteps = 128;

    /// <summary>The set of Okabe and Ito, the darkest first.</summary>
    private static readonly (string Name, OxyColor Color)[] Set =
    [
        ("blue", OxyColor.Parse("#0072B2")),
        ("vermilion", OxyColor.Parse("#D55E00")),
        ("green", OxyColor.Parse("#009E73")),
        ("purple", OxyColor.Parse("#CC79A7")),
        ("orange", OxyColor.Parse("#E69F00")),
        ("sky", OxyColor.Parse("#56B4E9")),
        ("black", OxyColors.Black),
        ("grey", OxyColor.Parse("#999999")),
    ];

    /// <summary>Only by name, since it is hard to tell from vermilion.</summary>
    private static readonly OxyColor Red = OxyColor.Parse("#D7191C");

    private static readonly MarkerType[] Markers =
    [
        MarkerType.Circle,
        MarkerType.Square,
        MarkerType.Triangle,
        MarkerType.Diamond,
    ];

    public static int Size => Set.Length;

    public static IEnumerable<string> Names => Set.Select(entry => entry.Name).Append("red");

    public static OxyColor Named(string name) =>
        name == "red" ? Red : Array.Find(Set, entry => entry.Name == name).Color;

    public static (OxyColor Color, MarkerType Marker) Nth(int n) =>
        (Set[n % Set.Length].Color, Markers[(n + n / Set.Length) % Markers.Length]);

    /// <summary>
    /// From 0 to 1. Viridis is by Smith and van der Walt; the diverging ramp is Brewer's red-blue; the cyclic one
    /// follows Bechtold's twilight.
    /// </summary>
    public static Func<double, OxyColor> Ramp(string? name)
    {
        string anchors = name switch
        {
            "diverging" => "#2166AC #4393C3 #92C5DE #D1E5F0 #F7F7F7 #FDDBC7 #F4A582 #D6604D #B2182B",
            "grey" => "#FFFFFF #000000",
            "cyclic" => "#E2D9E2 #95B5C7 #6276BA #592A8F #2F1436 #741E4F #B25652 #CCA389 #E2D9E2",
            _ => "#440154 #472D7B #3B528B #2C728E #21918C #28AE80 #5EC962 #ADDC30 #FDE725",
        };
        OxyColor[] stops = [.. anchors.Split(' ').Select(OxyColor.Parse)];
        OxyColor ColorOf(int level)
        {
            double at = level / (double)RampSteps * (stops.Length - 1);
            int below = (int)at;
            return OxyColor.Interpolate(stops[below], stops[Math.Min(below + 1, stops.Length - 1)], at % 1);
        }

        OxyColor[] levels = [.. Enumerable.Range(0, RampSteps + 1).Select(ColorOf)];
        return share => levels[(int)Math.Round(Math.Clamp(share, 0, 1) * RampSteps)];
    }
}
