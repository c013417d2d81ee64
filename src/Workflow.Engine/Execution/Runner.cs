using System.Diagnostics;
using Workflow.Engine.Cluster;
using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Engine.Execution;

/// <summary>Runs a pipeline. A stage begins when its inputs have ended, and all stages share the workers.</summary>
public sealed class Runner
{
    private readonly Pipeline pipeline;
    private readonly RunOptions options;
    private readonly IRunObserver observer;
    private readonly CancellationToken interruption;
    private readonly Store store;
    private readonly Journal journal;
    private readonly Outlet outlet;
    private readonly Dictionary<Stage, StageRun> runs = [];
    private readonly int damagedBefore;
    private volatile StageRun? firstFailure;
    private volatile bool storageFailed;

    private Runner(Pipeline pipeline, RunOptions options, IRunObserver observer, Store store, Journal journal, CancellationToken interruption)
    {
        this.pipeline = pipeline;
        this.options = options;
        this.observer = observer;
        this.interruption = interruption;
        this.store = store;
        this.journal = journal;
        outlet = new Outlet(pipeline, options, store, journal, runs);
        damagedBefore = store.Damaged;
        foreach (Stage stage in pipeline.Upstream(pipeline.Stages.Where(IsNamed)))
        {
            runs[stage] = new StageRun(stage, store, input => runs[input], interruption);
            if (stage.IsFollower)
            {
                runs[stage.Inputs[0].Stage].Followers.Add(runs[stage]);
            }
        }
    }

    private bool MetDamage => store.Damaged > damagedBefore;

    /// <summary>A run that meets damage in the cache starts again without what is damaged, and so computes it anew.</summary>
    public static async Task<RunReport> RunAsync(Pipeline pipeline, RunOptions options, IRunObserver observer, CancellationToken interruption)
    {
        const int MostAttempts = 100;
        var cache = new CacheFolder(options.Cache);
        string id = cache.IdOf(options.ResultsOf(pipeline.Name));
        using var store = new Store(cache, id);
        Journal journal = Journal.Read(cache.JournalOf(id));
        pipeline.Sources.Known = journal.Inputs;
        for (int attempt = 1; ; attempt++)
        {
            store.Load();
            var runner = new Runner(pipeline, options, observer, store, journal, interruption);
            StageReport[] stages = await runner.RunAsync().ConfigureAwait(false);
            RunReport report = runner.outlet.Close(stages, interruption.IsCancellationRequested);
            if (!runner.MetDamage || report.Interrupted || attempt == MostAttempts)
            {
                string[] damage = store.Damaged == 0 ? [] : [$"{Wording.Count(store.Damaged, "file")} in the cache had been damaged or moved, so the run went on without {(store.Damaged == 1 ? "it" : "them")}"];
                return report with { Notes = [.. damage, .. report.Notes] };
            }
        }
    }

    /// <summary>What the last run of a pipeline was given with <c>--set</c>.</summary>
    public static IReadOnlyList<string> LastOverrides(string pipeline, RunOptions options)
    {
        var cache = new CacheFolder(options.Cache);
        return Journal.Read(cache.JournalOf(cache.IdOf(options.ResultsOf(Pipeline.NameOf(pipeline))))).Overrides;
    }

    private async Task<StageReport[]> RunAsync()
    {
        using var workers = new Workers(options.Jobs);
        Dictionary<Stage, Task<StageReport>> reports = [];
        foreach (StageRun run in runs.Values)
        {
            reports[run.Stage] = RunAsync(run, Task.WhenAll(run.Stage.Inputs.Select(input => reports[input.Stage])), workers, urgency: reports.Count);
        }

        return await Task.WhenAll(reports.Values).ConfigureAwait(false);
    }

    private bool IsNamed(Stage stage) => options.Stages.Count == 0 || options.Stages.Contains(stage.Name);

