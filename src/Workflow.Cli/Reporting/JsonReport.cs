using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Workflow.Engine.Execution;
using Workflow.Engine.Sweeps;

namespace Workflow.Cli.Reporting;

/// <summary>What <c>run --json</c> prints.</summary>
internal static class JsonReport
{
    private static readonly JsonSerializerOptions Readable = new() { WriteIndented = true, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static string Of(RunReport report) => new JsonObject
    {
        ["results"] = report.ResultsFolder,
        ["stages"] = new JsonArray([.. report.Stages.Select(stage => new JsonObject
        {
            ["name"] = stage.Name,
            ["status"] = stage.Status.ToString().ToLowerInvariant(),
            ["computed"] = stage.Computed,
            ["cached"] = stage.Cached,
            ["failed"] = stage.Failures.Count,
            ["reason"] = stage.Reason,
            ["messages"] = new JsonArray([
                .. stage.Failures.Select(failure => Message("error", failure.Point, failure.Message)),
                .. stage.Remarks.Select(entry => Message(entry.Remark.Severity.ToString().ToLowerInvariant(), entry.Point, entry.Remark.Text))]),
        })]),
    }.ToJsonString(Readable);

    private static JsonObject Message(string kind, SweepPoint point, string text) => new()
    {
        ["kind"] = kind,
        ["point"] = new JsonObject(point.Names.Zip(point.Values, (name, value) => KeyValuePair.Create(name, (JsonNode?)value))),
        ["text"] = text,
    };
}
