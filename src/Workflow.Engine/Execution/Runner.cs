using Workflow.Engine.Planning;
using Workflow.Engine.Storage;

namespace Workflow.Engine.Execution;

/// <summary>Runs a pipeline. A stage begins when its inputs have ended, and all stages share the workers.</summary>
public sealed class Runner
{
    private readonly Pipeline pipeline;
    private readonly RunOptions options;
    private readonly IRunObserver observer;
    private readonly CancellationToken interruption;
    private readonly Store store;
    private readonly string folder, journalId;
    private readonly Journal journal;
    private readonly ResultsFolder results;
    private readonly Dictionary<Stage, StageRun> runs = [];
    private volatile StageRun? firstFailure;

    private Runner(Pipeline pipeline, RunOptions options, IRunObserver observer, Store store, CancellationToken interruption)
    {
        (this.pipeline, this.options, this.observer, this.interruption, this.store) = (pipeline, options, observer, interruption, store);
        folder = Path.Combine(options.Results, pipeline.Name);

        // Relative, so that a study can be moved together with its cache.
        journalId = $"{Digest.Of(Path.GetRelativePath(options.Cache, folder).Replace('\\', '/'))}"[..32];
        journal = store.ReadJournal(journalId);
        results = new ResultsFolder(folder, journal.Files, store);
    }

    /// <summary>A run that meets damage in the cache starts again without what is damaged, and so computes it anew.</summary>
    public static async Task<RunReport> RunAsync(Pipeline pipeline, RunOptions options, IRunObserver observer, CancellationToken interruption)
    {
        using var store = new Store(options.Cache);
        while (true)
        {
            int damaged = store.Damaged;
            store.Load();
            RunReport report = await new Runner(pipeline, options, observer, store, interruption).RunAsync().ConfigureAwait(false);
            if (store.Damaged == damaged || report.Interrupted)
            {
                return report;
            }
        }
    }

    private async Task<RunReport> RunAsync()
    {
        using var workers = new Workers(options.Jobs);
        Stage[] selected = Selected();
        Array.ForEach(selected, stage => runs[stage] = new StageRun(stage, store, input => runs[input], interruption));

        Dictionary<Stage, Task<StageReport>> reports = [];
        foreach ((int urgency, Stage stage) in selected.Index())
        {
            reports[stage] = RunAsync(runs[stage], Task.WhenAll(stage.Inputs.Select(input => reports[input.Stage])), workers, urgency);
        }

        StageReport[] ended = await Task.WhenAll(reports.Values).ConfigureAwait(false);
        if (!options.DryRun)
        {
            CloseJournal();
        }

        return new RunReport(ended, folder, results.Removed, interruption.IsCancellationRequested);
    }

    private Stage[] Selected()
    {
        HashSet<Stage> needed = [.. pipeline.Stages.Where(IsNamed)];
        foreach (Stage stage in pipeline.Stages.Reverse().Where(needed.Contains))
        {
            needed.UnionWith(stage.Inputs.Select(input => input.Stage));
        }

        return [.. pipeline.Stages.Where(needed.Contains)];
    }

    private bool IsNamed(Stage stage) => options.Stages.Count == 0 || options.Stages.Contains(stage.Name);

    private async Task<StageReport> RunAsync(StageRun run, Task<StageReport[]> inputs, Workers workers, int urgency)
    {
        StageReport? blocker = Array.Find(await inputs.ConfigureAwait(false), input => input.Status is Status.Failed or Status.Skipped);
        List<string>? files = null;
        try
        {
            if (blocker is null)
            {
                await workers.Run(urgency, () => run.LookUp(options.Force && IsNamed(run.Stage), journal)).ConfigureAwait(false);
                await ComputeAsync(run, workers, urgency).ConfigureAwait(false);
                await workers.Run(urgency, () => files = run.IsComplete && !options.DryRun ? results.Publish(run) : null).ConfigureAwait(false);
            }
        }
        catch (OperationCanceledException)
        {
            // The stage is reported as skipped.
        }
        catch (Exception error)
        {
            run.Fail(error);
            firstFailure ??= run;
        }

        StageReport report = run.HasFailed ? run.Report(Status.Failed)
            : files is not null ? run.Report(Status.Done) with { Files = files }
            : options.DryRun && blocker is null && !interruption.IsCancellationRequested ? run.Report(run.IsComplete ? Status.Done : Status.Pending)
            : run.Report(Status.Skipped) with
            {
                Reason = interruption.IsCancellationRequested ? "interrupted" : blocker is not null ? $"input {blocker.Name} has no result" : $"stopped after {firstFailure?.Stage.Name} failed",
            };
        if (files is null && !options.DryRun)
        {
            results.Withdraw(run.Stage);
        }

        observer.Finished(report);
        return report;
    }

    /// <summary>A stage in which a point fails still finishes its other points. Unless told to keep going, no other work is begun.</summary>
    private Task ComputeAsync(StageRun run, Workers workers, int urgency)
    {
        bool MayGoOn() => !interruption.IsCancellationRequested && (options.KeepGoing || firstFailure is null || run.HasFailed);
        var started = new Lazy<bool>(() =>
        {
            observer.Started(run.Stage.Name, run.Missing, run.Reason);
            return true;
        });

        List<Batch> batches = run.Missing > 0 && !options.DryRun && MayGoOn() ? run.Arrange(options.Jobs) : [];
        return Task.WhenAll(batches.Select(batch => workers.Run(urgency, () =>
        {
            if (MayGoOn() && started.Value)
            {
                run.Compute(batch, points => observer.Advanced(run.Stage.Name, points), workers);
                firstFailure ??= run.HasFailed ? run : null;
            }
        })));
    }

    private void CloseJournal()
    {
        results.RemoveAllBut(pipeline.Stages.Where(stage => stage.Keep).SelectMany(stage => stage.Work.Outputs.Select(stage.FileNameOf)));
        bool changed = results.Changed;
        foreach (StageRun run in runs.Values)
        {
            changed |= run.WriteTo(journal);
        }

        foreach (string gone in journal.Keys.Keys.Except(pipeline.Stages.Select(stage => stage.Name)).ToList())
        {
            changed |= journal.Keys.Remove(gone);
        }

        if (changed)
        {
            store.WriteJournal(journalId, journal);
        }
    }
}
