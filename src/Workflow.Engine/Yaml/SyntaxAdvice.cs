using System.Text.RegularExpressions;
using Workflow.Expressions.Diagnostics;
using YamlDotNet.Core;

namespace Workflow.Engine.Yaml;

/// <summary>Turns the YAML parser's complaint into the slip that most likely caused it.</summary>
internal static partial class SyntaxAdvice
{
    /// <param name="reached">How far the parser had come, for a complaint without a place.</param>
    public static MistakeException Explain(Source source, Exception error, int reached)
    {
        string text = source.Text;
        var yaml = error as YamlException;
        int at = (int)Math.Min(yaml?.Start.Index > 0 ? yaml.Start.Index : reached, text.Length);
        int lineStart = text.AsSpan(0, at).LastIndexOf('\n') + 1;
        int until = EndOfLine(text, (int)Math.Clamp(yaml?.End.Index ?? at, at, text.Length));

        // The parser may complain a line before the tab.
        int endOfNextLine = EndOfLine(text, Math.Min(until + 1, text.Length));
        if (TabIndent().Match(text, lineStart, endOfNextLine - lineStart) is { Success: true } tab)
        {
            return new MistakeException(
                new Place(source, tab.Index + tab.Length - 1, 1),
                "a tab indents this line",
                "YAML is indented with spaces only."
            );
        }

        if (text.AsSpan(at).StartsWith("```"))
        {
            return new MistakeException(
                new Place(source, at, 3),
                "this is the fence of a Markdown block",
                "Remove this line, and the one that closes it."
            );
        }

        if (SubscriptInBraces().Match(text[lineStart..until]) is { Success: true } subscript)
        {
            Group bracket = subscript.Groups["bracket"];
            return new MistakeException(
                new Place(source, lineStart + bracket.Index, 1),
                "inside {...} or [...], YAML takes this '[' for the start of a list",
                "Put the whole name or value in quotes, as in  {\"x[i]\": 0}"
            );
        }

        string complaint = yaml is not null
            ? Position().Replace(error.Message, "").TrimEnd('.')
            : "a bracket is not closed";
        return new MistakeException(
            new Place(source, at, 1),
            $"this is not valid YAML: {char.ToLowerInvariant(complaint[0])}{complaint[1..]}",
            "Check the indentation and the brackets. Put a value in quotes if it holds ': ' or starts with a symbol."
        );
    }

    private static int EndOfLine(string text, int position)
    {
        int end = text.IndexOf('\n', position);
        return end < 0 ? text.Length : end;
    }

    [GeneratedRegex(@"^ *\t", RegexOptions.Multiline)]
    private static partial Regex TabIndent();

    [GeneratedRegex("""[{\[]([^"'\n]|"[^"\n]*")*?\w(?<bracket>\[)""", RegexOptions.NonBacktracking)]
    private static partial Regex SubscriptInBraces();

    [GeneratedRegex(@"^\(Line.*\): ")]
    private static partial Regex Position();
}
