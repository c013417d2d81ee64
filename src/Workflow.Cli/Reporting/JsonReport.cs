using System.Text.Json.Nodes;
using Workflow.Engine;
using Workflow.Engine.Execution;
using Workflow.Engine.Sweeps;

namespace Workflow.Cli.Reporting;

/// <summary>What <c>run --json</c> prints.</summary>
internal static class JsonReport
{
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
    }.ToJsonString(ReadableJson.Options);

    private static JsonObject Message(string kind, SweepPoint point, string text) => new()
    {
        ["kind"] = kind,
        ["point"] = new JsonObject(point.Names.Zip(point.Values, (name, value) => KeyValuePair.Create(name, (JsonNode?)value))),
        ["text"] = text,
    };
}
