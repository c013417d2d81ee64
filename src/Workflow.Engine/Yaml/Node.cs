using Workflow.Expressions.Diagnostics;

namespace Workflow.Engine.Yaml;

/// <summary>
/// A piece of a YAML file with its place. Scalars stay text: what they mean is for their setting to say.
/// </summary>
public abstract class Node(Place place)
{
    public Place Place { get; } = place;
}

public sealed class Scalar(Snippet snippet) : Node(snippet.Place)
{
    public Snippet Snippet { get; } = snippet;

    public string Text => Snippet.Text;

    public override string ToString() => Text;
}

/// <summary>A key with nothing after it.</summary>
public sealed class Nothing(Place place) : Node(place);

public sealed class Sequence(IReadOnlyList<Node> items, Place place) : Node(place)
{
    public IReadOnlyList<Node> Items { get; } = items;
}

public sealed record Entry(Scalar Key, Node Value);

public sealed class Mapping(IReadOnlyList<Entry> entries, Place place) : Node(place)
{
    public IReadOnlyList<Entry> Entries { get; } = entries;

    public Entry? Find(string key) => Entries.FirstOrDefault(entry => entry.Key.Text == key);

    /// <summary>This mapping, with those of the defaults in front of it that it does not give itself.</summary>
    public Mapping Over(IEnumerable<Entry> defaults) =>
        new([.. defaults.Where(entry => Find(entry.Key.Text) is null), .. Entries], Place);
}
