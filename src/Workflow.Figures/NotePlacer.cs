using OxyPlot;

namespace Workflow.Figures;

/// <summary>
/// Writes each note beside its point, where it covers no other note or point and the fewest lines. One that has no room
/// is left out.
/// </summary>
internal sealed class NotePlacer(Panel panel, OxyRect frame)
{
    private const double Size = 7;

    /// <summary>How much wider a viewer's substitute for the typeface may be, as DejaVu Sans is.</summary>
    private const double Substitute = 1.16;

    private static readonly (int Across, int Down)[] Directions =
    [
        (1, -1),
        (-1, -1),
        (1, 1),
        (-1, 1),
        (1, 0),
        (-1, 0),
        (0, -1),
        (0, 1),
    ];

    public void Draw(SvgCanvas canvas)
    {
        (ScreenPoint At, string Text)[] notes =
        [
            .. panel
                .Traces.SelectMany(trace => trace.Notes.Select((text, n) => (At: PlaceOf(trace, n), text)))
                .Where(note => frame.Inflate(1, 1).Contains(note.At)),
        ];
        if (notes.Length == 0)
        {
            return;
        }

        ScreenPoint[] ink = [.. panel.Traces.SelectMany(InkOf)];
        List<OxyRect> taken = [.. notes.Select(note => new OxyRect(note.At.X - 2, note.At.Y - 2, 4, 4))];
        List<(ScreenPoint At, string Text)> written = [];
        foreach ((ScreenPoint at, string text) in notes)
        {
            // One word does for a cluster of like points.
            if (written.Exists(other => other.Text == text && other.At.DistanceTo(at) < 2 * Size))
            {
                continue;
            }

            double width = Typeface.Width(text, Size);
            double room = Substitute * width;
            var boxes = new[] { 3.0, 10, 18, 27 }.SelectMany(gap =>
                Directions.Select(way =>
                    (
                        Gap: gap,
                        Box: new OxyRect(
                            at.X + way.Across * gap + (way.Across - 1) * room / 2,
                            at.Y + way.Down * gap + (way.Down - 1) * Size / 2,
                            room,
                            Size
                        )
                    )
                )
            );
            var free = boxes
                .Where(place =>
                    frame.Contains(place.Box.TopLeft)
                    && frame.Contains(place.Box.BottomRight)
                    && !taken.Exists(other => Overlap(other, place.Box))
                )
                .ToList();
            if (free.Count == 0)
            {
                continue;
            }

            (double distance, OxyRect box) = free.MinBy(place =>
                3 * ink.Count(place.Box.Inflate(1, 1).Contains) + place.Gap
            );
            taken.Add(box.Inflate(1.5, 1));
            written.Add((at, text));
            canvas.Write(text, box.Center, Size, HorizontalAlignment.Center, VerticalAlignment.Middle, width + 1);
            if (distance > 3)
            {
                canvas.DrawLine(
                    [at, new ScreenPoint(Math.Clamp(at.X, box.Left, box.Right), Math.Clamp(at.Y, box.Top, box.Bottom))],
                    Palette.Grey,
                    0.4,
                    EdgeRenderingMode.Automatic,
                    null,
                    LineJoin.Miter
                );
            }
        }
    }

    private static bool Overlap(OxyRect a, OxyRect b) =>
        a.Left < b.Right && b.Left < a.Right && a.Top < b.Bottom && b.Top < a.Bottom;

    private ScreenPoint PlaceOf(Trace trace, int n) =>
        new(
            frame.Left + frame.Width * panel.X.Place(trace.X[n]),
            frame.Bottom - frame.Height * panel.Y.Place(trace.Y[n])
        );

    /// <summary>Places along a trace, about two points apart.</summary>
    private IEnumerable<ScreenPoint> InkOf(Trace trace)
    {
        for (int n = 0; n < Math.Min(trace.X.Count, 20_000); n++)
        {
            ScreenPoint to = PlaceOf(trace, n);
            ScreenPoint from = n > 0 && trace.Style == Style.Line ? PlaceOf(trace, n - 1) : to;
            int parts = double.IsFinite(from.DistanceTo(to)) ? (int)Math.Min(from.DistanceTo(to) / 2 + 1, 200) : 0;
            for (int part = 1; part <= parts; part++)
            {
                yield return from + (to - from) * ((double)part / parts);
            }
        }
    }
}
