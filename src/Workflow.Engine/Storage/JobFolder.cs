namespace Workflow.Engine.Storage;

/// <summary>
/// One job array's folder in the cache.
/// <code>
/// tasks      frames: a snapshot of the pipeline, then the points of each task
/// job.sh     what Slurm runs
/// *.claim    of the run that answers for the array
/// cluster    the cluster's name, if sbatch gave one
/// N.log      what task N printed
/// N.done     that task N ran to its end, and which of its points failed
/// </code>
/// </summary>
internal class JobFolder(string folder)
{
    /// <summary>No job stays in a queue for longer.</summary>
    private static readonly TimeSpan LongestQueued = TimeSpan.FromDays(60);

    /// <summary>For so long the logs of failed tasks stay after the array is closed.</summary>
    private static readonly TimeSpan LogLifetime = TimeSpan.FromHours(1);

    public string Folder => folder;

    public string Script => Path.Combine(folder, "job.sh");

    public DateTime Created => File.GetLastWriteTimeUtc(TasksFile);

    /// <summary>Whether neither a run nor a job needs it any more.</summary>
    public bool IsSpent
    {
        get
        {
            // One without tasks is closed, or just being made.
            if (!File.Exists(TasksFile))
            {
                return DateTime.UtcNow - Directory.GetLastWriteTimeUtc(folder) > LogLifetime;
            }

            if (IsHeld)
            {
                return false;
            }

            return DateTime.UtcNow - Created > LongestQueued || Done().Count >= TaskCount;
        }
    }

    /// <summary>Whether a living run answers for it. One of version 0.1 locks the script.</summary>
    protected bool IsHeld => Claim.IsTaken(folder) || Lease.IsLocked(Script);

    protected string TasksFile => Path.Combine(folder, "tasks");

    protected string ClusterFile => Path.Combine(folder, "cluster");

    private int TaskCount => FramedFile.Read(TasksFile).Count() - 1;

    public string LogOf(int task) => Path.Combine(folder, $"{task}.log");

    /// <summary>The tasks that have run to their end.</summary>
    public HashSet<int> Done()
    {
        static int TaskOf(string file) =>
            int.TryParse(Path.GetFileNameWithoutExtension(file), out int task) ? task : -1;
        return [.. CacheFolder.List(folder, "*.done").Select(TaskOf)];
    }

    protected string DoneFile(int task) => Path.Combine(folder, $"{task}.done");
}
