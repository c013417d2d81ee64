using System.Diagnostics;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Engine.Cluster;

/// <summary>One stage's points on the cluster: picks up those that are there already, submits the rest, and tries again what is lost.</summary>
/// <param name="ended">Is given the jobs that have come to an end.</param>
/// <param name="say">Tells the user.</param>
internal sealed class Dispatch(SlurmExecutor executor, Pipeline pipeline, StageRun run, Store store, Action<Job[]> ended, Action<string> say)
{
    private static readonly TimeSpan ShortestPause = TimeSpan.FromSeconds(0.5);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(30);

    /// <summary>For so long squeue may be silent. A controller can take that long to restart.</summary>
    private static readonly TimeSpan LongestSilence = TimeSpan.FromMinutes(30);

    /// <summary>Ctrl-C must end the run within two seconds.</summary>
    private static readonly TimeSpan Haste = TimeSpan.FromSeconds(1.2);

    private readonly Queue<Assignment> waiting = [];
    private readonly List<JobArray> arrays = [];
    private long? silentSince;

    /// <param name="mayGoOn">Whether more may be submitted.</param>
    public async Task RunAsync(Job[] jobs, Func<bool> mayGoOn, CancellationToken cancellation)
    {
        try
        {
            // A forced point must not be taken for done by its old record.
            jobs.SelectMany(job => job.Family).ToList().ForEach(job => store.Forget(job.Recipe.Key));
            executor.Divide(PickUp(jobs)).ToList().ForEach(task => waiting.Enqueue(new Assignment(task, 1)));
            for (long start = Stopwatch.GetTimestamp(); (waiting.Count > 0 && mayGoOn()) || arrays.Count > 0;)
            {
                while (mayGoOn() && await TrySubmitAsync(cancellation).ConfigureAwait(false))
                {
                    start = Stopwatch.GetTimestamp();
                }

                // Short jobs are noticed soon, and long ones do not burden the controller.
                long notBefore = Stopwatch.GetTimestamp();
                await Task.Delay(TimeSpan.FromTicks(Math.Clamp(Stopwatch.GetElapsedTime(start).Ticks / 20, ShortestPause.Ticks, LongestPause.Ticks)), cancellation).ConfigureAwait(false);
                await Task.Factory.StartNew(() => Look(notBefore, cancellation), cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default).ConfigureAwait(false);
                await ReapAsync().ConfigureAwait(false);
            }
        }
        catch (OperationCanceledException)
        {
            await Task.WhenAll(arrays.Select(array => CloseAsync(array, abandoned: true))).ConfigureAwait(false);
            arrays.ForEach(array => array.Reap(all: true).ForEach(end => ended(end.Assignment.Jobs)));
            throw;
        }
        finally
        {
            arrays.ForEach(array => array.Submission.Dispose());
        }
    }

    /// <summary>Watches the tasks of earlier runs that hold any of these jobs, and gives the other jobs.</summary>
    private Job[] PickUp(Job[] jobs)
    {
        Dictionary<Digest, List<Job>> free = jobs.GroupBy(job => job.Recipe.Key).ToDictionary(alike => alike.Key, alike => alike.ToList());
        IEnumerable<Job> Claim(Order order)
        {
            HashSet<Digest> made = [.. order.Family.Select(member => member.Key)];
            return free.TryGetValue(order.Key, out List<Job>? alike) && alike.SelectMany(job => job.Family).All(job => made.Contains(job.Recipe.Key)) && free.Remove(order.Key) ? alike : [];
        }

        foreach (Submission submission in Submission.Open(store.Folder).Reverse())
        {
            Dictionary<int, Assignment> tasks = [];
            bool isShared = false;
            HashSet<int> done = submission.Done();
            foreach ((int index, _, Order[] orders) in submission.ReadTasks(_ => true))
            {
                Job[] claimed = [.. orders.SelectMany(Claim)];
                isShared |= claimed.Length == 0 && !done.Contains(index) && orders.Any(order => store.Find(order.Key) is null);
                if (claimed.Length > 0)
                {
                    // What became of it while nobody watched does not count against its retries.
                    tasks[index] = new Assignment(claimed, Attempt: 0);
                }
            }

            if (tasks.Count > 0)
            {
                submission.Adopt();
                arrays.Add(new JobArray(submission, tasks, store, executor.Profile.Patience) { IsShared = isShared });
                say($"picked up {Wording.Count(tasks.Count, "job")} of {submission.JobName}");
            }
        }

        HashSet<Job> unclaimed = [.. free.Values.SelectMany(alike => alike)];
        return Array.FindAll(jobs, unclaimed.Contains);
    }

