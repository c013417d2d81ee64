using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Engine.Settings;

/// <summary>What a setting may hold.</summary>
/// <param name="Description">Completes "it must be ...".</param>
public abstract record Shape(string Description)
{
    public static readonly Shape Number = new NumberShape("a number", double.IsFinite);
    public static readonly Shape Positive = new NumberShape("a number above 0", value =>
        value is > 0 and <= double.MaxValue
    );
    public static readonly Shape NonNegative = new NumberShape("a number, 0 or more", value =>
        value is >= 0 and <= double.MaxValue
    );
    public static readonly Shape Count = new NumberShape("a whole number from 1 to 1e7", value =>
        value is >= 1 and <= 1e7 && double.IsInteger(value)
    );
    public static readonly Shape Text = new TextShape("text");
    public static readonly Shape Column = new TextShape("a column's name");
    public static readonly Shape Expression = new ExpressionShape();
    public static readonly Shape Table = new TableShape();
    public static readonly Shape Flag = new ChoiceShape(["true", "false"]);

    public static Shape Range { get; } = new ListShape(Number) { Description = "two numbers, [low, high]" };

    /// <summary>A whole number within limits.</summary>
    public static Shape Whole(int least, int most) =>
        new NumberShape($"a whole number from {least} to {most}", value =>
            value >= least && value <= most && double.IsInteger(value)
        );

    public static Shape Choice(params string[] options) => new ChoiceShape(options);

    /// <summary>A single item counts as a list of one.</summary>
    public static Shape List(Shape item) => new ListShape(item);

    public static Shape Map(Shape value) => new MapShape(value);

    public static Shape Group(params Setting[] settings) => new GroupShape(settings);

    /// <summary>The first of these that can hold the kind of node that was written.</summary>
    public static Shape Either(params Shape[] shapes) => new EitherShape(shapes);

    /// <summary>The shapes within this one.</summary>
    public virtual IEnumerable<Shape> Parts => [];

    /// <summary>Reports what does not fit, and gives the rest, so that checking can go on.</summary>
    /// <param name="key">The key that the node stands under.</param>
    public Node? Accept(Node node, Scalar key, Mistakes mistakes)
    {
        if (CanHold(node))
        {
            return Check(node, key, mistakes);
        }

        string found = node switch
        {
            Nothing => "has no value",
            Sequence => "is a list",
            Mapping => "is a mapping",
            _ => $"is '{node}'",
        };
        mistakes.Add(node.Place, $"'{key}' {found}", $"It must be {Description}.");
        return null;
    }

    /// <summary>An entry with a wrong value is kept, with nothing in it.</summary>
    internal Entry AcceptEntry(Entry entry, Mistakes mistakes) =>
        entry with
        {
            Value = Accept(entry.Value, entry.Key, mistakes) ?? new Nothing(entry.Value.Place),
        };

    internal virtual bool CanHold(Node node) => node is Scalar;

    private protected virtual Node? Check(Node node, Scalar key, Mistakes mistakes) => node;
}

/// <summary>An expression over the params and the point's swept values.</summary>
public sealed record NumberShape(string Description, Func<double, bool> Allows) : Shape(Description);

public sealed record TextShape(string Description) : Shape(Description);

public sealed record ExpressionShape() : Shape("an expression over columns");

/// <summary>A reference to another stage's table.</summary>
public sealed record TableShape() : Shape("a stage's name, or STAGE.NAME");

/// <summary>Any YAML: its owner checks it.</summary>
public sealed record FreeShape(string Description) : Shape(Description)
{
    internal override bool CanHold(Node node) => node is not Nothing;
}

/// <summary>One of a few words, in any letter case.</summary>
public sealed record ChoiceShape(IReadOnlyList<string> Options)
    : Shape($"{string.Join(", ", Options.SkipLast(1))} or {Options[^1]}")
{
    private protected override Node? Check(Node node, Scalar key, Mistakes mistakes)
    {
        string text = ((Scalar)node).Text;
        if (Options.FirstOrDefault(option => option.Equals(text, StringComparison.OrdinalIgnoreCase)) is { } match)
        {
            return new Scalar(new Snippet(match, node.Place));
        }

        mistakes.Add(
            node.Place,
            $"'{key}' cannot be '{text}'",
            Wording.DidYouMean(text, Options) ?? $"It must be {Description}."
        );
        return null;
    }
}

