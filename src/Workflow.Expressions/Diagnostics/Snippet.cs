namespace Workflow.Expressions.Diagnostics;

/// <summary>
/// A value read from a source. Its text is what remains after quotes, indentation and folding are taken away, and each
/// of its characters can still be traced to where it was typed.
/// </summary>
public sealed class Snippet(string text, Place place)
{
    private int[]? offsets;

    /// <summary>Of a translation: where each of its lines begins, and what that stands for.</summary>
    private (int[] Starts, Place[] Places)? lines;

    public string Text { get; } = text;

    public Place Place { get; } = place;

    /// <summary>A snippet that is a whole source by itself, such as a command-line argument.</summary>
    public static Snippet Of(string text, string sourceName) =>
        new(text, new Place(new Source(sourceName, text), 0, text.Length));

    /// <summary>Lines that were not typed, each of which stands for a place as a whole.</summary>
    internal static Snippet Translated(IReadOnlyList<(string Text, Place Place)> lines)
    {
        var starts = new int[lines.Count];
        for (int n = 1; n < starts.Length; n++)
        {
            starts[n] = starts[n - 1] + lines[n - 1].Text.Length + 1;
        }

        return new Snippet(string.Join('\n', lines.Select(line => line.Text)), lines[0].Place)
        {
            lines = (starts, [.. lines.Select(line => line.Place)]),
        };
    }

    /// <summary>Where a part of the text stands in the source.</summary>
    public Place Locate(int start, int length)
    {
        if (lines is var (starts, places))
        {
            int found = Array.BinarySearch(starts, start);
            return places[found >= 0 ? found : ~found - 1];
        }

        offsets ??= Align();
        int first = offsets[start];
        int end = length == 0 ? first : offsets[start + length - 1] + 1;
        return Place with { Start = first, Length = end - first };
    }

    public override string ToString() => Text;

    /// <summary>The visible characters of the text stand in the source in the same order.</summary>
    private int[] Align()
    {
        var aligned = new int[Text.Length + 1];
        int next = Place.Start;
        for (int i = 0; i < Text.Length; i++)
        {
            int found = char.IsWhiteSpace(Text[i]) ? -1 : Place.Source.Text.IndexOf(Text[i], next, Place.End - next);
            if (found < 0)
            {
                aligned[i] = next;
            }
            else
            {
                aligned[i] = found;
                next = found + 1;
            }
        }

        aligned[^1] = next;
        return aligned;
    }
}
