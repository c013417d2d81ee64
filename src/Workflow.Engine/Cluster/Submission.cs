using Workflow.Engine.Storage;

namespace Workflow.Engine.Cluster;

/// <summary>
/// One job array, as the run and its tasks see it: what each task is to compute, and how it ended. Its folder is
/// complete before sbatch is called, so a run that is started again finds every array that may exist.
/// </summary>
internal sealed class Submission(string folder) : JobFolder(folder), IDisposable
{
    /// <summary>How much of the end of a log is read for a message.</summary>
    private const int LogBytes = 8192;

    private Claim? held;

    public string Id => Path.GetFileName(Folder);

    public string JobName => $"workflow-{Id}";

    /// <summary>Whether this run answers for it. Another run's array is only watched.</summary>
    public bool IsOurs => held is not null;

    public string? Cluster
    {
        get => field ??= File.Exists(ClusterFile) ? File.ReadAllText(ClusterFile) : null;
        set
        {
            field = value;
            File.WriteAllText(ClusterFile, value);
        }
    }

    /// <summary>The cache that it lies in.</summary>
    public string Cache => Path.GetFullPath(Path.Combine(Folder, "..", "..", ".."));

    /// <param name="command">The words that start this program on a node.</param>
    public static Submission Create(
        Store store,
        PipelineSnapshot snapshot,
        IEnumerable<PointRequest[]> tasks,
        IEnumerable<string> command
    )
    {
        var submission = new Submission(Path.Combine(store.Folder.Jobs, Store.NewName()));
        StorageException.Guard(store.Folder.Name, () => submission.WriteScript(command));
        IEnumerable<byte[]> frames = tasks.Select(Encode).Prepend(Binary.Write(snapshot.Write));
        store.Replace(submission.TasksFile, frames.Select(Numbered));
        return submission;
    }

    /// <summary>Those that no run has closed.</summary>
    public static IEnumerable<Submission> Open(CacheFolder cache) =>
        CacheFolder
            .List(cache.Jobs)
            .Select(folder => new Submission(folder))
            .Where(submission => File.Exists(submission.TasksFile));

    /// <summary>The start of the names of one task's packs.</summary>
    public string PackPrefix(int task) => $"{Id}-{task}-";

    /// <summary>Makes it this run's, unless the run that has it is alive.</summary>
    public void Adopt()
    {
        if (!IsHeld)
        {
            Hold();
        }
    }

    /// <summary>The wanted tasks, by their index. A damaged one is left out.</summary>
    public IEnumerable<(int Index, PipelineSnapshot Snapshot, PointRequest[] Requests)> ReadTasks(
        Func<int, bool> wanted
    )
    {
        PipelineSnapshot? snapshot = null;
        foreach (byte[] frame in FramedFile.Read(TasksFile))
        {
            // Frame 0 is the snapshot, and frame n + 1 is task n.
            int index = BitConverter.ToInt32(frame) - 1;
            byte[] contents = frame[sizeof(int)..];
            if (index < 0)
            {
                snapshot = Binary.Read(contents, PipelineSnapshot.Read);
            }
            else if (snapshot is not null && wanted(index))
            {
                yield return (index, snapshot, Decode(contents, snapshot));
            }
        }
    }

    /// <summary>
    /// By their keys, the points of a task that failed by their own fault; null until it has run to its end.
    /// </summary>
    public Dictionary<Digest, string>? ReadFailures(int task)
    {
        if (FramedFile.Read(DoneFile(task)).FirstOrDefault() is not { } bytes)
        {
            return null;
        }

        var failures = Binary.Read(bytes, reader =>
            reader.ReadList(() => (Key: reader.ReadDigest(), Why: reader.ReadString()))
        );
        return failures.DistinctBy(failure => failure.Key).ToDictionary();
    }

    public void WriteFailures(int task, IReadOnlyCollection<(Digest Key, string Why)> failures, Store store)
    {
        byte[] bytes = Binary.Write(writer => writer.WriteList(failures, failure =>
            {
                writer.Write(failure.Key);
                writer.Write(failure.Why);
            }));
        store.Replace(DoneFile(task), bytes);
    }

    /// <summary>For a message: where a task's log is, and how it ends.</summary>
    public string DescribeLog(int task)
    {
        string path = LogOf(task);
        string? end = File.Exists(path) ? Programs.QuoteEndOfLog(ReadEnd(path)) : null;
        return end is null
            ? "It left no log; check that the nodes can reach the cache"
            : $"Its log, {path}, ends:{end}";
    }

    /// <summary>Removes all but these tasks' logs. What cannot be removed now is left to gc.</summary>
    public void Close(IEnumerable<int> keptLogs)
    {
        Dispose();
        try
        {
            File.Delete(TasksFile);
            foreach (string file in CacheFolder.List(Folder).Except(keptLogs.Select(LogOf)))
            {
                File.Delete(file);
            }

            Directory.Delete(Folder);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The folder still holds logs.
        }
    }

    public void Dispose() => held?.Dispose();

    private static byte[] Numbered(byte[] contents, int number) => [.. BitConverter.GetBytes(number), .. contents];

    private void Hold() => held = Claim.TryTake(Folder);

    private static byte[] Encode(PointRequest[] requests) =>
        Binary.Write(writer => writer.WriteList(requests, request => request.Write(writer)));

    private static PointRequest[] Decode(byte[] contents, PipelineSnapshot snapshot)
    {
        string[] NamesOf(string stage) => snapshot.Stages[stage].Names;
        return Binary.Read(contents, reader => reader.ReadList(() => PointRequest.Read(reader, NamesOf)));
    }

    private static string ReadEnd(string path)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        file.Seek(-Math.Min(file.Length, LogBytes), SeekOrigin.End);
        return new StreamReader(file).ReadToEnd();
    }

    private void WriteScript(IEnumerable<string> command)
    {
        string words = string.Join(' ', command.Append(Folder).Select(Programs.QuoteForShell));
        File.WriteAllText(CacheFolder.Prepare(Script), $"#!/bin/sh\nexec {words} \"$SLURM_ARRAY_TASK_ID\"\n");
        Hold();
    }
}