    private async Task<StageReport> RunAsync(StageRun run, Task<StageReport[]> inputs, Workers workers, int urgency)
    {
        StageReport? blocker = Array.Find(await inputs.ConfigureAwait(false), input => input.Status is Status.Failed or Status.Skipped);
        string[]? files = null;
        try
        {
            if (blocker is null && !run.Stage.IsFollower)
            {
                await workers.Run(urgency, () => run.LookUp(stage => options.Force && IsNamed(stage), journal)).ConfigureAwait(false);
                await ComputeAsync(run, workers, urgency).ConfigureAwait(false);
            }

            if (blocker is null && run.IsComplete)
            {
                await workers.Run(urgency, () => files = outlet.Publish(run)).ConfigureAwait(false);
            }
        }
        catch (Exception error)
        {
            Note(run, error);
        }

        firstFailure ??= run.HasFailed ? run : null;
        StageReport report = run.HasFailed ? run.Report(Status.Failed)
            : files is not null ? run.Report(Status.Done) with { Files = files }
            : options.DryRun && blocker is null && !interruption.IsCancellationRequested ? run.Report(Status.Pending)
            : run.Report(Status.Skipped) with { Reason = WhySkipped(blocker) };
        if (files is null && !MetDamage)
        {
            outlet.Withdraw(run.Stage);
        }

        observer.Finished(report);
        return report;
    }

    private string WhySkipped(StageReport? blocker) =>
        interruption.IsCancellationRequested ? "interrupted"
        : blocker is not null ? $"input {blocker.Name} has no result"
        : firstFailure is not null ? $"stopped after {firstFailure.Stage.Name} failed"
        : "the cache is damaged";

    /// <summary>After an interruption or damage, a stage is only skipped.</summary>
    private void Note(StageRun run, Exception error)
    {
        if (error is not (OperationCanceledException or DamagedCacheException))
        {
            run.Fail(error);
            storageFailed |= error is StorageException;
        }
    }

    /// <summary>A stage in which a point fails still finishes its other points. Unless told to keep going, no other work is begun.</summary>
    private Task ComputeAsync(StageRun run, Workers workers, int urgency)
    {
        bool MayGoOn() => !interruption.IsCancellationRequested && !storageFailed && (options.KeepGoing || firstFailure is null || run.HasFailed);
        if (run.Jobs.Count == 0 || options.DryRun || !MayGoOn())
        {
            return Task.CompletedTask;
        }

        store.Use(run.Keys.Concat(run.Jobs.SelectMany(job => job.Family.Skip(1)).Select(job => job.Recipe.Key)));
        var started = new Lazy<bool>(() =>
        {
            observer.Started(run.Stage.Name, run.Jobs.Count, run.Reason);
            return true;
        });

        (List<Batch> batches, Job[] real) = run.SortJobs();
        bool remote = real.Length > 0 && options.Cluster is not null && SlurmExecutor.Takes(run.Stage) && started.Value;
        batches.AddRange(real.Length == 0 || remote ? [] : run.Stage.Work.Batches(real, options.Jobs));
        Task local = workers.RunAll(urgency, batches, batch =>
        {
            if (MayGoOn() && started.Value)
            {
                Compute(run, batch, workers);
            }
        });
        return remote ? Task.WhenAll(local, Task.Run(() => DispatchOf(run).RunAsync(real, MayGoOn, interruption))) : local;
    }

    private Dispatch DispatchOf(StageRun run) => new(
        options.Cluster!,
        pipeline,
        run,
        store,
        ended: jobs =>
        {
            observer.Advanced(run.Stage.Name, jobs.Length);
            Collect(run, jobs, TimeSpan.Zero);
        },
        say: text => observer.Said(run.Stage.Name, text));

    private void Compute(StageRun run, Batch batch, Workers workers)
    {
        long start = Stopwatch.GetTimestamp();
        double told = 0;
        void Tell(double share)
        {
            observer.Advanced(run.Stage.Name, (share - told) * batch.Jobs.Count);
            told = share;
        }

        workers.Compute(batch, Tell);
        Tell(1);
        Collect(run, batch.Jobs, Stopwatch.GetElapsedTime(start));
    }

    private void Collect(StageRun run, IReadOnlyList<Job> jobs, TimeSpan work)
    {
        run.Collect(jobs, work);
        foreach (Job job in jobs.SelectMany(job => job.Family).Where(job => job.Mishap is not null))
        {
            Note(runs[job.Stage], job.Mishap!);
        }

        firstFailure ??= run.HasFailed ? run : null;
    }
}
