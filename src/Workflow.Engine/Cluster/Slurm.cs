using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using Workflow.Engine.Execution;

namespace Workflow.Engine.Cluster;

/// <summary>One task of a job array, as squeue shows it.</summary>
internal sealed record QueuedTask(string Name, string JobId, int Index, string State)
{
    /// <summary>A state that is not known here counts as alive.</summary>
    public bool HasEnded => State is "COMPLETED" or "FAILED" or "CANCELLED" or "TIMEOUT" or "OUT_OF_MEMORY" or "NODE_FAIL" or "PREEMPTED" or "BOOT_FAIL" or "DEADLINE";
}

/// <summary>What sbatch answered.</summary>
/// <param name="JobId">Null if it gave none, which does not mean that there is no job.</param>
/// <param name="IsRefusal">Whether the job surely was not accepted.</param>
internal sealed record SbatchAnswer(string? JobId, string? Cluster, string Complaint, bool IsRefusal);

/// <summary>Slurm's commands. Arrays are known by their names, which we choose, since an id can be lost on its way to us.</summary>
internal sealed partial class Slurm
{
    private const int DefaultArraySize = 1001;

    private static readonly TimeSpan Slow = TimeSpan.FromSeconds(60);

    private readonly Lock asking = new();
    private (long Began, string? Cluster, List<QueuedTask>? Tasks) lastLook;
    private Task<int>? arraySize;

    /// <summary>What squeue last complained of.</summary>
    public string Complaint { get; private set; } = "";

    /// <summary>How many tasks one array may have.</summary>
    public Task<int> ArraySizeAsync(CancellationToken cancellation) => arraySize ??= Task.Run(async () =>
    {
        string settings = Programs.OnPath("scontrol") is null ? "" : (await RunAsync("scontrol", ["show", "config"], Slow, cancellation).ConfigureAwait(false)).Output;
        return ArrayLimit().Matches(settings).Select(match => int.Parse(match.Groups[1].ValueSpan, CultureInfo.InvariantCulture)).DefaultIfEmpty(DefaultArraySize).Min() is > 0 and int size
            ? size
            : throw new StageException("this cluster allows no job arrays: its MaxArraySize is 0. Run workflow within one job, with --executor local");
    }, cancellation);

    public static async Task<SbatchAnswer> SubmitAsync(IEnumerable<string> arguments, CancellationToken cancellation)
    {
        Reply reply = await RunAsync("sbatch", ["--parsable", .. arguments], Slow, cancellation).ConfigureAwait(false);
        return JobIdLine().Match(reply.Output) is { Success: true } id
            ? new SbatchAnswer(id.Groups[1].Value, id.Groups[2].Success ? id.Groups[2].Value : null, "", IsRefusal: false)
            : new SbatchAnswer(null, null, reply.Complaint, IsRefusal: reply.Code is not (0 or null) && !PassingTrouble().IsMatch(reply.Complaint));
    }

    /// <summary>Only the array of this name, and only the user's own.</summary>
    public static async Task<bool> CancelAsync(string name, string? cluster, TimeSpan patience) =>
        (await RunOnAsync(cluster, "scancel", [$"--name={name}", $"--user={Environment.UserName}"], patience, CancellationToken.None).ConfigureAwait(false)).Code == 0;

    /// <summary>The user's tasks, those that have just ended too; null if squeue did not answer. Stages that ask at once share a look.</summary>
    /// <param name="notBefore">A <see cref="Stopwatch"/> timestamp.</param>
    public List<QueuedTask>? Look(string? cluster, long notBefore, CancellationToken cancellation)
    {
        lock (asking)
        {
            if (lastLook.Began < notBefore || lastLook.Cluster != cluster)
            {
                long began = Stopwatch.GetTimestamp();
                string[] arguments = ["--noheader", "--all", "--array", "--states=all", $"--user={Environment.UserName}", "--format=%j|%F|%K|%T"];
                Reply reply = RunOnAsync(cluster, "squeue", arguments, Slow, cancellation).GetAwaiter().GetResult();
                lastLook = (began, cluster, reply.Code == 0 ? [.. QueueLine().Matches(reply.Output).SelectMany(TasksOf)] : null);
                Complaint = reply.Complaint;
            }

            return lastLook.Tasks;
        }
    }

