using System.Collections.Concurrent;
using System.Text;
using SkiaSharp;

namespace Workflow.Figures;

/// <summary>
/// Measures text in the font that ships with the tool, so that a layout does not depend on the machine's fonts.
/// Liberation Sans has the widths of Arial and Helvetica, so the layout also holds in a viewer that has only those.
/// </summary>
internal static class Typeface
{
    public const string Families = "'Liberation Sans', Arial, Helvetica, sans-serif";

    /// <summary>In parts of the font size: the height of a line, and of a capital.</summary>
    public const double LineHeight = 1.25;

    public const double CapHeight = 0.69;

    private const float UnitsPerEm = 2048;

    private static readonly SKFont Upright = Load("Regular");
    private static readonly SKFont Italic = Load("Italic");
    private static readonly ConcurrentDictionary<(Rune, bool), double> Advances = new();

    public static double Width(string markup, double size) =>
        RichText.Parse(markup).Sum(run => PlainWidth(run.Text, run.Italic) * run.Scale * size);

    /// <summary>In parts of the font size.</summary>
    public static double PlainWidth(string text, bool italic) =>
        text.EnumerateRunes().Sum(letter => Advances.GetOrAdd((letter, italic), Measure));

    public static bool Has(Rune letter)
    {
        lock (Upright)
        {
            return Upright.GetGlyph(letter.Value) != 0;
        }
    }

    public static SKFont FontOf(float size, bool italic) => FontOf((italic ? Italic : Upright).Typeface, size);

    /// <summary>
    /// A character that the font lacks stays in the text, for the viewer to find elsewhere, and gets a full square.
    /// </summary>
    private static double Measure((Rune Letter, bool Italic) key)
    {
        SKFont font = key.Italic ? Italic : Upright;
        lock (font)
        {
            ushort glyph = font.GetGlyph(key.Letter.Value);
            return glyph == 0 ? 1 : Math.Round(font.MeasureText([glyph])) / UnitsPerEm;
        }
    }

    private static SKFont Load(string style)
    {
        using Stream file = typeof(Typeface).Assembly.GetManifestResourceStream($"fonts/LiberationSans-{style}")!;
        return FontOf(SKTypeface.FromData(SKData.Create(file)), UnitsPerEm);
    }

    private static SKFont FontOf(SKTypeface face, float size) =>
        new(face, size)
        {
            Hinting = SKFontHinting.None,
            LinearMetrics = true,
            Subpixel = true,
        };
}
