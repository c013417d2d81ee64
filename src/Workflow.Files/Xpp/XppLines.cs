using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Files.Xpp;

/// <summary>Cuts an .ode file into statements. Arrays are a matter of text in XPP, and so they are here.</summary>
internal sealed partial class XppLines(IXppFiles files, Mistakes mistakes)
{
    private const int MostLines = 100_000;
    private const int MostIncludes = 100;

    private readonly List<XppLine> lines = [];
    private List<string> comments = [];
    private int includes;

    public List<XppLine> Read(Source source)
    {
        Add(source);
        return lines;
    }

    private static bool IsComment(string text) => text[0] is '#' or '%' or '"';

    /// <summary>Any word that begins with d ends the file.</summary>
    private static bool IsDone(string text) => Done().IsMatch(text);

    private static string Substitute(string text, int j) =>
        Subscript()
            .Replace(text, match =>
            {
                bool hasJ = match.Groups["j"].Success;
                long number = match.Groups["number"].Success ? long.Parse(match.Groups["number"].Value, null) : 0;
                long value = match.Groups["operator"].Value switch
                {
                    "-" => (hasJ ? j : 0) - number,
                    "*" => j * number,
                    _ => (hasJ ? j : 0) + number,
                };
                return value.ToString(CultureInfo.InvariantCulture);
            });

    /// <summary>A backslash ends its line, and the next one goes on from there.</summary>
    private Queue<XppLine> Join(Source source)
    {
        var joined = new Queue<XppLine>();
        var text = new StringBuilder();
        int start = 0;
        int next = 0;
        foreach (string line in (source.Text + "\n").Split('\n'))
        {
            int end = Math.Min(next + line.Length, source.Text.Length);
            next = end + 1;
            string[] parts = line.Split('\\', 2);
            text.Append(parts[0]);
            var place = new Place(source, Math.Min(start, end), end - Math.Min(start, end));
            if (parts.Length == 1)
            {
                joined.Enqueue(new XppLine(text.Replace('\t', ' ').ToString().Trim(), place));
                text.Clear();
                start = next;
            }
            else if (
                text.ToString().TrimStart() is [_, ..] begun
                && IsComment(begun)
                && SwallowsStatement(source, next)
            )
            {
                mistakes.Warn(
                    Topic.Xpp,
                    place,
                    "this comment has a backslash, so XPP takes the next line for a comment too",
                    "Remove the backslash if that line is meant."
                );
            }
        }

        return joined;
    }

    private static bool SwallowsStatement(Source source, int start)
    {
        ReadOnlySpan<char> rest = source.Text.AsSpan(Math.Min(start, source.Text.Length)).TrimStart(' ');
        return rest is [not ('\n' or '#' or '%' or '"'), ..];
    }

    private void Add(Source source)
    {
        Queue<XppLine> waiting = Join(source);
        while (waiting.TryDequeue(out XppLine? line))
        {
            string text = line.Text;
            if (text.StartsWith("#include ", StringComparison.Ordinal))
            {
                Include(line);
            }
            else if (
                text.StartsWith('%')
                && Range().Match(text) is { Success: true } range
                && text[1..range.Index].Trim().Length == 0
            )
            {
                AddCopies(ReadBlock(waiting), range, line.Place);
            }
            else if (text.Length == 0 || IsComment(text))
            {
                if (
                    includes > 0
                    && text.StartsWith("#done", StringComparison.Ordinal)
                    && source != lines.FirstOrDefault()?.Place.Source
                )
                {
                    return;
                }

                comments.Add(text.Length == 0 ? "" : $"#{text[1..]}");
            }
            else if (IsDone(text))
            {
                WarnOfEarlyEnd(line);
                return;
            }
            else
            {
                AddStatement(line);
            }
        }
    }

    private void WarnOfEarlyEnd(XppLine line)
    {
        if (!"done".StartsWith(line.Text.Split(' ')[0], StringComparison.OrdinalIgnoreCase))
        {
            mistakes.Warn(
                Topic.Xpp,
                line.Place,
                "XPP takes any word that begins with d for 'done', so the file ends here",
                "Put # before a comment."
            );
        }
    }

    private void Include(XppLine line)
    {
        if (++includes > MostIncludes)
        {
            throw new MistakeException(
                line.Place,
                $"more than {MostIncludes} files are included",
                "Does one include itself?"
            );
        }

        if (mistakes.Try(() => files.Open(line.Text["#include ".Length..].Trim(), line.Place)) is { } included)
        {
            Add(included);
        }
    }

    private List<XppLine> ReadBlock(Queue<XppLine> waiting)
    {
        List<XppLine> block = [];
        while (waiting.TryDequeue(out XppLine? line) && !line.Text.StartsWith('%'))
        {
            if (line.Text.Length == 0 || IsComment(line.Text))
            {
                comments.Add(line.Text);
            }
            else
            {
                block.Add(WithComments(line));
            }
        }

        return block;
    }

    private void AddStatement(XppLine line)
    {
        line = WithComments(line);
        MatchCollection ranges = Range().Matches(line.Text);
        if (ranges.Count == 0)
        {
            lines.Add(line with { Text = Substitute(line.Text, 0) });
            return;
        }

        if (ranges.Count > 1)
        {
            mistakes.Warn(
                Topic.Xpp,
                line.Place,
                "XPP repeats a line over its last range alone, and takes the first number of any other",
                "Write a line for each array."
            );
        }

        string text = Range()
            .Replace(line.Text, range => range.Index == ranges[^1].Index ? "[j]" : range.Groups[1].Value);
        AddCopies(
            [line with { Text = text, IsArrayStart = text.Contains("](0)", StringComparison.Ordinal) }],
            ranges[^1],
            line.Place
        );
    }

    private void AddCopies(List<XppLine> block, Match range, Place place)
    {
        int first = int.Parse(range.Groups[1].Value, null);
        int last = int.Parse(range.Groups[2].Value, null);
        int count = Math.Abs(last - first) + 1;
        if (lines.Count + (long)count * Math.Max(block.Count, 1) > MostLines)
        {
            throw new MistakeException(
                place,
                $"with this array the file has more than {MostLines} statements",
                "Write so large a network as a model with indices."
            );
        }

        for (int n = 0; n < count; n++)
        {
            int j = first + n * Math.Sign(last - first);
            lines.AddRange(block.Select(line => line with { Text = Substitute(line.Text, j), J = j }));
        }
    }

    private XppLine WithComments(XppLine line)
    {
        line = line with { Comments = comments };
        comments = [];
        return line;
    }

    [GeneratedRegex(@"\[ *([0-9]{1,8}) *\.{2,} *([0-9]{1,8}) *\]")]
    private static partial Regex Range();

    [GeneratedRegex(
        @"(?<!\b[iI][nN][tT])\[ *(?=[jJ0-9-])(?<j>[jJ])? *(?<operator>[-+*])? *(?<number>[0-9]{1,8})? *(\]|$)"
    )]
    private static partial Regex Subscript();

    [GeneratedRegex(@"^[dD][^ =/'(]*( +[^ =].*)?$")]
    private static partial Regex Done();
}