public sealed record ListShape(Shape Item) : Shape($"{Item.Description}, or a list of them")
{
    public override IEnumerable<Shape> Parts => [Item];

    internal override bool CanHold(Node node) => node is Sequence || Item.CanHold(node);

    private protected override Node Check(Node node, Scalar key, Mistakes mistakes)
    {
        IReadOnlyList<Node> items = node is Sequence sequence ? sequence.Items : [node];
        return new Sequence([.. items.Select(item => Item.Accept(item, key, mistakes)).OfType<Node>()], node.Place);
    }
}

/// <summary>A mapping whose keys the user chooses.</summary>
public sealed record MapShape(Shape Value) : Shape($"a mapping from names to {Value.Description}")
{
    public override IEnumerable<Shape> Parts => [Value];

    internal override bool CanHold(Node node) => node is Mapping;

    private protected override Node Check(Node node, Scalar key, Mistakes mistakes) =>
        new Mapping([.. ((Mapping)node).Entries.Select(entry => Value.AcceptEntry(entry, mistakes))], node.Place);
}

/// <summary>One of several shapes, told apart by whether a value, a list or a mapping was written.</summary>
public sealed record EitherShape(IReadOnlyList<Shape> Shapes)
    : Shape(string.Join("; or ", Shapes.Select(shape => shape.Description)))
{
    public override IEnumerable<Shape> Parts => Shapes;

    internal override bool CanHold(Node node) => Shapes.Any(shape => shape.CanHold(node));

    private protected override Node? Check(Node node, Scalar key, Mistakes mistakes) =>
        Shapes.First(shape => shape.CanHold(node)).Accept(node, key, mistakes);
}

/// <summary>A mapping whose keys are declared settings.</summary>
public sealed record GroupShape(IReadOnlyList<Setting> Settings) : Shape("a mapping of settings")
{
    private IEnumerable<string> Names => Settings.Select(setting => setting.Name);

    internal override bool CanHold(Node node) => node is Mapping;

    private protected override Node Check(Node node, Scalar key, Mistakes mistakes)
    {
        var mapping = (Mapping)node;
        List<Entry> accepted = [];
        bool IsAccepted(string name) => accepted.Exists(entry => entry.Key.Text == name);

        foreach (Entry entry in mapping.Entries)
        {
            Setting? setting = Settings.FirstOrDefault(setting => setting.Name == entry.Key.Text);
            if (setting is not null)
            {
                accepted.Add(setting.Shape.AcceptEntry(entry, mistakes));
                continue;
            }

            // What a misspelt key stands for counts as given, or it would be reported again as missing.
            Scalar name = entry.Key;
            string? meant = Wording.Nearest(name.Text.Split(':')[0], Names);
            if (meant is not null && mapping.Find(meant) is null && !IsAccepted(meant))
            {
                accepted.Add(new Entry(new Scalar(new Snippet(meant, name.Place)), new Nothing(name.Place)));
            }

            string remedy = name.Text.Contains(':', StringComparison.Ordinal)
                ? "Put a space after the colon."
                : Wording.Suggest(name.Text, Names, "keys");
            mistakes.Add(name.Place, $"unknown key '{name}' in '{key}'", remedy);
        }

        foreach (Setting missing in Settings.Where(setting => setting.Required && !IsAccepted(setting.Name)))
        {
            bool standsApart = mapping.Place.Length > 0 && key.Place.Line != mapping.Place.Line;
            mistakes.AddOmission(
                standsApart ? mapping.Place : key.Place,
                $"'{key}' needs '{missing.Name}'",
                $"Add it. {missing.Summary}"
            );
        }

        return new Mapping(accepted, node.Place);
    }
}
