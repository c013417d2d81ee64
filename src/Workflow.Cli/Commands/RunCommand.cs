using System.CommandLine;
using System.Diagnostics;
using Workflow.Cli.Reporting;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Expressions.Diagnostics;
using Workflow.Publishing.Reports;

namespace Workflow.Cli.Commands;

internal sealed class RunCommand : PipelineCommand
{
    private readonly Argument<string[]> stages = new("STAGE")
    {
        Description = "Runs only these stages, and those that they read.",
    };
    private readonly Option<int> jobs = CommonOptions.Jobs();
    private readonly Option<bool> dryRun = new("--dry-run", "-n")
    {
        Description = "Says what would be computed and why, and writes nothing.",
    };
    private readonly Option<bool> force = new("--force")
    {
        Description = "Computes the stages named, or all, even where they are cached.",
    };
    private readonly Option<bool> keepGoing = new("--keep-going", "-k")
    {
        Description = "After a failure, goes on with the stages that do not depend on it.",
    };
    private readonly Option<bool> json = new("--json")
    {
        Description = "Prints what happened to each stage as JSON on standard output.",
    };
    private readonly Option<bool> strict = new("--strict")
    {
        Description = "Ends with exit code 1 if a stage has a warning that it does not accept.",
    };
    private readonly Option<bool> watch = new("--watch", "-w")
    {
        Description = "Runs again whenever the pipeline or one of its files is saved, until Ctrl-C.",
    };

    private readonly Option<string> results = CommonOptions.Results();
    private readonly Option<string> cache = CommonOptions.Cache();
    private readonly ClusterOptions cluster = new();

    public RunCommand(Planner planner, Terminal terminal)
        : base("run", "Computes what has changed, and writes the results.", planner, terminal)
    {
        Add(stages);
        this.AddOptions([jobs, dryRun, force, keepGoing, strict, json, watch, results, cache, .. cluster.All]);
    }

    protected override Task<int> RunAsync(ParseResult call, CancellationToken cancellation) =>
        call.GetValue(watch) ? WatchAsync(call, cancellation) : RunOnceAsync(call, ReadOptions(call), cancellation);

    private async Task<int> WatchAsync(ParseResult call, CancellationToken cancellation)
    {
        RunOptions options = ReadOptions(call);
        var files = new WatchedFiles();
        files.Add([PathOf(call)]);
        Reading = path => files.Add([path]);
        while (!cancellation.IsCancellationRequested)
        {
            try
            {
                await RunOnceAsync(call, options, cancellation);
            }
            catch (Exception mistake)
                when (mistake is InvalidPipelineException or UsageException or InvalidDataException)
            {
                Terminal.Messages.WriteLine(mistake.Message);
            }

            // Only the first run is forced.
            options = options with { Force = false };
            if (!cancellation.IsCancellationRequested)
            {
                Terminal.Messages.WriteLine("Waiting for a change. Ctrl-C ends it.\n");
                await files.WaitForChangeAsync(cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }

        return ExitCode.Interrupted;
    }

    private async Task<int> RunOnceAsync(ParseResult call, RunOptions options, CancellationToken cancellation)
    {
        long start = Stopwatch.GetTimestamp();

        // Only planning tells which files there are to watch.
        RunReport? replayed = call.GetValue(watch) ? null : Receipt.Replay(PathOf(call), OverridesOf(call), options);
        RunReport report = replayed ?? await RunAsync(Plan(call), options, cancellation);
        WriteWarnings(report.Doubts);
        Summary.Write(Terminal.Messages, report, options.DryRun, Stopwatch.GetElapsedTime(start));
        if (call.GetValue(json))
        {
            Terminal.Output.WriteLine(JsonReport.Of(report));
        }

        if (report.Interrupted)
        {
            return ExitCode.Interrupted;
        }

        string[] warned = [.. report.Stages.Where(stage => stage.HasWarnings).Select(stage => stage.Name)];
        if (call.GetValue(strict) && warned.Length > 0)
        {
            Terminal.Messages.WriteLine($"Failed by --strict: there are warnings in {string.Join(", ", warned)}.");
            return ExitCode.Failed;
        }

        bool couldRun = options.DryRun && report.Stages.All(stage => stage.Status is Status.Done or Status.Pending);
        return report.Succeeded || couldRun ? ExitCode.Done : ExitCode.Failed;
    }

    private Task<RunReport> RunAsync(Pipeline pipeline, RunOptions options, CancellationToken cancellation)
    {
        string[] known = [.. pipeline.Stages.Select(stage => stage.Name)];
        if (options.Stages.Except(known).FirstOrDefault() is { } unknown)
        {
            string remedy = unknown.Contains('=', StringComparison.Ordinal)
                ? "Put --set before each NAME=VALUE."
                : Wording.Suggest(unknown, known, "stages");
            throw new UsageException($"unknown stage '{unknown}'. {remedy}");
        }

        Task<RunReport> Run(IRunObserver observer) => Runner.RunAsync(pipeline, options, observer, cancellation);
        int count = pipeline
            .Upstream(pipeline.Stages.Where(stage => options.Stages.Count == 0 || options.Stages.Contains(stage.Name)))
            .Length;
        return Terminal.IsInteractive && !options.DryRun
            ? ProgressBars.ShowAsync(Terminal.Messages, count, Run)
            : Run(new PlainProgress(Terminal.Messages, options.DryRun, count));
    }

    private RunOptions ReadOptions(ParseResult call) =>
        new()
        {
            Stages = call.GetValue(stages) ?? [],
            Jobs = call.Cores(jobs),
            DryRun = call.GetValue(dryRun),
            Force = call.GetValue(force),
            KeepGoing = call.GetValue(keepGoing),
            Report = call.GetValue(dryRun) ? null : view => Report.Write(view),
            Cluster = cluster.Read(call),
            Results = call.Folder(results),
            Cache = call.Folder(cache),
        };
}
