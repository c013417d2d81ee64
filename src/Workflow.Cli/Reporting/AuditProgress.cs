using System.Text.Json.Nodes;
using Workflow.Engine;
using Workflow.Engine.Execution;
using Workflow.Expressions.Diagnostics;
using Workflow.Publishing.Audits;

namespace Workflow.Cli.Reporting;

/// <summary>A line for each variant of an audit, and the progress of a long one.</summary>
internal sealed class AuditProgress(Terminal terminal, bool dryRun) : IAuditProgress
{
    private readonly JsonArray costs = [];

    public int Points { get; private set; }

    /// <summary>Whether a stage of the first variant, the pipeline itself, has failed.</summary>
    public bool HasFailedAsWritten { get; private set; }

    public Task<T> WatchAsync<T>(string variant, Func<IRunObserver, Task<T>> run) =>
        dryRun ? run(IRunObserver.Nobody)
        : terminal.IsInteractive ? ProgressBars.ShowAsync(terminal.Messages, stages: 0, run)
        : run(new PlainProgress(terminal.Messages, dryRun: false, stages: 0) { TellsEndings = false });

    public void Ended(string variant, IReadOnlyCollection<StageReport> stages)
    {
        int computed = stages.Sum(stage => stage.Computed);
        StageReport[] failed = [.. stages.Where(stage => stage.Status == Status.Failed)];
        HasFailedAsWritten |= costs.Count == 0 && failed.Length > 0;
        Points += computed;
        costs.Add(
            new JsonObject
            {
                ["variant"] = variant,
                ["computed"] = computed,
                ["cached"] = stages.Sum(stage => stage.Cached),
            }
        );
        string where = computed == 0 ? "" : $" in {Wording.Count(stages.Count(stage => stage.Computed > 0), "stage")}";
        string work = dryRun
            ? ""
            : $", {Phrases.Duration(TimeSpan.FromTicks(stages.Sum(stage => stage.Work.Ticks)))} of work";
        terminal.Messages.WriteLine(
            $"{variant}: {(dryRun ? "would compute" : "computed")} {Wording.Count(computed, "point")}{where}, "
                + $"{stages.Sum(stage => stage.Cached)} cached{work}"
        );
        foreach (StageReport stage in failed)
        {
            terminal.Messages.WriteLine($"  error: {stage.Name}: {stage.Failures[0].Message}");
        }
    }

    public string CostAsJson() =>
        new JsonObject { ["claims"] = new JsonArray(), ["variants"] = costs }.ToJsonString(ReadableJson.Options);
}
