using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Storage;

namespace Workflow.Engine.Scheduling;

/// <summary>
/// Takes each stage from its look-up in the cache to its files. A stage begins when its inputs have ended, and all
/// stages share the workers.
/// </summary>
/// <param name="remote">Gets the stages that it accepts. The others are computed here.</param>
/// <param name="publisher">Null to leave the results as they are.</param>
internal sealed class Scheduler(
    RunContext context,
    IReadOnlyDictionary<Stage, StageRun> runs,
    WorkerPool workers,
    IExecutor? remote,
    IStagePublisher? publisher
)
{
    private readonly LocalExecutor local = new(workers);
    private readonly int damagedBefore = context.Store.Damaged;
    private volatile StageRun? firstFailure;
    private volatile bool storageFailed;

    private bool IsInterrupted => context.Interruption.IsCancellationRequested;

    public Task<StageReport[]> RunAsync()
    {
        Dictionary<Stage, Task<StageReport>> reports = [];
        foreach (StageRun run in runs.Values)
        {
            Task<StageReport[]> inputs = Task.WhenAll(run.Stage.Inputs.Select(input => reports[input.Stage]));
            reports[run.Stage] = RunStageAsync(run, inputs, priority: reports.Count);
        }

        return Task.WhenAll(reports.Values);
    }

    private async Task<StageReport> RunStageAsync(StageRun run, Task<StageReport[]> inputs, int priority)
    {
        StageReport[] inputReports = await inputs.ConfigureAwait(false);
        StageReport? blocker = Array.Find(inputReports, input => input.Status is Status.Failed or Status.Skipped);
        string[]? files = null;
        try
        {
            if (blocker is null)
            {
                files = await CompleteAsync(run, priority).ConfigureAwait(false);
            }
        }
        catch (Exception error)
        {
            NoteError(run, error);
        }

        NoteIfFailed(run);
        StageReport report = ReportOf(run, files, blocker);

        // After damage the run starts again, and may yet find these files current.
        bool metDamage = context.Store.Damaged > damagedBefore;
        if (files is null && !metDamage)
        {
            publisher?.Withdraw(run.Stage);
        }

        context.Observer.Finished(report);
        return report;
    }

    /// <summary>Gives the stage's files, or null if some point has no result.</summary>
    private async Task<string[]?> CompleteAsync(StageRun run, int priority)
    {
        // A follower has been looked up and computed together with the stage that it follows.
        if (!run.Stage.IsFollower)
        {
            await workers.Run(priority, run.LookUp).ConfigureAwait(false);
            await ComputeAsync(run, priority).ConfigureAwait(false);
        }

        string[]? files = null;
        if (run.IsComplete)
        {
            await workers.Run(priority, () => files = publisher?.Publish(run) ?? []).ConfigureAwait(false);
        }

        return files;
    }

    private Task ComputeAsync(StageRun run, int priority)
    {
        if (run.Jobs.Count == 0 || context.Options.DryRun || !MayGoOn(run))
        {
            return Task.CompletedTask;
        }

        IEnumerable<Job> followers = run.Jobs.SelectMany(job => job.WithFollowers.Skip(1));
        context.Store.Protect(run.Keys.Concat(followers.Select(job => job.Recipe.Key)));

        var progress = new StageProgress(this, context, run, priority);
        ILookup<bool, Job> byMissingInput = run.Jobs.ToLookup(run.HasMissingInput);
        Job[] toCompute = [.. byMissingInput[false]];
        IExecutor executor = remote is not null && remote.Accepts(run.Stage) ? remote : local;
        Task computed = toCompute.Length == 0 ? Task.CompletedTask : executor.RunAsync(toCompute, progress);

        // What follows from a missing value is missing too, which needs no cluster.
        List<Batch> missing = [.. byMissingInput[true].Select(job => new Batch([job], _ => job.KeepAsMissing(null)))];
        return Task.WhenAll(local.RunAsync(missing, progress), computed);
    }

    /// <summary>
    /// A stage in which a point fails still finishes its other points. Unless told to keep going, no other work is
    /// begun.
    /// </summary>
    private bool MayGoOn(StageRun run)
    {
        bool isStoppedByFailure = firstFailure is not null && !run.HasFailed && !context.Options.KeepGoing;
        return !IsInterrupted && !storageFailed && !isStoppedByFailure;
    }

    private void Collect(StageRun run, IReadOnlyList<Job> jobs, TimeSpan work)
    {
        run.Collect(jobs, work);
        foreach (Job job in jobs.SelectMany(job => job.WithFollowers))
        {
            if (job.ExternalFault is { } fault)
            {
                NoteError(runs[job.Stage], fault);
            }
        }

        NoteIfFailed(run);
    }

    /// <summary>After an interruption or damage, a stage is only skipped.</summary>
    private void NoteError(StageRun run, Exception error)
    {
        if (error is OperationCanceledException or DamagedCacheException)
        {
            return;
        }

        run.Fail(error);
        if (error is StorageException)
        {
            storageFailed = true;
        }
    }

    private void NoteIfFailed(StageRun run)
    {
        if (run.HasFailed)
        {
            firstFailure ??= run;
        }
    }

    private StageReport ReportOf(StageRun run, string[]? files, StageReport? blocker)
    {
        if (run.HasFailed)
        {
            return run.Report(Status.Failed);
        }

        if (files is not null)
        {
            return run.Report(Status.Done) with { Files = files };
        }

        if (context.Options.DryRun && blocker is null && !IsInterrupted)
        {
            return run.Report(Status.Pending);
        }

        return run.Report(Status.Skipped) with
        {
            Reason = WhySkipped(blocker),
        };
    }

    private string WhySkipped(StageReport? blocker)
    {
        if (IsInterrupted)
        {
            return "interrupted";
        }

        if (blocker is not null)
        {
            return $"input {blocker.Name} has no result";
        }

        return firstFailure is not null ? $"stopped after {firstFailure.Stage.Name} failed" : "the cache is damaged";
    }

    private sealed class StageProgress(Scheduler scheduler, RunContext context, StageRun run, int priority)
        : IStageProgress
    {
        private readonly Lock announcing = new();
        private bool hasStarted;

        public RunContext Context => context;

        public StageRun Run => run;

        public int Priority => priority;

        public bool MayGoOn => scheduler.MayGoOn(run);

        public void AnnounceStart()
        {
            lock (announcing)
            {
                if (!hasStarted)
                {
                    context.Observer.Started(run.Stage.Name, run.Jobs.Count, run.Reason);
                    hasStarted = true;
                }
            }
        }

        public void Advance(double points) => context.Observer.Advanced(run.Stage.Name, points);

        public void Say(string text) => context.Observer.Said(run.Stage.Name, text);

        public void Collect(IReadOnlyList<Job> jobs, TimeSpan work) => scheduler.Collect(run, jobs, work);
    }
}
