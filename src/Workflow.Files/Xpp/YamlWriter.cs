using System.Text;
using System.Text.RegularExpressions;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Files.Xpp;

/// <summary>Writes nodes as a person would, with the comments of the lines that they come from.</summary>
/// <param name="comments">By the place of a line. Each is written once.</param>
internal sealed partial class YamlWriter(Dictionary<Place, IReadOnlyList<string>> comments)
{
    private const int Width = 118;

    private readonly StringBuilder text = new();

    public static string Quoted(string value) =>
        IsPlain().IsMatch(value)
            ? value
            : $"\"{new StringBuilder(value).Replace("\\", "\\\\").Replace("\"", "\\\"")}\"";

    public static string Flow(IEnumerable<KeyValuePair<string, string>> pairs) =>
        $"{{{string.Join(", ", pairs.Select(pair => $"{Quoted(pair.Key)}: {Quoted(pair.Value)}"))}}}";

    public void Line(int indent, string line) =>
        text.Append(line.Length == 0 ? "" : new string(' ', indent) + line).Append('\n');

    /// <summary>Blank lines are kept, but for those at the start of a block and those that repeat.</summary>
    public void Comments(int indent, IEnumerable<string> lines)
    {
        foreach (string line in lines)
        {
            bool isNeedless = line.Length == 0 && (text.Length < 2 || text[^2] is '\n' or ':' or '|');
            if (!isNeedless)
            {
                Line(
                    indent,
                    string.Concat(
                        line.Select(letter =>
                            char.IsControl(letter) || letter is '\u2028' or '\u2029' or > '\uFFFC' ? ' ' : letter
                        )
                    )
                );
            }
        }
    }

    public void CommentsAt(int indent, Place place)
    {
        if (comments.Remove(place, out IReadOnlyList<string>? lines))
        {
            Comments(indent, lines);
        }
    }

    /// <summary>Cut after its commas, or before a plus or a minus, where it is too long for a line.</summary>
    public void Wrapped(int indent, string line)
    {
        for (int further = 0; ; further = 4)
        {
            int room = Width - indent - further;
            int? cut = line.Length > room && !line.Contains('#', StringComparison.Ordinal) ? BestCut(line, room) : null;
            Line(indent + further, cut is null ? line : line[..cut.Value]);
            if (cut is null)
            {
                return;
            }

            line = line[(cut.Value + 1)..];
        }
    }

    public void Write(int indent, Entry entry)
    {
        CommentsAt(indent, entry.Key.Place);
        string key = Quoted(entry.Key.Text);
        if (
            entry.Value is Mapping mapping
            && (
                mapping.Entries.Any(inner => comments.ContainsKey(inner.Key.Place))
                || indent + key.Length + Flow(mapping).Length > Width - 2
            )
        )
        {
            Line(indent, $"{key}:");
            foreach (Entry inner in mapping.Entries)
            {
                Write(indent + 2, inner);
            }
        }
        else
        {
            Wrapped(indent, $"{key}: {Flow(entry.Value)}");
        }
    }

    public override string ToString() => text.ToString();

    /// <summary>
    /// The last gap that fits among those within the fewest brackets, or else the first that does not fit.
    /// </summary>
    private static int? BestCut(string line, int room)
    {
        string start = line[..Math.Min(line.Length, 4 * room)];
        int DepthAt(int gap) =>
            start[..gap]
                .Sum(letter =>
                    letter switch
                    {
                        '(' or '[' => 1,
                        ')' or ']' => -1,
                        _ => 0,
                    }
                );
        int[] gaps = [.. Gap().Matches(start).Select(gap => gap.Index)];
        IEnumerable<int> fitting = gaps.Where(gap => gap > room / 3 && gap <= room)
            .OrderBy(DepthAt)
            .ThenByDescending(gap => gap);
        return fitting.Concat(gaps.Where(gap => gap > room)).Cast<int?>().FirstOrDefault();
    }

    private static string Flow(Entry entry) => $"{Quoted(entry.Key.Text)}: {Flow(entry.Value)}";

    private static string Flow(Node node) =>
        node switch
        {
            Sequence list => $"[{string.Join(", ", list.Items.Select(Flow))}]",
            Mapping mapping => $"{{{string.Join(", ", mapping.Entries.Select(Flow))}}}",
            _ => Quoted(node.ToString()!),
        };

    [GeneratedRegex(@"^(?!null$)-?[\p{L}0-9_(.][\p{L}0-9_ ()+*/^.<>=;-]*$")]
    private static partial Regex IsPlain();

    [GeneratedRegex(@"(?<=[,;]) | (?=[-+] )")]
    private static partial Regex Gap();
}
