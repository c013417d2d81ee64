using System.Text;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;
using Workflow.Files.Xpp;

namespace Workflow.Stages.Models;

/// <summary>The YAML form of a model, and where a stage's model is found.</summary>
public static class ModelFile
{
    internal static readonly Shape Values = Shape.Map(new FreeShape("an expression, or nested lists of numbers"));

    internal static readonly Shape EventsShape = Shape.Map(EventSettings.OfOne);

    private const string Folder = "models/";

    private static readonly Setting Size = new(
        "size",
        Shape.Text,
        "The index runs from 1 to this: a number or a parameter."
    )
    {
        Required = true,
    };
    private static readonly Setting EdgeSetting = new(
        "edge",
        Shape.Choice("wrap", "zero", "clamp"),
        "What lies beyond the ends. Without it, stepping outside is an error."
    );
    private static readonly Setting Title = new("title", Shape.Text, "What the model is.");
    private static readonly Setting Parameters = new("parameters", Values, "The constants, with their default values.");
    private static readonly Setting Indices = new(
        "indices",
        Shape.Map(Shape.Either(Shape.Group(Size, EdgeSetting), Shape.Text with { Description = "a size" })),
        "The indices of a network."
    );
    private static readonly Setting Connections = new(
        "connections",
        Shape.Map(ConnectionSettings.OfOne),
        "Sets of synapses. Each is an index whose elements have a source and a target."
    );
    private static readonly Setting Initial = new("initial", Values, "The value of each variable at t = 0.");
    private static readonly Setting History = new(
        "history",
        Values,
        "The value of a delayed variable before t = 0, as an expression of t. Without it, the initial value."
    );

    private static readonly Setting Equations = new(
        "equations",
        Shape.Text,
        "One to a line, in any order. Only a model with events can do without."
    );
    internal static readonly Setting Conventions = new(
        "conventions",
        Shape.Choice("xpp"),
        "Computes as XPPAUT does: a divisor of 0 counts as 2.23e-15, a quantity draws anew at each step, "
            + "and white noise is held over the step wherever it stands."
    );
    private static readonly Setting Events = new("events", EventsShape, "Thresholds and resets, each under its name.");

    public static GroupShape ModelShape { get; } =
        new([
            Title,
            Parameters,
            Indices,
            Connections,
            ModelTables.Tables,
            Initial,
            History,
            Equations,
            Events,
            Conventions,
        ])
        {
            Description = "a model",
        };

    public static IEnumerable<string> ShippedNames =>
        typeof(ModelFile)
            .Assembly.GetManifestResourceNames()
            .Where(name => name.StartsWith(Folder, StringComparison.Ordinal))
            .Select(name => name[Folder.Length..])
            .Order(StringComparer.Ordinal);

    /// <summary>Null if no shipped model has that name.</summary>
    public static Source? Shipped(string name)
    {
        using Stream? resource = typeof(ModelFile).Assembly.GetManifestResourceStream(Folder + name);
        if (resource is null)
        {
            return null;
        }

        using var reader = new StreamReader(resource);
        return new Source($"{Folder}{name}.yaml", reader.ReadToEnd());
    }

    /// <summary>The model that a stage names or holds; null after a mistake.</summary>
    internal static Section? Find(Node? model, StageDraft draft)
    {
        if (model is not Scalar name)
        {
            return model is Mapping written ? new Section(written) : null;
        }

        Node? root = draft.Mistakes.Try(() => Open(name, draft)!);
        if (root is null)
        {
            return null;
        }

        var key = new Scalar(new Snippet(name.Text, root.Place with { Length = 0 }));
        return ModelShape.Accept(root, key, draft.Mistakes) is Mapping accepted ? new Section(accepted) : null;
    }

    /// <summary>
    /// The model's text, with the stage's own parameters, initial values and events after the model's.
    /// </summary>
    internal static ModelText? Read(Section model, StageDraft draft)
    {
        if (!model.Has(Equations) && !EventsOf(model, draft).Any())
        {
            draft.Mistakes.AddOmission(
                model.Mapping.Place,
                "this model needs 'equations'",
                $"Add it. {Equations.Summary}"
            );
            return null;
        }

        if (model.Has(Equations) && model.Scalar(Equations) is null)
        {
            return null;
        }

        Snippet equations = model.Scalar(Equations)?.Snippet ?? new Snippet("", model.Mapping.Place);

        ValueText[] ValuesOf(Setting ofModel, Setting ofStage) =>
            [
                .. model.Entries(ofModel).Select(entry => ReadValue(entry, draft)),
                .. draft.Settings.Entries(ofStage).Select(entry => ReadValue(entry, draft) with { FromStage = true }),
            ];
        return new ModelText(equations)
        {
            HasXppConventions = model.Has(Conventions),
            Indices = [.. model.Entries(Indices).Select(ReadIndex)],
            Parameters = ValuesOf(Parameters, ModelSettings.Set),
            Initial = ValuesOf(Initial, ModelSettings.Initial),
            History = [.. model.Entries(History).Select(entry => ReadValue(entry, draft))],
            Events =
            [
                .. EventsOf(model, draft)
                    .Select(written => EventSettings.Read(written, draft.Mistakes))
                    .OfType<EventText>(),
            ],
        };
    }