    /// <summary>Tasks that never began may stand on one line, as in 2-5,7.</summary>
    private static IEnumerable<QueuedTask> TasksOf(Match line) =>
        from range in line.Groups[3].Value.Split(',')
        let ends = range.Split('-').Select(end => int.Parse(end, CultureInfo.InvariantCulture)).ToArray()
        from index in Enumerable.Range(ends[0], ends[^1] - ends[0] + 1)
        select new QueuedTask(line.Groups[1].Value, line.Groups[2].Value, index, line.Groups[4].Value);

    /// <summary>A cluster can be named only where there is an accounting database. Without one, there is no other cluster.</summary>
    private static async Task<Reply> RunOnAsync(string? cluster, string program, string[] arguments, TimeSpan patience, CancellationToken cancellation) =>
        cluster is not null && await RunAsync(program, [.. arguments, $"--clusters={cluster}"], patience, cancellation).ConfigureAwait(false) is var reply
        && !(reply.Code != 0 && reply.Complaint.Contains("--cluster", StringComparison.Ordinal))
            ? reply
            : await RunAsync(program, arguments, patience, cancellation).ConfigureAwait(false);

    private static async Task<Reply> RunAsync(string program, string[] arguments, TimeSpan patience, CancellationToken cancellation)
    {
        string path = Programs.OnPath(program) ?? throw new StageException($"there is no {program} on the PATH. Run this where Slurm's commands are, or leave out --executor slurm");
        var start = new ProcessStartInfo(path, arguments) { RedirectStandardInput = true, RedirectStandardOutput = true, RedirectStandardError = true };

        // These would hide jobs from us, or ask questions.
        start.Environment.Keys.Where(name => name.StartsWith("SQUEUE_", StringComparison.Ordinal) || name.StartsWith("SCANCEL_", StringComparison.Ordinal) || name == "SBATCH_WAIT").ToList().ForEach(name => start.Environment.Remove(name));
        using Process process = Process.Start(start)!;
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        limit.CancelAfter(patience);
        process.StandardInput.Close();
        try
        {
            string[] texts = await Task.WhenAll(process.StandardOutput.ReadToEndAsync(limit.Token), process.StandardError.ReadToEndAsync(limit.Token)).ConfigureAwait(false);
            await process.WaitForExitAsync(limit.Token).ConfigureAwait(false);

            // A signal ends it with 128 or more, and leaves open what it had done.
            return new Reply(process.ExitCode < 128 ? process.ExitCode : null, texts[0], texts[1].Trim().ReplaceLineEndings("; "));
        }
        catch (OperationCanceledException)
        {
            process.Kill();
            cancellation.ThrowIfCancellationRequested();
            return new Reply(null, "", $"{program} gave no answer in {patience.TotalSeconds} s");
        }
    }

    [GeneratedRegex(@"(?:MaxArraySize\s*= |max_array_tasks=)([0-9]{1,9})")]
    private static partial Regex ArrayLimit();

    [GeneratedRegex(@"^([0-9]+)(?:;(\S+))?\s*$", RegexOptions.Multiline)]
    private static partial Regex JobIdLine();

    [GeneratedRegex(@"^(workflow-\S+)\|([0-9]+)\|([0-9]+(?:[,-][0-9]+)*)\|(\S+)", RegexOptions.Multiline)]
    private static partial Regex QueueLine();

    [GeneratedRegex("timed out|timeout|unable to contact|connect|socket|transmitted|temporarily|try again|unexpected message", RegexOptions.IgnoreCase)]
    private static partial Regex PassingTrouble();

    /// <param name="Code">Null if it did not end by itself.</param>
    private sealed record Reply(int? Code, string Output, string Complaint);
}
