using System.Text.Json;
using System.Text.Json.Nodes;
using Workflow.Engine;

namespace Workflow.Publishing.Archives;

/// <summary>An archive that cannot be made, or that is damaged or unsafe. The message ends with the remedy.</summary>
public sealed class ArchiveException(string message) : Exception(message);

/// <summary>A file of an archive, or one that it leaves out.</summary>
internal sealed record ArchivedFile(string Path, string Sha256, long Length);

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
internal sealed record ArchiveManifest(
    string Version,
    string Pipeline,
    IReadOnlyList<string> Overrides,
    string Seed,
    IReadOnlyList<ArchivedFile> LeftOut
)
{
    public const string Name = "workflow.json";
    public const string Sums = "SHA256SUMS";
    public const string Readme = "README.md";
    public const string Study = "study/";
    public const string Shipped = "shipped/";
    public const string Results = "results/";

    private const int Format = 1;

    public static string ThisVersion { get; } = typeof(ArchiveManifest).Assembly.GetName().Version!.ToString(3);

    public static ArchiveManifest Parse(string text)
    {
        try
        {
            JsonElement root = JsonElement.Parse(text);
            int format = root.GetProperty("format").GetInt32();
            if (format > Format)
            {
                throw new InvalidDataException(
                    $"this archive has format {format}, and this version of workflow knows only format "
                        + $"{Format}. Upgrade workflow"
                );
            }

            return new ArchiveManifest(
                TextOf(root.GetProperty("version")),
                TextOf(root.GetProperty("pipeline")),
                [.. root.GetProperty("overrides").EnumerateArray().Select(TextOf)],
                TextOf(root.GetProperty("seed")),
                [.. root.GetProperty("left_out").EnumerateArray().Select(FileOf)]
            );
        }
        catch (Exception error)
            when (error is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw new ArchiveException(
                $"its {Name} cannot be read ({error.Message.TrimEnd('.')}). Fetch the archive again"
            );
        }
    }

    public string ToJson()
    {
        var json = new JsonObject
        {
            ["format"] = Format,
            ["version"] = Version,
            ["pipeline"] = Pipeline,
            ["overrides"] = new JsonArray([.. Overrides.Select(text => JsonValue.Create(text))]),
            ["seed"] = Seed,
            ["left_out"] = new JsonArray([.. LeftOut.Select(JsonOf)]),
        };
        return json.ToJsonString(ReadableJson.Options) + "\n";
    }

    private static string TextOf(JsonElement value) => value.GetString() ?? throw new JsonException("a value is null");

    private static ArchivedFile FileOf(JsonElement file) =>
        new(TextOf(file.GetProperty("path")), TextOf(file.GetProperty("sha256")), file.GetProperty("bytes").GetInt64());

    private static JsonObject JsonOf(ArchivedFile file) =>
        new()
        {
            ["path"] = file.Path,
            ["sha256"] = file.Sha256,
            ["bytes"] = file.Length,
        };
}
