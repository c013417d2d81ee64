using System.Diagnostics;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Scheduling;
using Workflow.Engine.Storage;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Engine.Cluster;

/// <summary>
/// One stage's points on the cluster: picks up those that are there already, submits the rest, and tries again what is
/// lost.
/// </summary>
internal sealed class SlurmDispatcher(SlurmExecutor executor, IStageProgress progress)
{
    /// <summary>The pause between two queries is this share of the time since the last submission.</summary>
    private const int PausesPerAge = 20;

    private static readonly TimeSpan ShortestPause = TimeSpan.FromSeconds(0.5);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(30);

    /// <summary>For so long squeue may be silent. A controller can take that long to restart.</summary>
    private static readonly TimeSpan LongestSilence = TimeSpan.FromMinutes(30);

    /// <summary>Ctrl-C must end the run within two seconds.</summary>
    private static readonly TimeSpan CancelTimeout = TimeSpan.FromSeconds(1.2);

    private readonly Store store = progress.Context.Store;
    private readonly CancellationToken cancellation = progress.Context.Interruption;
    private readonly List<ArrayTask> waiting = [];
    private readonly List<JobArray> arrays = [];
    private long lastSubmission = Stopwatch.GetTimestamp();
    private long? silentSince;
    private readonly HashSet<string> said = [];

    /// <summary>
    /// How many jobs the site may still take at once. It is halved at a refusal, and doubled when an array is accepted.
    /// </summary>
    private int room = int.MaxValue;

    private int refusalsWithoutJobs;

    public async Task RunAsync(Job[] jobs)
    {
        try
        {
            // A forced point must not be taken for done by its old record.
            foreach (Job job in jobs.SelectMany(job => job.WithFollowers))
            {
                store.Forget(job.Recipe.Key);
            }

            Enqueue(PickUp(jobs), attempt: 1);
            while ((waiting.Count > 0 && progress.MayGoOn) || arrays.Count > 0)
            {
                await SubmitWaitingAsync().ConfigureAwait(false);
                await PauseAndQueryAsync().ConfigureAwait(false);
                await ReapAsync().ConfigureAwait(false);
            }
        }
        catch (OperationCanceledException)
        {
            await Task.WhenAll(arrays.Select(array => CloseAsync(array, abandoned: true))).ConfigureAwait(false);
            foreach (TaskEnd end in arrays.SelectMany(array => array.Reap(all: true)))
            {
                Collect(end.Task.Jobs);
            }

            throw;
        }
        finally
        {
            foreach (JobArray array in arrays)
            {
                array.Submission.Dispose();
            }
        }
    }

    private void Enqueue(Job[] jobs, int attempt)
    {
        foreach (Job[] task in executor.Divide(jobs))
        {
            waiting.Add(new ArrayTask(task, attempt));
        }
    }

    private void Collect(Job[] jobs)
    {
        progress.Advance(jobs.Length);
        progress.Collect(jobs, TimeSpan.Zero);
    }

    /// <summary>Watches the tasks of earlier runs that hold any of these jobs, and gives the other jobs.</summary>
    private Job[] PickUp(Job[] jobs)
    {
        var pickUp = new PickUp(jobs, store, executor.Profile);
        foreach (Submission submission in Submission.Open(store.Folder).Reverse())
        {
            if (pickUp.Claim(submission) is { } array)
            {
                arrays.Add(array);
                progress.Say($"picked up {Wording.Count(array.Unfinished, "job")} of {submission.JobName}");
            }
        }

        return pickUp.Unclaimed();
    }

