using System.CommandLine;
using Workflow.Cli.Reporting;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Expressions.Diagnostics;
using Workflow.Publishing.Audits;
using Workflow.Publishing.Reports;

namespace Workflow.Cli.Commands;

internal sealed class AuditCommand : PipelineCommand
{
    private const int MostSeeds = 1000;

    private readonly Option<int> seeds = new("--seeds")
    {
        HelpName = "N",
        Description = "How many other seeds to try.",
        DefaultValueFactory = _ => 2,
    };
    private readonly Option<bool> dryRun = new("--dry-run", "-n")
    {
        Description = "Says how much each variant would compute, and writes nothing.",
    };
    private readonly Option<bool> json = new("--json")
    {
        Description = "Prints what it found as JSON on standard output.",
    };
    private readonly Option<int> jobs = CommonOptions.Jobs();
    private readonly Option<string> results = CommonOptions.Results();
    private readonly Option<string> cache = CommonOptions.Cache();
    private readonly ClusterOptions cluster = new();
    private readonly Planner planner;

    public AuditCommand(Planner planner, Terminal terminal)
        : base(
            "audit",
            "Tries every claim with a finer step, with located resets and with other seeds.",
            planner,
            terminal
        )
    {
        this.planner = planner;
        this.AddOptions([seeds, jobs, dryRun, json, results, cache, .. cluster.All]);
    }

    protected override async Task<int> RunAsync(ParseResult call, CancellationToken cancellation)
    {
        if (call.GetValue(seeds) is < 0 or > MostSeeds)
        {
            throw new UsageException($"--seeds must be from 0 to {MostSeeds}.");
        }

        var options = new RunOptions
        {
            Jobs = call.Cores(jobs),
            DryRun = call.GetValue(dryRun),
            Cluster = cluster.Read(call),
            Results = call.Folder(results),
            Cache = call.Folder(cache),
        };
        Pipeline pipeline = Plan(call);
        var progress = new AuditProgress(Terminal, options.DryRun);
        AuditRecord record = await new Auditor(planner, pipeline, options, progress, cancellation).RunAsync(
            call.GetValue(seeds)
        );
        if (call.GetValue(json))
        {
            Terminal.Output.WriteLine(options.DryRun ? progress.CostAsJson() : record.ToJson());
        }

        if (options.DryRun)
        {
            Terminal.Messages.WriteLine($"Dry run: up to {Wording.Count(progress.Points, "point")} to compute.");
            return ExitCode.Done;
        }

        AuditSummary.Write(Terminal.Messages, record);
        await KeepAsync(record, pipeline, options, cancellation);
        bool stands = record.Claims.All(claim => claim.Verdict != Auditor.NoResult && !claim.Undeclared().Any());
        return stands && !progress.HasFailedAsWritten ? ExitCode.Done : ExitCode.Failed;
    }

    /// <summary>
    /// The report is written again only if all the other results are current, so that none of them changes.
    /// </summary>
    private async Task KeepAsync(
        AuditRecord record,
        Pipeline pipeline,
        RunOptions options,
        CancellationToken cancellation
    )
    {
        string folder = options.ResultsOf(pipeline.Name);
        options = options with { Report = Report.Write, Cluster = null };
        RunReport state = await Runner.RunAsync(
            pipeline,
            options with
            {
                DryRun = true,
            },
            IRunObserver.Nobody,
            cancellation
        );
        StorageException.Guard(folder, () => record.Save(folder));
        bool isCurrent =
            state.Stages.All(stage => stage.Status == Status.Done)
            && state.Found.All(file => file.Value is not null || file.Key == RunOptions.ReportName);
        if (isCurrent)
        {
            await Runner.RunAsync(pipeline, options, IRunObserver.Nobody, cancellation);
        }

        string report = isCurrent ? "the report shows it" : "the report will show it after 'workflow run'";
        Terminal.Messages.WriteLine($"The audit is in {Path.Combine(folder, RunOptions.AuditName)}, and {report}.");
    }
}
