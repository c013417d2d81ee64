using System.Text.Json;
using System.Text.Json.Nodes;
using Workflow.Engine;

namespace Workflow.Publishing.Archives;

/// <summary>An archive that cannot be made, or that is not sound. The message ends with the remedy.</summary>
public sealed class ArchiveException(string message) : Exception(message);

/// <summary>A file of an archive, or one that it leaves out.</summary>
internal sealed record Member(string Path, string Sha256, long Length);

/// <summary>
/// What an archive says of itself in workflow.json: all that a rerun needs.
/// <code>
/// study/                   the pipeline, and the files that it names
/// shipped/                 the shipped models that it uses, as they were
/// results/PIPELINE/        tables, figures and the report
/// SHA256SUMS               of every other file
/// ro-crate-metadata.json   the same study, for repositories
/// README.md
/// </code>
/// </summary>
/// <param name="Version">Of the tool that made it.</param>
/// <param name="Pipeline">Its path in the archive.</param>
internal sealed record Contents(string Version, string Pipeline, IReadOnlyList<string> Overrides, string Seed, IReadOnlyList<Member> LeftOut)
{
    public const string Name = "workflow.json";
    public const string Sums = "SHA256SUMS";
    public const string Readme = "README.md";
    public const string Study = "study/";
    public const string Shipped = "shipped/";
    public const string Results = "results/";

    private const int Format = 1;

    public static string ThisVersion { get; } = typeof(Contents).Assembly.GetName().Version!.ToString(3);

    public static Contents Parse(string text)
    {
        try
        {
            JsonElement root = JsonElement.Parse(text);
            static string Text(JsonElement value) => value.GetString() ?? throw new JsonException("a value is null");
            return root.GetProperty("format").GetInt32() is > Format and int newer
                ? throw new InvalidDataException($"this archive has format {newer}, and this version of workflow knows only format {Format}. Upgrade workflow")
                : new Contents(
                    Text(root.GetProperty("version")),
                    Text(root.GetProperty("pipeline")),
                    [.. root.GetProperty("overrides").EnumerateArray().Select(Text)],
                    Text(root.GetProperty("seed")),
                    [.. root.GetProperty("left_out").EnumerateArray().Select(file => new Member(Text(file.GetProperty("path")), Text(file.GetProperty("sha256")), file.GetProperty("bytes").GetInt64()))]);
        }
        catch (Exception error) when (error is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw new ArchiveException($"its {Name} cannot be read ({error.Message.TrimEnd('.')}). Fetch the archive again");
        }
    }

    public string ToJson() => new JsonObject
    {
        ["format"] = Format,
        ["version"] = Version,
        ["pipeline"] = Pipeline,
        ["overrides"] = new JsonArray([.. Overrides.Select(text => JsonValue.Create(text))]),
        ["seed"] = Seed,
        ["left_out"] = new JsonArray([.. LeftOut.Select(file => new JsonObject { ["path"] = file.Path, ["sha256"] = file.Sha256, ["bytes"] = file.Length })]),
    }.ToJsonString(ReadableJson.Options) + "\n";
}