    /// <summary>False if nothing waits, or the queue has no room for a whole array.</summary>
    private async Task<bool> TrySubmitAsync(CancellationToken cancellation)
    {
        int most = executor.Profile[Profile.MaxJobs];
        int size = waiting.Count == 0 ? 0 : Math.Min(Math.Min(waiting.Count, (most + 1) / 2), await executor.Slurm.ArraySizeAsync(cancellation).ConfigureAwait(false));
        if (size == 0 || size + arrays.Sum(array => array.Unfinished) > most)
        {
            return false;
        }

        if (store.Folder.Jobs.Contains('\\', StringComparison.Ordinal))
        {
            throw new StageException("Slurm cannot write logs under a path with a backslash. Name another folder with --cache");
        }

        Assignment[] tasks = [.. Enumerable.Range(0, size).Select(_ => waiting.Dequeue())];
        Order[][] orders = [.. tasks.Select(task => Array.ConvertAll(task.Jobs, OrderOf))];
        Brief brief = Brief.Of(pipeline, tasks.SelectMany(task => task.Jobs).SelectMany(job => job.Family).Select(job => job.Stage));
        Submission submission = Submission.Create(store, brief, orders, executor.Command);
        var array = new JobArray(submission, tasks.Index().ToDictionary(), store, executor.Profile.Patience);
        arrays.Add(array);
        try
        {
            string[] own = [$"--job-name={submission.JobName}", $"--array=0-{size - 1}", $"--chdir={submission.Folder}", $"--output={submission.Folder.Replace("%", "%%", StringComparison.Ordinal)}/%a.log", "--open-mode=append", "--ntasks=1"];
            SbatchAnswer answer = await Slurm.SubmitAsync([.. executor.Profile.Arguments, .. own, submission.Script], cancellation).ConfigureAwait(false);
            (array.JobId, array.Complaint) = answer.IsRefusal ? throw new StageException($"{answer.Complaint}. Check the partition, account, time, memory and cpus, and the profile's max_jobs") : (answer.JobId, answer.Complaint);
            if (answer.Cluster is not null)
            {
                submission.Cluster = answer.Cluster;
            }
        }
        catch (StageException)
        {
            submission.Close([]);
            throw;
        }

        say(array.JobId is null
            ? $"sbatch gave no id ({array.Complaint}). It may have accepted the jobs, so they are looked for in the queue"
            : $"submitted {Wording.Count(tasks.Sum(task => task.Jobs.Length), "point")} as {Wording.Count(size, "job")}, array {array.JobId}");
        return true;
    }

    /// <summary>Its inputs are checked here, since a node could not compute a damaged one again.</summary>
    private Order OrderOf(Job job)
    {
        StoredFile[] files = [.. job.Stage.Inputs.Select(input => run.FileOf(input, job)!)];
        Array.ForEach(files, file => store.Open(file.Blob).Dispose());
        return Order.Of(job, files);
    }

    private void Look(long notBefore, CancellationToken cancellation)
    {
        foreach (JobArray array in arrays)
        {
            if (executor.Slurm.Look(array.Submission.Cluster, notBefore, cancellation) is { } queue)
            {
                array.See(queue);
                silentSince = null;
            }
            else if (silentSince is null)
            {
                silentSince = Stopwatch.GetTimestamp();
                say($"squeue does not answer ({executor.Slurm.Complaint}). The jobs count as alive meanwhile");
            }
            else if (Stopwatch.GetElapsedTime(silentSince.Value) > LongestSilence)
            {
                throw new StageException($"squeue has not answered for {LongestSilence.TotalMinutes} minutes ({executor.Slurm.Complaint}). The jobs are left as they are: run again to pick them up");
            }
        }
    }

    private async Task ReapAsync()
    {
        foreach ((Assignment task, Job[] left, string fate) in arrays.SelectMany(array => array.Reap()))
        {
            bool retries = left.Length > 0 && task.Attempt <= executor.Profile[Profile.Retries];
            if (retries)
            {
                say($"{Wording.Count(left.Length, "point")} will be sent again, since {fate}");
                executor.Divide(left).ToList().ForEach(again => waiting.Enqueue(new Assignment(again, task.Attempt + 1)));
            }

            foreach (Job job in retries ? [] : left.SelectMany(job => job.Result is null ? [job] : job.Family.Where(member => member.Result is null)))
            {
                job.Fail($"after {Wording.Count(task.Attempt, "attempt")}, {fate}");
            }

            ended(retries ? [.. task.Jobs.Except(left)] : task.Jobs);
        }

        await Task.WhenAll(arrays.Where(array => array.Unfinished == 0).Select(array => CloseAsync(array, abandoned: false))).ConfigureAwait(false);
        arrays.RemoveAll(array => array.Unfinished == 0);
    }

    private async Task CloseAsync(JobArray array, bool abandoned)
    {
        if (!await array.CloseAsync(abandoned, abandoned ? Haste : LongestPause).ConfigureAwait(false) && abandoned)
        {
            say($"scancel did not answer. The next run picks the jobs up, or cancel them with: scancel --name={array.Submission.JobName}");
        }
    }
}