    /// <summary>Submits arrays for as long as tasks wait and the queue has room for a whole array.</summary>
    private async Task SubmitWaitingAsync()
    {
        int mostQueued = executor.Profile[Profile.MaxJobs];
        while (waiting.Count > 0 && progress.MayGoOn)
        {
            // With half the limit in each, one array can run while the next waits.
            int largestArray = await executor
                .Slurm.ArraySizeAsync(executor.Profile.Clusters, cancellation)
                .ConfigureAwait(false);
            int size = new[] { waiting.Count, (mostQueued + 1) / 2, largestArray, room }.Min();
            if (size + arrays.Sum(array => array.Unfinished) > mostQueued)
            {
                return;
            }

            bool isTaken = await SubmitAsync(size).ConfigureAwait(false);
            if (isTaken)
            {
                lastSubmission = Stopwatch.GetTimestamp();
                room = (int)Math.Min(2L * room, int.MaxValue);
            }
            else if (size > 1)
            {
                room = size / 2;
            }
            else
            {
                return;
            }
        }
    }

    /// <summary>False if the user has as many jobs in the queue as the site allows.</summary>
    private async Task<bool> SubmitAsync(int size)
    {
        if (store.Folder.Jobs.Contains('\\', StringComparison.Ordinal))
        {
            throw new StageException(
                "Slurm cannot write logs under a path with a backslash. Name another folder with --cache"
            );
        }

        ArrayTask[] tasks = [.. waiting.Take(size)];
        Submission submission = Prepare(tasks);
        var array = new JobArray(submission, tasks.Index().ToDictionary(), store, executor.Profile.FileLatency);
        arrays.Add(array);
        SbatchAnswer answer;
        try
        {
            answer = await array.SubmitAsync(executor.Profile, cancellation).ConfigureAwait(false);
        }
        catch (StageException)
        {
            submission.Close([]);
            throw;
        }

        if (answer.IsRefusal || answer.MayBeSubmitLimit)
        {
            arrays.Remove(array);
            submission.Close([]);
            WaitOrFail(answer, size);
            return false;
        }

        waiting.RemoveRange(0, size);
        refusalsWithoutJobs = 0;

        int points = tasks.Sum(task => task.Jobs.Length);
        progress.Say(
            array.JobId is null
                ? $"sbatch gave no id ({array.SbatchError}). It may have accepted the jobs, "
                    + "so they are looked for in the queue"
                : $"submitted {Wording.Count(points, "point")} as {Wording.Count(size, "job")}, array {array.JobId}"
        );
        return true;
    }

    /// <summary>
    /// A refusal that names no limit is for the number of jobs only if the user has some in the queue.
    /// </summary>
    private void WaitOrFail(SbatchAnswer refusal, int size)
    {
        const int RefusalsToBeSure = 3;
        if (size == 1 && !refusal.NamesSubmitLimit)
        {
            refusalsWithoutJobs = executor.Slurm.UserHasJobs ? 0 : refusalsWithoutJobs + 1;
        }

        if (!refusal.MayBeSubmitLimit || refusalsWithoutJobs == RefusalsToBeSure)
        {
            throw new StageException($"{refusal.Error}. Check the partition, account, time, memory and cpus");
        }

        SayOnce($"the site's limit on submitted jobs is reached ({refusal.Error}). The rest follow as jobs end");
    }

    private void SayOnce(string text)
    {
        if (said.Add(text))
        {
            progress.Say(text);
        }
    }

    private Submission Prepare(ArrayTask[] tasks)
    {
        PointRequest[][] requests = [.. tasks.Select(task => Array.ConvertAll(task.Jobs, RequestFor))];
        IEnumerable<Stage> stages = tasks
            .SelectMany(task => task.Jobs)
            .SelectMany(job => job.WithFollowers)
            .Select(job => job.Stage);
        return Submission.Create(
            store,
            PipelineSnapshot.Of(progress.Context.Pipeline, stages),
            requests,
            executor.Command
        );
    }

    /// <summary>Its inputs are checked here, since a node could not compute a damaged one again.</summary>
    private PointRequest RequestFor(Job job)
    {
        StoredFile[] files = [.. job.Stage.Inputs.Select(input => progress.Run.FileOf(input, job)!)];
        foreach (StoredFile file in files)
        {
            store.Open(file.Blob).Dispose();
        }

        return PointRequest.Of(job, files);
    }

