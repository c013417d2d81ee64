using Workflow.Engine.Planning;
using Workflow.Engine.Results;
using Workflow.Engine.Scheduling;
using Workflow.Engine.Storage;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Engine.Execution;

/// <summary>Runs a pipeline: opens the cache, has the stages computed, and writes the results.</summary>
public sealed class Runner
{
    /// <summary>Each attempt finds at least one more damaged file.</summary>
    private const int MostAttempts = 100;

    private readonly Pipeline pipeline;
    private readonly RunOptions options;
    private readonly IRunObserver observer;
    private readonly Store store;
    private readonly Journal journal;

    private Runner(Pipeline pipeline, RunOptions options, IRunObserver observer, Store store, Journal journal)
    {
        this.pipeline = pipeline;
        this.options = options;
        this.observer = observer;
        this.store = store;
        this.journal = journal;
    }

    /// <summary>
    /// A run that meets damage in the cache starts again without what is damaged, and so computes it anew.
    /// </summary>
    public static async Task<RunReport> RunAsync(
        Pipeline pipeline,
        RunOptions options,
        IRunObserver observer,
        CancellationToken interruption
    )
    {
        var cache = new CacheFolder(options.Cache);
        string id = cache.IdOf(options.ResultsOf(pipeline.Name));
        using var store = new Store(cache, id);
        Journal journal = Journal.Read(cache.JournalOf(id));
        ResultsOwner.Require(journal, pipeline, cache, options.ResultsOf(pipeline.Name));
        pipeline.Sources.Known = journal.Inputs;

        var runner = new Runner(pipeline, options, observer, store, journal);
        for (int attempt = 1; ; attempt++)
        {
            int damagedBefore = store.Damaged;
            RunReport report = await runner.AttemptAsync(interruption).ConfigureAwait(false);
            if (store.Damaged == damagedBefore || report.Interrupted || attempt == MostAttempts)
            {
                return WithDamageNote(report, store.Damaged);
            }
        }
    }

    /// <summary>Computes into the cache alone, and lets the tables be read while it is open.</summary>
    internal static async Task<T> ComputeAsync<T>(
        Pipeline pipeline,
        RunOptions options,
        IRunObserver observer,
        Func<RunView, T> read,
        CancellationToken interruption
    )
    {
        var cache = new CacheFolder(options.Cache);
        string results = options.ResultsOf(pipeline.Name);
        using var store = new Store(cache, cache.IdOf(Path.Combine(results, "(audit)")));
        Journal journal = Journal.Read(cache.JournalOf(cache.IdOf(results)));
        pipeline.Sources.Known = journal.Inputs;
        for (int attempt = 1; ; attempt++)
        {
            int damagedBefore = store.Damaged;
            store.Load();
            var context = new RunContext(pipeline, options, observer, store, journal, interruption);
            Dictionary<Stage, StageRun> runs = StageRun.ForEachStage(context);
            using var workers = new WorkerPool(options.Jobs);
            StageReport[] stages = await new Scheduler(context, runs, workers, remote: options.Cluster, publisher: null)
                .RunAsync()
                .ConfigureAwait(false);
            interruption.ThrowIfCancellationRequested();
            if (store.Damaged == damagedBefore || attempt == MostAttempts)
            {
                store.HandOver();
                return read(
                    new RunView(pipeline, runs.Keys.Zip(stages).ToDictionary(), results, (stage, output) =>
                        runs[stage].Read(output)
                    )
                );
            }
        }
    }

    /// <summary>What the last run of a pipeline was given with <c>--set</c>.</summary>
    public static IReadOnlyList<string> LastOverrides(string pipeline, RunOptions options)
    {
        var cache = new CacheFolder(options.Cache);
        string id = cache.IdOf(options.ResultsOf(Pipeline.NameOf(pipeline)));
        return Journal.Read(cache.JournalOf(id)).Overrides;
    }

    private static RunReport WithDamageNote(RunReport report, int damaged)
    {
        if (damaged == 0)
        {
            return report;
        }

        string pronoun = damaged == 1 ? "it" : "them";
        string note =
            $"{Wording.Count(damaged, "file")} in the cache had been damaged or moved, "
            + $"so the run went on without {pronoun}";
        return report with { Notes = [note, .. report.Notes] };
    }

    private async Task<RunReport> AttemptAsync(CancellationToken interruption)
    {
        store.Load();
        var context = new RunContext(pipeline, options, observer, store, journal, interruption);
        Dictionary<Stage, StageRun> runs = StageRun.ForEachStage(context);
        var publisher = new ResultsPublisher(pipeline, options, store, journal, runs);
        using var workers = new WorkerPool(options.Jobs);
        var scheduler = new Scheduler(context, runs, workers, remote: options.Cluster, publisher);
        StageReport[] stages = await scheduler.RunAsync().ConfigureAwait(false);
        return publisher.Close(stages, interruption.IsCancellationRequested);
    }
}
