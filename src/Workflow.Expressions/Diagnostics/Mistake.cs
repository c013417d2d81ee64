namespace Workflow.Expressions.Diagnostics;

/// <summary>Something wrong in a user's text: where, what, and what to do about it.</summary>
public sealed record Mistake(Place Place, string Message, string Remedy)
{
    private const int WidestExcerpt = 160;

    public override string ToString()
    {
        string text = Place.Source.Text;
        int lineStart = Place.Start - (Place.Column - 1);
        int lineEnd = text.IndexOf('\n', Place.Start) is >= 0 and int end ? end : text.Length;
        int from = lineEnd - lineStart > WidestExcerpt ? Math.Max(lineStart, Place.Start - WidestExcerpt / 2) : lineStart;
        int to = Math.Min(lineEnd, from + WidestExcerpt);

        string excerpt = string.Concat(text[from..to].Select(c => char.IsControl(c) ? ' ' : c));
        string gutter = $"{Place.Line,5}";
        string caret = new string(' ', Place.Start - from) + new string('^', Math.Max(1, Math.Min(Place.End, to) - Place.Start));
        return $"{Place}: {Message}\n{gutter} | {excerpt}\n{new string(' ', gutter.Length)} | {caret}\n{Remedy}";
    }
}

/// <summary>Ends the reading of a text that cannot be read past its mistake.</summary>
public sealed class MistakeException(Place place, string message, string remedy) : Exception(message)
{
    public Mistake Mistake { get; } = new(place, message, remedy);
}
