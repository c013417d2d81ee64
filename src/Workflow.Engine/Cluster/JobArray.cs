using Workflow.Engine.Execution;
using Workflow.Engine.Storage;

namespace Workflow.Engine.Cluster;

/// <summary>The jobs that one task is to compute.</summary>
/// <param name="Attempt">From 1.</param>
internal sealed record Assignment(Job[] Jobs, int Attempt);

/// <summary>How a task ended.</summary>
/// <param name="Left">The jobs that have neither a result nor a failure of their own.</param>
/// <param name="Fate">What became of the task, for a message.</param>
internal sealed record TaskEnd(Assignment Assignment, Job[] Left, string Fate);

/// <summary>
/// Follows the tasks of one array to their ends. Whether a task succeeded is told by our own records, and squeue is asked only
/// whether it still lives. One look at the queue proves nothing: it may miss a task, or catch one just before it is requeued.
/// </summary>
internal sealed class JobArray(Submission submission, Dictionary<int, Assignment> tasks, Store store, TimeSpan latency)
{
    private const int LooksToBeSure = 3;

    private readonly Dictionary<int, Sighting> sightings = tasks.Keys.ToDictionary(index => index, _ => new Sighting(submission.Made));
    private readonly List<int> mishaps = [];

    public Submission Submission => submission;

    /// <summary>Null until sbatch or squeue has told it.</summary>
    public string? JobId { get; set; }

    /// <summary>What sbatch said in place of an id.</summary>
    public string Complaint { get; set; } = "";

    /// <summary>Whether it also holds tasks that this stage has no use for, and so must stay as it is.</summary>
    public bool IsShared { get; init; }

    public int Unfinished => tasks.Count;

    public void See(IEnumerable<QueuedTask> queue)
    {
        // Of the two lines that a requeued task may have, the living one counts.
        ILookup<int, QueuedTask> ours = queue.Where(task => task.Name == submission.JobName).OrderBy(task => task.HasEnded).ToLookup(task => task.Index);
        JobId ??= ours.FirstOrDefault()?.First().JobId;
        foreach ((int index, Sighting before) in sightings.ToList())
        {
            sightings[index] = ours[index].FirstOrDefault() is { HasEnded: false }
                ? new Sighting(DateTime.UtcNow)
                : before with { Misses = before.Misses + 1, State = ours[index].FirstOrDefault()?.State ?? before.State };
        }
    }

    /// <summary>Takes out the tasks that have ended, and gives their jobs what results there are.</summary>
    /// <param name="all">Whether to give up on those that have not.</param>
    public List<TaskEnd> Reap(bool all = false)
    {
        HashSet<int> done = submission.Done();
        int[] candidates = [.. tasks.Keys.Where(index => all || done.Contains(index) || sightings[index].Misses > 0)];
        HashSet<string> prefixes = [.. candidates.Select(submission.PackPrefix)];
        if (candidates.Length > 0)
        {
            // Once a task is given up, its results may lie anywhere: gc moves them.
            bool anywhere = candidates.Any(IsOver);
            store.Load(pack => anywhere || prefixes.Contains(pack[..(pack.LastIndexOf('-') + 1)]));
        }

        List<TaskEnd> ends = [];
        foreach (int index in candidates)
        {
            Dictionary<Digest, string>? failures = done.Contains(index) ? submission.ReadFailures(index) : null;
            Job[] left = [.. tasks[index].Jobs.Where(job => !Settle(job, failures))];
            if (all || left.Length == 0 || IsOver(index))
            {
                ends.Add(new TaskEnd(tasks[index], left, left.Length == 0 ? "" : FateOf(index)));
                mishaps.AddRange(left.Length > 0 && !all ? [index] : []);
                tasks.Remove(index);
                sightings.Remove(index);
            }
        }

        return ends;
    }

    /// <summary>Leaves no job of ours in the queue, and keeps only the logs that were reported. False if scancel failed.</summary>
    public async Task<bool> CloseAsync(bool abandoned, TimeSpan patience)
    {
        bool isOurs = submission.IsOurs && !IsShared;
        bool isGone = !isOurs || !(abandoned || mishaps.Count > 0) || await Slurm.CancelAsync(submission.JobName, submission.Cluster, patience).ConfigureAwait(false);
        if (isOurs && isGone)
        {
            submission.Close(mishaps);
        }

        submission.Dispose();
        return isGone;
    }

    /// <summary>Whether a job and its followers all have a result or a failure.</summary>
    private bool Settle(Job job, Dictionary<Digest, string>? failures)
    {
        if (failures?.GetValueOrDefault(job.Recipe.Key) is { } why)
        {
            job.Fail(why);
            return true;
        }

        job.Result ??= store.Find(job.Recipe.Key);
        return job.Followers.Aggregate(job.Result is not null, (all, follower) => Settle(follower, failures) && all);
    }

    /// <summary>A task that is known to have failed has no late files worth waiting for.</summary>
    private bool IsOver(int index) =>
        sightings[index] is { Misses: >= LooksToBeSure } last && (last.State is not (null or "COMPLETED") || DateTime.UtcNow - last.Alive > latency);

    private string FateOf(int index) => JobId is null && !File.Exists(submission.LogOf(index))
        ? $"the job array {submission.JobName} never appeared in the queue{(Complaint.Length == 0 ? "" : $" ({Complaint})")}"
        : $"job {JobId ?? submission.JobName}_{index} {sightings[index].State switch
        {
            null or "COMPLETED" => "ended without its results",
            "TIMEOUT" => "timed out (raise 'time', or lower 'job_length')",
            "OUT_OF_MEMORY" => "ran out of memory (raise 'memory')",
            "CANCELLED" => "was cancelled",
            "FAILED" => "failed",
            var state => $"ended as {state}",
        }}. {submission.Quote(index)}";

    /// <param name="Alive">When it was last known to live.</param>
    /// <param name="Misses">The looks since then.</param>
    /// <param name="State">How it ended, if that was seen.</param>
    private sealed record Sighting(DateTime Alive, int Misses = 0, string? State = null);
}
