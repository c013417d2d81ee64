using Microsoft.Win32.SafeHandles;
using Workflow.Engine.Storage;

namespace Workflow.Engine.Cluster;

/// <summary>
/// One job array's folder in the cache. It is complete before sbatch is called, so a run that is started again finds every array
/// that may exist.
/// <code>
/// tasks      frames: the brief, then the orders of each task
/// job.sh     what Slurm runs
/// cluster    the cluster's name, if sbatch gave one
/// N.log      what task N printed
/// N.done     that task N ran to its end, and which of its points failed
/// </code>
/// </summary>
internal sealed class Submission(string folder) : IDisposable
{
    private const int LogBytes = 8192;

    /// <summary>No job stays in a queue for longer.</summary>
    private static readonly TimeSpan LongestQueued = TimeSpan.FromDays(60);

    private SafeFileHandle? held;

    public string Folder => folder;

    public string Id => Path.GetFileName(folder);

    public string JobName => $"workflow-{Id}";

    public string Script => Path.Combine(folder, "job.sh");

    /// <summary>Whether this run answers for it. Another run's array is only watched.</summary>
    public bool IsOurs => held is not null;

    public DateTime Made => File.GetLastWriteTimeUtc(TasksFile);

    /// <summary>Whether neither a run nor a job needs it any more. One without tasks is closed, or just being made.</summary>
    public bool IsSpent => File.Exists(TasksFile)
        ? !Lease.IsLocked(Script) && (DateTime.UtcNow - Made > LongestQueued || Done().Count >= Frames.Read(TasksFile).Count() - 1)
        : DateTime.UtcNow - Directory.GetLastWriteTimeUtc(folder) > TimeSpan.FromHours(1);

    public string? Cluster
    {
        get => field ??= File.Exists(ClusterFile) ? File.ReadAllText(ClusterFile) : null;
        set => File.WriteAllText(ClusterFile, field = value);
    }

    /// <summary>The cache that it lies in.</summary>
    public string Cache => Path.GetFullPath(Path.Combine(folder, "..", "..", ".."));

    private string TasksFile => Path.Combine(folder, "tasks");

    private string ClusterFile => Path.Combine(folder, "cluster");

    /// <param name="command">The words that start this program on a node.</param>
    public static Submission Create(Store store, Brief brief, IEnumerable<Order[]> tasks, IEnumerable<string> command) => StorageException.Guard(store.Folder.Name, () =>
    {
        var made = new Submission(Path.Combine(store.Folder.Jobs, Store.NewName()));
        File.WriteAllText(CacheFolder.Prepare(made.Script), $"#!/bin/sh\nexec {string.Join(' ', command.Append(made.Folder).Select(Programs.QuoteForShell))} \"$SLURM_ARRAY_TASK_ID\"\n");
        made.Hold();
        store.Replace(made.TasksFile, tasks.Select(orders => Binary.Write(writer => writer.WriteList(orders, order => order.Write(writer)))).Prepend(Binary.Write(brief.Write)).Select(Numbered));
        return made;
    });

    /// <summary>Those that no run has closed.</summary>
    public static IEnumerable<Submission> Open(CacheFolder cache) => CacheFolder.List(cache.Jobs).Select(folder => new Submission(folder)).Where(submission => File.Exists(submission.TasksFile));

    /// <summary>The start of the names of one task's packs.</summary>
    public string PackPrefix(int task) => $"{Id}-{task}-";

    public string LogOf(int task) => Path.Combine(folder, $"{task}.log");

    /// <summary>Makes it this run's, unless the run that has it is alive.</summary>
    public void Adopt()
    {
        if (!Lease.IsLocked(Script))
        {
            Hold();
        }
    }

    /// <summary>The wanted tasks, by their index. A damaged one is left out.</summary>
    public IEnumerable<(int Index, Brief Brief, Order[] Orders)> ReadTasks(Func<int, bool> wanted)
    {
        Brief? brief = null;
        foreach (byte[] frame in Frames.Read(TasksFile))
        {
            int index = BitConverter.ToInt32(frame) - 1;
            byte[] contents = frame[sizeof(int)..];
            brief = index < 0 ? Binary.Read(contents, Brief.Read) : brief;
            if (index >= 0 && brief is not null && wanted(index))
            {
                yield return (index, brief, Binary.Read(contents, reader => reader.ReadList(() => Order.Read(reader, stage => brief.Stages[stage].Names))));
            }
        }
    }

    /// <summary>The tasks that have run to their end.</summary>
    public HashSet<int> Done() => [.. CacheFolder.List(folder, "*.done").Select(file => int.TryParse(Path.GetFileNameWithoutExtension(file), out int task) ? task : -1)];

    /// <summary>By their keys, the points of a task that failed by their own fault; null until it has run to its end.</summary>
    public Dictionary<Digest, string>? ReadFailures(int task) => Frames.Read(DoneFile(task)).FirstOrDefault() is { } bytes
        ? Binary.Read(bytes, reader => reader.ReadList(() => (Key: reader.ReadDigest(), Why: reader.ReadString()))).DistinctBy(failure => failure.Key).ToDictionary()
        : null;

    public void WriteFailures(int task, IReadOnlyCollection<(Digest Key, string Why)> failures, Store store) => store.Replace(DoneFile(task), Binary.Write(writer => writer.WriteList(failures, failure =>
    {
        writer.Write(failure.Key);
        writer.Write(failure.Why);
    })));

    /// <summary>For a message: where a task's log is, and how it ends.</summary>
    public string Quote(int task)
    {
        using FileStream? file = File.Exists(LogOf(task)) ? new FileStream(LogOf(task), FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete) : null;
        file?.Seek(-Math.Min(file.Length, LogBytes), SeekOrigin.End);
        return file is not null && Programs.QuoteEndOfLog(new StreamReader(file).ReadToEnd()) is { } end
            ? $"Its log, {LogOf(task)}, ends:{end}"
            : "It left no log; check that the nodes can reach the cache";
    }

    /// <summary>Removes all but these tasks' logs. What cannot be removed now is left to gc.</summary>
    public void Close(IEnumerable<int> keptLogs)
    {
        Dispose();
        try
        {
            File.Delete(TasksFile);
            CacheFolder.List(folder).Except(keptLogs.Select(LogOf)).ToList().ForEach(File.Delete);
            Directory.Delete(folder);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The folder still holds logs.
        }
    }

    public void Dispose() => held?.Dispose();

    private static byte[] Numbered(byte[] contents, int number) => [.. BitConverter.GetBytes(number), .. contents];

    private void Hold() => held = File.OpenHandle(Script, share: FileShare.ReadWrite | FileShare.Delete);

    private string DoneFile(int task) => Path.Combine(folder, $"{task}.done");
}
