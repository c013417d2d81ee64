using Workflow.Engine.Execution;
using Workflow.Engine.Storage;

namespace Workflow.Engine.Cluster;

/// <summary>The jobs that one task is to compute.</summary>
/// <param name="Attempt">From 1.</param>
internal sealed record ArrayTask(Job[] Jobs, int Attempt);

/// <summary>How a task ended.</summary>
/// <param name="Unfinished">The jobs that have neither a result nor a failure of their own.</param>
/// <param name="Explanation">What became of the task, for a message.</param>
/// <param name="CannotStart">Whether it would have waited for ever, as would another like it.</param>
internal sealed record TaskEnd(ArrayTask Task, Job[] Unfinished, string Explanation, bool CannotStart);

/// <summary>
/// Follows the tasks of one array to their ends. Whether a task succeeded is told by our own records, and squeue is
/// asked only whether it still lives. One look at the queue proves nothing: it may miss a task, or catch one just
/// before it is requeued.
/// </summary>
internal sealed class JobArray(Submission submission, Dictionary<int, ArrayTask> tasks, Store store, TimeSpan latency)
{
    private const int MissesToBeSure = 3;

    private readonly Dictionary<int, Sighting> sightings = tasks.Keys.ToDictionary(
        index => index,
        _ => new Sighting(submission.Created)
    );
    private readonly List<int> failedTasks = [];

    public Submission Submission => submission;

    /// <summary>Null until sbatch or squeue has told it.</summary>
    public string? JobId { get; private set; }

    /// <summary>What sbatch said in place of an id.</summary>
    public string SbatchError { get; private set; } = "";

    /// <summary>Whether it also holds tasks that this stage has no use for, and so must stay as it is.</summary>
    public bool IsShared { get; init; }

    public int Unfinished => tasks.Count;

    /// <summary>Why its tasks wait, where that is more than the usual queue.</summary>
    public IEnumerable<string> UnusualReasons =>
        sightings
            .Values.Select(seen => seen.Wait?.Reason)
            .OfType<PendingReason>()
            .Where(reason => !reason.IsOrdinary)
            .Select(reason => reason.Code)
            .Distinct();

    public async Task<SbatchAnswer> SubmitAsync(Profile profile, CancellationToken cancellation)
    {
        // Should the answer be lost, the array is looked for where it was sent.
        if (profile.Clusters is { } clusters)
        {
            submission.Cluster = clusters;
        }

        // In the name of a log, % begins a pattern: %a is the index of the task.
        string logFolder = submission.Folder.Replace("%", "%%", StringComparison.Ordinal);
        string[] arguments =
        [
            // Many sites set SBATCH_EXPORT=NONE, with which a command would find other programs on its PATH.
            "--export=ALL",
            .. profile.Arguments,
            $"--job-name={submission.JobName}",
            $"--array=0-{tasks.Count - 1}",
            $"--chdir={submission.Folder}",
            $"--output={logFolder}/%a.log",
            $"--error={logFolder}/%a.log",
            "--open-mode=append",
            "--ntasks=1",
            submission.Script,
        ];
        SbatchAnswer answer = await Slurm.SubmitAsync(arguments, cancellation).ConfigureAwait(false);

        JobId = answer.JobId;
        SbatchError = answer.Error;
        if (answer.Cluster is not null)
        {
            submission.Cluster = answer.Cluster;
        }

        return answer;
    }

    /// <summary>Takes in what squeue shows.</summary>
    public void Update(IEnumerable<QueuedTask> queue)
    {
        // Of the two lines that a requeued task may have, the living one counts.
        ILookup<int, QueuedTask> ours = queue
            .Where(task => task.Name == submission.JobName)
            .OrderBy(task => task.HasEnded)
            .ToLookup(task => task.Index);
        JobId ??= ours.FirstOrDefault()?.First().JobId;
        foreach ((int index, Sighting before) in sightings.ToList())
        {
            QueuedTask? seen = ours[index].FirstOrDefault();
            sightings[index] = seen is { HasEnded: false }
                ? new Sighting(DateTime.UtcNow) { Wait = WaitOf(seen, before.Wait) }
                : before with
                {
                    Misses = before.Misses + 1,
                    State = seen?.State ?? before.State,
                    Wait = null,
                };
        }
    }

    /// <summary>Takes out the tasks that have ended, and gives their jobs what results there are.</summary>
    /// <param name="all">Whether to give up on those that have not.</param>
    public List<TaskEnd> Reap(bool all = false)
    {
        HashSet<int> done = submission.Done();
        int[] candidates =
        [
            .. tasks.Keys.Where(index => all || done.Contains(index) || sightings[index].Misses > 0 || IsStuck(index)),
        ];
        if (candidates.Length > 0)
        {
            LoadResults(candidates);
        }

        List<TaskEnd> ends = [];
        foreach (int index in candidates)
        {
            Dictionary<Digest, string>? failures = done.Contains(index) ? submission.ReadFailures(index) : null;
            foreach (Job job in tasks[index].Jobs)
            {
                TakeResult(job, failures);
            }

            Job[] unfinished = [.. tasks[index].Jobs.Where(job => !HasEnded(job, failures))];
            if (unfinished.Length > 0 && !all && !IsOver(index) && !IsStuck(index))
            {
                continue;
            }

            ends.Add(
                new TaskEnd(tasks[index], unfinished, unfinished.Length == 0 ? "" : Explain(index), IsStuck(index))
            );
            if (unfinished.Length > 0 && !all)
            {
                failedTasks.Add(index);
            }

            tasks.Remove(index);
            sightings.Remove(index);
        }

        return ends;
    }

