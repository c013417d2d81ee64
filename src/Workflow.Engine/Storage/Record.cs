using System.Text.Json.Serialization;
using Workflow.Engine.Tables;

namespace Workflow.Engine.Storage;

public enum Severity
{
    /// <summary>Worth a line in the summary.</summary>
    Summary,

    /// <summary>The result is complete, but the user should know this.</summary>
    Notice,

    /// <summary>The result is complete, and says that something is wrong: the run ends with exit code 1.</summary>
    Failure,
}

/// <summary>Something to tell the user whenever a result is used, cached or not.</summary>
public sealed record Remark(Severity Severity, string Text);

public sealed record StoredFile(string Hash, long Bytes, Facts Facts);

/// <summary>One point's result.</summary>
/// <param name="Files">By the name of the output. A point that is kept as a missing value has none.</param>
public sealed record Record(Dictionary<string, string> Ingredients, Dictionary<string, StoredFile> Files, IReadOnlyList<Remark> Remarks);

/// <summary>A file that we wrote into the results, and how to tell that it is still what we wrote.</summary>
/// <param name="Contents">A hash of what went into it.</param>
public sealed record Published(string Contents, long Bytes, long Written);

/// <summary>What the last runs of one pipeline left in one results folder.</summary>
public sealed record Journal
{
    /// <summary>For each stage, the key of each point, by the point's identity.</summary>
    public Dictionary<string, Dictionary<string, string>> Keys { get; init; } = [];

    public Dictionary<string, Published> Files { get; init; } = [];
}

[JsonSourceGenerationOptions(UseStringEnumConverter = true, PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull, RespectNullableAnnotations = true, RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(Record))]
[JsonSerializable(typeof(Journal))]
internal sealed partial class StoreJson : JsonSerializerContext;
