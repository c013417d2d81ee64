using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Scheduling;

namespace Workflow.Engine.Cluster;

/// <summary>Sends points to Slurm as job arrays, over a cache that the nodes share.</summary>
/// <param name="command">
/// The words that make a node run <see cref="ClusterTask"/>, less the folder and the index.
/// </param>
public sealed class SlurmExecutor(Profile profile, IReadOnlyList<string> command) : IExecutor
{
    internal Profile Profile => profile;

    internal IReadOnlyList<string> Command => command;

    internal Slurm Slurm { get; } = new();

    /// <summary>A stage that reads a table whole sums up, and so stays where its input is gathered.</summary>
    bool IExecutor.Accepts(Stage stage)
    {
        bool isWanted = stage.Settings.Has(Common.Cluster) ? stage.Settings.Flag(Common.Cluster) : stage.Work.IsCostly;
        return isWanted && stage.Inputs.All(input => input.Matches is not null);
    }

    Task IExecutor.RunAsync(Job[] jobs, IStageProgress progress)
    {
        progress.AnnounceStart();
        return Task.Run(() => new SlurmDispatcher(this, progress).RunAsync(jobs));
    }

    /// <summary>Packs whole batches into tasks of about the wanted length, with as many for each core.</summary>
    internal IEnumerable<Job[]> Divide(Job[] jobs)
    {
        if (jobs.Length == 0)
        {
            yield break;
        }

        int cpus = profile[Profile.Cpus];
        List<Job> task = [];
        double seconds = 0;
        int batches = 0;
        foreach (Batch batch in jobs[0].Stage.Work.Batches(jobs, 1))
        {
            bool keepsCoresEven = batches > 0 && batches % cpus == 0;
            if (keepsCoresEven && seconds + batch.Seconds * cpus > profile.SecondsPerJob)
            {
                yield return [.. task];
                task = [];
                seconds = 0;
                batches = 0;
            }

            task.AddRange(batch.Jobs);
            seconds += batch.Seconds;
            batches++;
        }

        if (task.Count > 0)
        {
            yield return [.. task];
        }
    }
}
