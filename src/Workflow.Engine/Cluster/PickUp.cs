using Workflow.Engine.Execution;
using Workflow.Engine.Storage;

namespace Workflow.Engine.Cluster;

/// <summary>Finds a stage's jobs among the tasks that earlier runs submitted, so that none is computed twice.</summary>
internal sealed class PickUp(Job[] jobs, Store store, Profile profile)
{
    private readonly Dictionary<Digest, List<Job>> unclaimed = jobs.GroupBy(job => job.Recipe.Key)
        .ToDictionary(alike => alike.Key, alike => alike.ToList());

    /// <summary>The tasks of a submission that compute any of the jobs; null if none does.</summary>
    public JobArray? Claim(Submission submission)
    {
        Dictionary<int, ArrayTask> tasks = [];
        HashSet<int> done = submission.Done();
        bool servesOthers = false;
        foreach ((int index, _, PointRequest[] requests) in submission.ReadTasks(_ => true))
        {
            Job[] claimed = [.. requests.SelectMany(Claim)];
            if (claimed.Length > 0)
            {
                // What became of it while nobody watched does not count against its retries.
                tasks[index] = new ArrayTask(claimed, Attempt: 0);
            }
            else if (!done.Contains(index) && requests.Any(request => store.Find(request.Key) is null))
            {
                servesOthers = true;
            }
        }

        if (tasks.Count == 0)
        {
            return null;
        }

        submission.Adopt();
        return new JobArray(submission, tasks, store, profile.FileLatency) { IsShared = servesOthers };
    }

    public Job[] Unclaimed()
    {
        HashSet<Job> left = [.. unclaimed.Values.SelectMany(alike => alike)];
        return Array.FindAll(jobs, left.Contains);
    }

    /// <summary>The jobs with a request's key, if it also computes all their followers.</summary>
    private List<Job> Claim(PointRequest request)
    {
        if (!unclaimed.TryGetValue(request.Key, out List<Job>? alike))
        {
            return [];
        }

        HashSet<Digest> computed = [.. request.WithFollowers.Select(member => member.Key)];
        if (!alike.SelectMany(job => job.WithFollowers).All(job => computed.Contains(job.Recipe.Key)))
        {
            return [];
        }

        unclaimed.Remove(request.Key);
        return alike;
    }
}
