using System.Text.Json.Nodes;
using Workflow.Engine;
using Workflow.Engine.Execution;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;

namespace Workflow.Cli.Reporting;

/// <summary>What <c>run --json</c> prints.</summary>
internal static class JsonReport
{
    public static string Of(RunReport report)
    {
        var json = new JsonObject
        {
            ["results"] = report.ResultsFolder,
            ["stages"] = new JsonArray([.. report.Stages.Select(OfStage)]),
        };
        return json.ToJsonString(ReadableJson.Options);
    }

    private static JsonObject OfStage(StageReport stage)
    {
        JsonArray messages = [];
        foreach ((SweepPoint point, string text) in stage.Failures)
        {
            messages.Add(Message("error", point, text));
        }

        foreach (string warning in stage.PlanningWarnings)
        {
            messages.Add(Message("warning", SweepPoint.Only, warning));
        }

        foreach ((SweepPoint point, Remark remark) in stage.Remarks)
        {
            messages.Add(Message(remark.Severity.ToString().ToLowerInvariant(), point, remark.Text));
        }

        return new JsonObject
        {
            ["name"] = stage.Name,
            ["status"] = stage.Status.ToString().ToLowerInvariant(),
            ["computed"] = stage.Computed,
            ["cached"] = stage.Cached,
            ["failed"] = stage.Failures.Count,
            ["reason"] = stage.Reason,
            ["messages"] = messages,
        };
    }

    private static JsonObject Message(string kind, SweepPoint point, string text)
    {
        JsonObject values = [];
        foreach ((string name, double value) in point.Names.Zip(point.Values))
        {
            values.Add(name, value);
        }

        return new JsonObject
        {
            ["kind"] = kind,
            ["point"] = values,
            ["text"] = text,
        };
    }
}