    /// <summary>
    /// Leaves no job of ours in the queue, and keeps only the logs that were reported. False if scancel failed.
    /// </summary>
    public async Task<bool> CloseAsync(bool abandoned, TimeSpan timeout)
    {
        bool isGone = true;
        if (submission.IsOurs && !IsShared)
        {
            if (abandoned || failedTasks.Count > 0)
            {
                isGone = await Slurm.CancelAsync(submission.JobName, submission.Cluster, timeout).ConfigureAwait(false);
            }

            if (isGone)
            {
                submission.Close(failedTasks);
            }
        }

        submission.Dispose();
        return isGone;
    }

    /// <summary>Whether a job has failed, or it has a result and all its followers have ended.</summary>
    private static bool HasEnded(Job job, Dictionary<Digest, string>? failures)
    {
        if (failures?.ContainsKey(job.Recipe.Key) == true)
        {
            return true;
        }

        return job.Result is not null && job.Followers.All(follower => HasEnded(follower, failures));
    }

    private static Wait? WaitOf(QueuedTask seen, Wait? before)
    {
        if (seen.State is not ("PENDING" or "REQUEUE_HOLD" or "SPECIAL_EXIT"))
        {
            return null;
        }

        return before?.Reason.Code == seen.Reason
            ? before with
            {
                Sightings = before.Sightings + 1,
            }
            : new Wait(new PendingReason(seen.Reason), DateTime.UtcNow, Sightings: 1);
    }

    private bool IsStuck(int index) =>
        sightings[index].Wait is { Reason.Remedy: not null, Sightings: >= MissesToBeSure } wait
        && DateTime.UtcNow - wait.Since >= wait.Reason.Grace;

    private void LoadResults(int[] indices)
    {
        // Once a task is given up, its results may lie anywhere: gc moves them.
        bool anywhere = indices.Any(IsOver);
        HashSet<string> prefixes = [.. indices.Select(submission.PackPrefix)];
        store.Load(pack => anywhere || prefixes.Contains(pack[..(pack.LastIndexOf('-') + 1)]));
    }

    /// <summary>Gives a job and its followers the result or the failure that their task has left, if any.</summary>
    private void TakeResult(Job job, Dictionary<Digest, string>? failures)
    {
        if (failures?.GetValueOrDefault(job.Recipe.Key) is { } why)
        {
            job.Fail(why);
            return;
        }

        job.Result ??= store.Find(job.Recipe.Key);
        foreach (Job follower in job.Followers)
        {
            TakeResult(follower, failures);
        }
    }

    /// <summary>A task that is known to have failed has no late files worth waiting for.</summary>
    private bool IsOver(int index)
    {
        Sighting last = sightings[index];
        bool hasFailed = last.State is not (null or "COMPLETED");
        return last.Misses >= MissesToBeSure && (hasFailed || DateTime.UtcNow - last.Alive > latency);
    }

    private string Explain(int index)
    {
        if (IsStuck(index))
        {
            PendingReason reason = sightings[index].Wait!.Reason;
            return $"job {JobId}_{index} cannot start ({reason.Code}). {reason.Remedy}";
        }

        if (JobId is null && !File.Exists(submission.LogOf(index)))
        {
            string cause = SbatchError.Length == 0 ? "" : $" ({SbatchError})";
            return $"the job array {submission.JobName} never appeared in the queue{cause}";
        }

        string ending = sightings[index].State switch
        {
            null or "COMPLETED" => "ended without its results",
            "TIMEOUT" => "timed out (raise 'time', or lower 'job_length')",
            "OUT_OF_MEMORY" => "ran out of memory (raise 'memory')",
            "CANCELLED" => "was cancelled",
            "FAILED" => "failed",
            var state => $"ended as {state}",
        };
        return $"job {JobId ?? submission.JobName}_{index} {ending}. {submission.DescribeLog(index)}";
    }

    /// <param name="Alive">When it was last known to live.</param>
    /// <param name="Misses">The queries since then that did not show it alive.</param>
    /// <param name="State">How it ended, if that was seen.</param>
    private sealed record Sighting(DateTime Alive, int Misses = 0, string? State = null)
    {
        public Wait? Wait { get; init; }
    }

    /// <param name="Sightings">The queries in a row that gave this reason.</param>
    private sealed record Wait(PendingReason Reason, DateTime Since, int Sightings);
}
