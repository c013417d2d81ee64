using System.Text.RegularExpressions;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Files.Xpp;

/// <summary>One statement of an .ode file: continued lines joined, and one of an array's copies.</summary>
internal sealed record XppLine(string Text, Place Place)
{
    /// <summary>
    /// The lines of comment just above it, without their marks. An empty one stands for a blank line.
    /// </summary>
    public IReadOnlyList<string> Comments { get; init; } = [];

    /// <summary>In a copy, the number that stands for [j]. All copies have one place.</summary>
    public int? J { get; init; }

    /// <summary>Whether it is x[1..9](0) = ..., the one initial value that XPP reads as a formula.</summary>
    public bool IsArrayStart { get; init; }

    /// <summary>Of a word as it was written, or else of the whole line.</summary>
    public Place PlaceOf(string word)
    {
        Match found = Regex.Match(
            Place.Text,
            $@"(?<![\w.]){Regex.Escape(word)}(?!\w)",
            RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
        );
        return found is { Success: true, Length: > 0 }
            ? Place with
            {
                Start = Place.Start + found.Index,
                Length = found.Length,
            }
            : Place;
    }
}
