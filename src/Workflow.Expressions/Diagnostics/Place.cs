namespace Workflow.Expressions.Diagnostics;

/// <summary>A text that a user wrote, with "\n" line ends, under the name that messages give it.</summary>
public sealed class Source(string name, string text)
{
    public string Name { get; } = name;

    public string Text { get; } = text;
}

/// <summary>A range of characters in a source. It prints as file:line:column.</summary>
public readonly record struct Place(Source Source, int Start, int Length)
{
    public int End => Start + Length;

    public int Line => Source.Text.AsSpan(0, Start).Count('\n') + 1;

    public int Column => Start - Source.Text.AsSpan(0, Start).LastIndexOf('\n');

    public string Text => Source.Text.Substring(Start, Length);

    /// <summary>From the start of this place to the end of another.</summary>
    public Place Through(Place last) => this with { Length = Math.Max(Length, last.End - Start) };

    public override string ToString() => $"{Source.Name}:{Line}:{Column}";
}
