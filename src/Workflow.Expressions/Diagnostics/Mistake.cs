namespace Workflow.Expressions.Diagnostics;

/// <summary>An error or a warning about a user's text: where, what, and what to do about it.</summary>
public sealed record Mistake(Place Place, string Message, string Remedy)
{
    private const int WidestExcerpt = 160;

    /// <summary>The message, the line with carets under the place, and the remedy.</summary>
    public override string ToString()
    {
        string text = Place.Source.Text;
        int lineStart = Place.Start - (Place.Column - 1);
        int lineBreak = text.IndexOf('\n', Place.Start);
        int lineEnd = lineBreak < 0 ? text.Length : lineBreak;
        int from =
            lineEnd - lineStart > WidestExcerpt ? Math.Max(lineStart, Place.Start - WidestExcerpt / 2) : lineStart;
        int to = Math.Min(lineEnd, from + WidestExcerpt);

        string excerpt = string.Concat(text[from..to].Select(c => char.IsControl(c) ? ' ' : c));
        string gutter = $"{Place.Line, 5}";
        int caretWidth = Math.Max(1, Math.Min(Place.End, to) - Place.Start);
        string caret = new string(' ', Place.Start - from) + new string('^', caretWidth);
        return $"{Place}: {Message}\n{gutter} | {excerpt}\n{new string(' ', gutter.Length)} | {caret}\n{Remedy}";
    }
}

/// <summary>Ends the reading of a text that cannot be read past its mistake.</summary>
public sealed class MistakeException(Place place, string message, string remedy) : Exception(message)
{
    public Mistake Mistake { get; } = new(place, message, remedy);
}