    internal static ConnectionText[] ConnectionsOf(Section model, StageDraft draft) =>
        [.. model.Entries(Connections).Select(entry => ConnectionSettings.Read(entry, draft)).OfType<ConnectionText>()];

    /// <summary>The model's events, and then the stage's.</summary>
    internal static IEnumerable<WrittenEvent> EventsOf(Section model, StageDraft draft)
    {
        static IEnumerable<WrittenEvent> Read(IEnumerable<Entry> entries, bool fromStage) =>
            entries
                .Where(entry => entry.Value is Mapping)
                .Select(entry => new WrittenEvent(entry.Key, new Section((Mapping)entry.Value), fromStage));
        return
        [
            .. Read(model.Entries(Events), fromStage: false),
            .. Read(draft.Settings.Entries(ModelSettings.Events), fromStage: true),
        ];
    }

    private static byte[] ReadShipped(Scalar name)
    {
        if (Shipped(name.Text) is { } source)
        {
            return Encoding.UTF8.GetBytes(source.Text);
        }

        string suggestion = Wording.Suggest(name.Text, ShippedNames, "shipped models");
        throw new MistakeException(
            name.Place,
            $"unknown model '{name}'",
            $"{suggestion} A model's file is named with its ending, .yaml or .ode."
        );
    }

    private static Node? Open(Scalar name, StageDraft draft)
    {
        if (XppFolder.IsOde(name.Text))
        {
            return XppStage.Open(name, draft);
        }

        Sources sources = draft.File.Sources;
        bool isFile =
            name.Text.EndsWith(".yaml", StringComparison.OrdinalIgnoreCase)
            || name.Text.EndsWith(".yml", StringComparison.OrdinalIgnoreCase);
        if (!isFile)
        {
            return sources.ParseShipped($"{Folder}{name}.yaml", () => ReadShipped(name), draft.Mistakes);
        }

        try
        {
            string relative = name.Text.Replace('\\', '/');
            string path = Path.Combine(draft.File.Folder, relative);
            sources.Add(new NamedFile(Path.GetFullPath(path), relative, name));
            return sources.Parse(path, draft.Mistakes);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new MistakeException(
                name.Place,
                $"the model cannot be read: {error.Message}",
                "Paths are relative to the pipeline's file."
            );
        }
    }

    private static IndexText ReadIndex(Entry entry)
    {
        Section? index = entry.Value is Mapping mapping ? new Section(mapping) : null;

        // After a mistake in the size, 1 lets the checking go on.
        Scalar? written = index?.Scalar(Size) ?? entry.Value as Scalar;
        Snippet size = written?.Snippet ?? new Snippet("1", entry.Key.Place);
        Edge edge = index?.Text(EdgeSetting) is { } name ? Enum.Parse<Edge>(name, ignoreCase: true) : Edge.None;
        return new IndexText(entry.Key.Snippet, size, edge);
    }

    private static ValueText ReadValue(Entry entry, StageDraft draft)
    {
        bool isWrittenOut = entry.Value is Sequence or Mapping;
        WrittenArray? array = isWrittenOut ? draft.Mistakes.Try(() => ReadArray(entry.Value, entry.Key, draft)) : null;
        return new ValueText(entry.Key.Snippet, (entry.Value as Scalar)?.Snippet) { Written = array };
    }

    private static WrittenArray ReadArray(Node node, Scalar key, StageDraft draft)
    {
        if (node is Scalar number)
        {
            return new WrittenArray([], [draft.File.Parameters.Evaluate(number, key.Text, Shape.Number)], node.Place);
        }

        if (node is not Sequence { Items.Count: > 0 } list)
        {
            throw new MistakeException(
                node.Place,
                $"'{key}' is neither an expression nor a list of numbers",
                $"To run over several values, put '{key}' under '{Common.Sweep.Name}'."
            );
        }

        WrittenArray[] items = [.. list.Items.Select(item => ReadArray(item, key, draft))];
        if (Array.Find(items, item => !item.Shape.SequenceEqual(items[0].Shape)) is { } odd)
        {
            throw new MistakeException(
                odd.Place,
                $"this row of '{key}' differs in length from the first",
                "Give every row the same number of entries."
            );
        }

        return new WrittenArray(
            [items.Length, .. items[0].Shape],
            [.. items.SelectMany(item => item.Values)],
            node.Place
        );
    }
}

/// <summary>An entry of <c>events</c>, in a model or in a stage.</summary>
internal sealed record WrittenEvent(Scalar Name, Section Settings, bool FromStage);
