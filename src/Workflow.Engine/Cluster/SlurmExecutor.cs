using Workflow.Engine.Execution;
using Workflow.Engine.Planning;

namespace Workflow.Engine.Cluster;

/// <summary>Sends points to Slurm as job arrays, over a cache that the nodes share.</summary>
/// <param name="command">The words that make a node run <see cref="ClusterTask"/>, less the folder and the index.</param>
public sealed class SlurmExecutor(Profile profile, IReadOnlyList<string> command)
{
    internal Profile Profile => profile;

    internal IReadOnlyList<string> Command => command;

    internal Slurm Slurm { get; } = new();

    /// <summary>A stage that reads a table whole sums up, and so stays where its input is gathered.</summary>
    internal static bool Takes(Stage stage) =>
        (stage.Settings.Has(Common.Cluster) ? stage.Settings.Flag(Common.Cluster) : stage.Work.IsCostly) && stage.Inputs.All(input => input.Matches is not null);

    /// <summary>Packs whole batches into tasks of about the wanted length, with as many for each core.</summary>
    internal IEnumerable<Job[]> Divide(Job[] jobs)
    {
        List<Job> task = [];
        double seconds = 0;
        int batches = 0;
        foreach (Batch batch in jobs.Length == 0 ? [] : jobs[0].Stage.Work.Batches(jobs, 1))
        {
            if (batches > 0 && batches % profile[Profile.Cpus] == 0 && seconds + batch.Seconds * profile[Profile.Cpus] > profile.WorkOfAJob)
            {
                yield return [.. task];
                task = [];
                seconds = 0;
                batches = 0;
            }

            task.AddRange(batch.Jobs);
            seconds = seconds + batch.Seconds;
            batches = batches + 1;
        }

        if (task.Count > 0)
        {
            yield return [.. task];
        }
    }
}
