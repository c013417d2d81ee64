using Workflow.Expressions.Diagnostics;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;
using ScalarEvent = YamlDotNet.Core.Events.Scalar;

namespace Workflow.Engine.Yaml;

/// <summary>
/// Builds nodes from YamlDotNet's events. Its own tree would guess types, and stop at the first duplicate key.
/// </summary>
public sealed class YamlReader
{
    private const int DeepestNesting = 50;
    private const long MostNodes = 5_000_000;

    private readonly Source source;
    private readonly Mistakes mistakes;
    private readonly AnchorlessScanner scanner;
    private readonly Parser parser;
    private readonly Dictionary<string, (Node Node, long Size)> anchors = [];
    private long nodes;

    private YamlReader(Source source, Mistakes mistakes)
    {
        this.source = source;
        this.mistakes = mistakes;
        scanner = new AnchorlessScanner(source.Text);
        parser = new Parser(scanner);
    }

    /// <summary>Null if the text is not YAML.</summary>
    public static Node? Read(Source source, Mistakes mistakes) =>
        mistakes.Try(new YamlReader(source, mistakes).ReadDocument);

    private Node ReadDocument()
    {
        try
        {
            parser.Consume<StreamStart>();
            bool hasDocument = parser.TryConsume<DocumentStart>(out _);
            if (!hasDocument)
            {
                throw new MistakeException(
                    new Place(source, 0, 0),
                    "this file is empty",
                    "A pipeline begins with 'stages:', and a model with 'equations:'."
                );
            }

            Node root = ReadNode(0);
            parser.Consume<DocumentEnd>();
            parser.TryConsume<DocumentStart>(out var second);
            Node? secondRoot = second is null ? null : ReadNode(0);
            if (secondRoot is not (null or Nothing))
            {
                throw new MistakeException(
                    PlaceOf(second!),
                    "a second YAML document starts here",
                    "A file holds one: remove the line '---'."
                );
            }

            return root;
        }
        catch (Exception error) when (error is YamlException or InvalidOperationException)
        {
            throw SyntaxAdvice.Explain(source, error, (int)(parser.Current?.End.Index ?? 0));
        }
    }

    private Node ReadNode(int depth)
    {
        ParsingEvent start = parser.Consume<ParsingEvent>();
        Place place = PlaceOf(start);
        long before = nodes++;
        string? anchor = scanner.AnchorAt(start.Start);
        if (depth > DeepestNesting || nodes > MostNodes)
        {
            string message =
                depth > DeepestNesting
                    ? $"this is nested more than {DeepestNesting} levels deep"
                    : $"this file expands to more than {MostNodes} values";
            throw new MistakeException(place, message, "Check its brackets and aliases.");
        }

        Node node = start switch
        {
            ScalarEvent { Style: ScalarStyle.Plain, Value: "" or "~" or "null" } => new Nothing(place),
            ScalarEvent scalar => new Scalar(new Snippet(scalar.Value, ContentOf(scalar, place))),
            SequenceStart sequence => ReadSequence(sequence.Style == SequenceStyle.Flow, place, depth),
            MappingStart mapping => ReadMapping(mapping.Style == MappingStyle.Flow, place, depth),
            AnchorAlias alias => Resolve(alias.Value.Value, place),
            _ => throw new MistakeException(
                place,
                "this is not valid YAML: a key or a value is missing before here",
                "Check the colons and the indentation."
            ),
        };
        if (anchor is not null)
        {
            anchors[anchor] = (node, nodes - before);
        }

        return node;
    }

    private Node Resolve(string anchor, Place place)
    {
        if (!anchors.TryGetValue(anchor, out (Node Node, long Size) found))
        {
            throw new MistakeException(
                place,
                $"there is no anchor '&{anchor}' above",
                "A value that starts with '*' is an alias. If it is text, put it in quotes."
            );
        }

        nodes += found.Size;
        return found.Node;
    }

    private Sequence ReadSequence(bool flow, Place place, int depth)
    {
        List<Node> items = [];
        while (!parser.TryConsume<SequenceEnd>(out _))
        {
            Node item = ReadNode(depth + 1);
            if (flow && items is [.., Scalar cut] && item is Scalar rest && IsOpen(cut))
            {
                items[^1] = Rejoin(cut, rest, "[...]");
            }
            else
            {
                items.Add(item);
            }
        }

        return new Sequence(items, place);
    }

    private Mapping ReadMapping(bool flow, Place place, int depth)
    {
        List<Entry> entries = [];
        List<Entry> merged = [];
        Dictionary<string, Scalar> seen = [];
        while (!parser.TryConsume<MappingEnd>(out _))
        {
            Node left = ReadNode(depth + 1);
            Node value = ReadNode(depth + 1);
            if (left is not Scalar key)
            {
                mistakes.Add(
                    left.Place,
                    "a name should stand here",
                    "Write 'name: value', and put a name such as null in quotes."
                );
            }
            else if (flow && value is Nothing && entries is [.., { Value: Scalar cut } last] && !HasColon(key))
            {
                entries[^1] = last with { Value = Rejoin(cut, key, "{...}") };
            }
            else if (key.Text == "<<" && value is Mapping other)
            {
                merged.AddRange(other.Entries);
            }
            else if (seen.TryGetValue(key.Text, out Scalar? first))
            {
                mistakes.Add(
                    key.Place,
                    $"'{key}' is given twice",
                    $"It is first given on line {first.Place.Line}. Remove or rename one."
                );
            }
            else
            {
                seen.Add(key.Text, key);
                entries.Add(new Entry(key, value is Nothing ? new Nothing(key.Place) : value));
            }
        }

        return new Mapping(entries, place).Over(merged);
    }

    /// <summary>
    /// Without a colon in it or after it, what YAML takes for a key is the rest of a value that a comma cut.
    /// </summary>
    private bool HasColon(Scalar key) =>
        key.Text.Contains(':', StringComparison.Ordinal)
        || source.Text.AsSpan(key.Place.End).TrimStart().StartsWith(':');

    private static bool IsOpen(Scalar scalar) => scalar.Text.AsSpan().Count('(') > scalar.Text.AsSpan().Count(')');

    /// <summary>Reports a value that a comma cut, and mends it, so that the cut causes no further messages.</summary>
    private Scalar Rejoin(Scalar cut, Scalar rest, string brackets)
    {
        Place whole = cut.Place.Through(rest.Place);
        bool decimalComma = whole.Text.All(c => char.IsAsciiDigit(c) || c is ',' or '-' or 'e');
        string remedy = decimalComma ? "Write decimals with a point: 0.5, not 0,5." : "Put the whole value in quotes.";
        mistakes.Add(
            whole,
            $"a comma splits this value, because inside {brackets} a comma starts the next entry",
            remedy
        );
        return new Scalar(new Snippet(decimalComma ? whole.Text.Replace(',', '.') : whole.Text, whole));
    }

    /// <summary>The header of a block may have a comment, whose letters are not the block's.</summary>
    private Place ContentOf(ScalarEvent scalar, Place place)
    {
        int skipped = scalar.Style is ScalarStyle.Literal or ScalarStyle.Folded
            ? place.Text.IndexOf('\n', StringComparison.Ordinal) + 1
            : 0;
        return new Place(source, place.Start + skipped, place.Length - skipped);
    }

    private Place PlaceOf(ParsingEvent item)
    {
        int start = (int)Math.Min(item.Start.Index, source.Text.Length);
        return new Place(source, start, (int)Math.Clamp(item.End.Index, start, source.Text.Length) - start);
    }
}
