namespace Workflow.Expressions.Diagnostics;

/// <summary>
/// A value read from a source. Its text is what remains after quotes, indentation and folding are taken away, and each of its
/// characters can still be traced to where it was typed.
/// </summary>
public sealed class Snippet(string text, Place place)
{
    private int[]? offsets;

    public string Text { get; } = text;

    public Place Place { get; } = place;

    /// <summary>A snippet that is a whole source by itself, such as a command-line argument.</summary>
    public static Snippet Of(string text, string sourceName) => new(text, new Place(new Source(sourceName, text), 0, text.Length));

    public Place Locate(int start, int length)
    {
        offsets ??= Align();
        return Place with { Start = offsets[start], Length = length == 0 ? 0 : offsets[start + length - 1] + 1 - offsets[start] };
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
            aligned[i] = found < 0 ? next : found;
            next = found < 0 ? next : found + 1;
        }

        aligned[^1] = next;
        return aligned;
    }
}
