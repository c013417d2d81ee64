using System.Text.Json.Nodes;
using Workflow.Engine;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Stages.Models;

namespace Workflow.Stages;

/// <summary>
/// The JSON schema of a pipeline, for editors, made from the declarations of the settings. It knows keys and shapes;
/// only the planner knows names.
/// </summary>
public static class PipelineSchema
{
    // What many kinds have is defined once.
    private static readonly (string Name, Shape Shape)[] Shared =
    [
        ("model", ModelFile.ModelShape),
        ("events", ModelFile.EventsShape),
        ("sweep", Common.Sweep.Shape),
    ];

    public static string Of(IReadOnlyList<StageKind> kinds)
    {
        JsonObject root = Group(PipelineFile.Settings);
        root.Insert(0, "$schema", "http://json-schema.org/draft-07/schema#");
        root.Insert(1, "title", "A pipeline of workflow");
        root["properties"]!["stages"]!["additionalProperties"] = Stage(kinds);
        var definitions = new JsonObject();
        foreach ((string name, Shape shape) in Shared)
        {
            definitions[name] = Inline(shape);
        }

        foreach (StageKind kind in kinds)
        {
            definitions[$"kind-{kind.Name}"] = Kind(kind);
        }

        root["definitions"] = definitions;
        return root.ToJsonString(ReadableJson.Options) + "\n";
    }

    private static JsonObject Stage(IReadOnlyList<StageKind> kinds) =>
        new()
        {
            ["type"] = "object",
            ["properties"] = new JsonObject
            {
                [Common.Kind.Name] = new JsonObject
                {
                    ["description"] = Common.Kind.Summary,
                    ["enum"] = Texts(kinds.Select(kind => kind.Name)),
                },
                [Common.Like.Name] = Property(Common.Like),
            },
            ["anyOf"] = new JsonArray(Requiring(Common.Kind.Name), Requiring(Common.Like.Name)),
            ["allOf"] = new JsonArray([.. kinds.Select(IfKindThenItsSettings)]),
        };

    private static JsonObject IfKindThenItsSettings(StageKind kind) =>
        new()
        {
            ["if"] = new JsonObject
            {
                ["required"] = Texts([Common.Kind.Name]),
                ["properties"] = new JsonObject { [Common.Kind.Name] = new JsonObject { ["const"] = kind.Name } },
            },
            ["then"] = Reference($"kind-{kind.Name}"),
        };

    /// <summary>What a stage needs may also come through <c>like</c>.</summary>
    private static JsonObject Kind(StageKind kind)
    {
        JsonObject stage = Group([.. Common.ToEveryKind, .. kind.Settings]);
        stage.Remove("required");
        stage["description"] = kind.Summary;
        string[] required = [.. kind.Settings.Where(setting => setting.Required).Select(setting => setting.Name)];
        stage["anyOf"] = new JsonArray(Requiring(required), Requiring(Common.Like.Name));
        return stage;
    }

    private static JsonObject Group(IReadOnlyList<Setting> settings) =>
        new()
        {
            ["type"] = "object",
            ["properties"] = new JsonObject(
                settings.Select(setting => KeyValuePair.Create(setting.Name, (JsonNode?)Property(setting)))
            ),
            ["required"] = Texts(settings.Where(setting => setting.Required).Select(setting => setting.Name)),
            ["additionalProperties"] = false,
        };

    /// <summary>In this draft, nothing counts beside a reference, so one is wrapped.</summary>
    private static JsonObject Property(Setting setting)
    {
        JsonObject schema = Of(setting.Shape);
        JsonObject property = schema.ContainsKey("$ref")
            ? new JsonObject { ["allOf"] = new JsonArray(schema) }
            : schema;
        property["description"] =
            setting.Summary + (setting.Default is null ? "" : $" The default is {setting.Default}.");
        return property;
    }

    private static JsonObject Of(Shape shape) =>
        Array.Find(Shared, shared => ReferenceEquals(shared.Shape, shape)).Name is { } name
            ? Reference(name)
            : Inline(shape);

    private static JsonObject Inline(Shape shape) =>
        shape switch
        {
            GroupShape group => Group(group.Settings),
            MapShape map => new JsonObject { ["type"] = "object", ["additionalProperties"] = Of(map.Value) },
            ListShape list => AnyOf(Of(list.Item), new JsonObject { ["type"] = "array", ["items"] = Of(list.Item) }),
            EitherShape either => AnyOf([.. either.Shapes.Select(Of)]),
            ChoiceShape when ReferenceEquals(shape, Shape.Flag) => new JsonObject
            {
                ["enum"] = new JsonArray(true, false, "true", "false"),
            },
            ChoiceShape choice => new JsonObject { ["enum"] = Texts(choice.Options) },
            NumberShape => new JsonObject { ["type"] = Texts(["number", "string"]) },
            FreeShape => [],

            // A reader of YAML may take any plain text for a number or a truth.
            _ => new JsonObject { ["type"] = Texts(["string", "number", "boolean"]) },
        };

    private static JsonObject AnyOf(params JsonNode[] options) => new() { ["anyOf"] = new JsonArray(options) };

    private static JsonObject Requiring(params string[] names) => new() { ["required"] = Texts(names) };

    private static JsonObject Reference(string name) => new() { ["$ref"] = $"#/definitions/{name}" };

    private static JsonArray Texts(IEnumerable<string> texts) => new([.. texts.Select(text => JsonValue.Create(text))]);
}