    /// <summary>Short jobs are noticed soon, and long ones do not burden the controller.</summary>
    private async Task PauseAndQueryAsync()
    {
        long notBefore = Stopwatch.GetTimestamp();
        long pause = Stopwatch.GetElapsedTime(lastSubmission).Ticks / PausesPerAge;
        pause = Math.Clamp(pause, ShortestPause.Ticks, LongestPause.Ticks);
        await Task.Delay(TimeSpan.FromTicks(pause), cancellation).ConfigureAwait(false);

        // A query blocks, so it gets a thread of its own.
        Task query = Task.Factory.StartNew(
            () => Query(notBefore),
            cancellation,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        await query.ConfigureAwait(false);
    }

    private void Query(long notBefore)
    {
        if (arrays.Count == 0)
        {
            executor.Slurm.Query(executor.Profile.Clusters, notBefore, cancellation);
        }

        foreach (JobArray array in arrays)
        {
            List<QueuedTask>? queue = executor.Slurm.Query(array.Submission.Cluster, notBefore, cancellation);
            if (queue is not null)
            {
                array.Update(queue);
                foreach (string reason in array.UnusualReasons)
                {
                    SayOnce($"jobs are pending, for the reason {reason}");
                }

                silentSince = null;
            }
            else if (silentSince is null)
            {
                silentSince = Stopwatch.GetTimestamp();
                progress.Say($"squeue does not answer ({executor.Slurm.LastError}). The jobs count as alive meanwhile");
            }
            else if (Stopwatch.GetElapsedTime(silentSince.Value) > LongestSilence)
            {
                throw new StageException(
                    $"squeue has not answered for {LongestSilence.TotalMinutes} minutes "
                        + $"({executor.Slurm.LastError}). The jobs are left as they are: run again to pick them up"
                );
            }
        }
    }

    private async Task ReapAsync()
    {
        foreach (TaskEnd end in arrays.SelectMany(array => array.Reap()))
        {
            if (end.Unfinished.Length > 0 && !end.CannotStart && end.Task.Attempt <= executor.Profile[Profile.Retries])
            {
                Retry(end);
            }
            else
            {
                Conclude(end);
            }
        }

        IEnumerable<JobArray> ended = arrays.Where(array => array.Unfinished == 0);
        await Task.WhenAll(ended.Select(array => CloseAsync(array, abandoned: false))).ConfigureAwait(false);
        arrays.RemoveAll(array => array.Unfinished == 0);
    }

    private void Retry(TaskEnd end)
    {
        progress.Say($"{Wording.Count(end.Unfinished.Length, "point")} will be sent again, since {end.Explanation}");
        Enqueue(end.Unfinished, end.Task.Attempt + 1);
        Collect([.. end.Task.Jobs.Except(end.Unfinished)]);
    }

    private void Conclude(TaskEnd end)
    {
        foreach (Job job in end.Unfinished)
        {
            // The followers of a job without a result are only skipped.
            IEnumerable<Job> lost = job.Result is null
                ? [job]
                : job.WithFollowers.Where(member => member.Result is null);
            foreach (Job member in lost)
            {
                string attempts = end.CannotStart ? "" : $"after {Wording.Count(end.Task.Attempt, "attempt")}, ";
                member.Fail(attempts + end.Explanation);
            }
        }

        Collect(end.Task.Jobs);
    }

    private async Task CloseAsync(JobArray array, bool abandoned)
    {
        bool isGone = await array.CloseAsync(abandoned, abandoned ? CancelTimeout : LongestPause).ConfigureAwait(false);
        if (abandoned && !isGone)
        {
            progress.Say(
                "scancel did not answer. The next run picks the jobs up, or cancel them with: "
                    + $"scancel --name={array.Submission.JobName}"
            );
        }
    }
}
