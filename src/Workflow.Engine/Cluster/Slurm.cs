using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using Workflow.Engine.Execution;

namespace Workflow.Engine.Cluster;

/// <summary>One task of a job array, as squeue shows it.</summary>
/// <param name="Reason">Why it waits, if it does.</param>
internal sealed record QueuedTask(string Name, string JobId, int Index, string State, string Reason)
{
    /// <summary>A state that is not known here counts as alive.</summary>
    public bool HasEnded =>
        State
            is "COMPLETED"
                or "FAILED"
                or "CANCELLED"
                or "TIMEOUT"
                or "OUT_OF_MEMORY"
                or "NODE_FAIL"
                or "PREEMPTED"
                or "BOOT_FAIL"
                or "DEADLINE";
}

/// <summary>What sbatch answered.</summary>
/// <param name="JobId">Null if it gave none, which does not mean that there is no job.</param>
/// <param name="IsRefusal">Whether the job surely was not accepted.</param>
internal sealed record SbatchAnswer(string? JobId, string? Cluster, string Error, bool IsRefusal)
{
    /// <summary>A site's limit on submitted jobs, as in AssocMaxSubmitJobLimit. It clears as jobs end.</summary>
    public bool NamesSubmitLimit => Error.Contains("SubmitJob", StringComparison.Ordinal);

    /// <summary>
    /// Slurm has one sentence for that limit and for those on size and time. Before it, it mostly names the one that
    /// was met.
    /// </summary>
    public bool MayBeSubmitLimit =>
        NamesSubmitLimit
        || (
            Error.Contains("job submit limit", StringComparison.Ordinal)
            && !Regex.IsMatch(Error, @"\b(QOS|Assoc|Max)[A-Z]\w+")
        );
}

/// <summary>
/// Slurm's commands. Arrays are known by their names, which we choose, since an id can be lost on its way to us.
/// </summary>
internal sealed partial class Slurm
{
    /// <summary>Slurm's own default for MaxArraySize.</summary>
    private const int DefaultArraySize = 1001;

    /// <summary>A program that a signal ends has this exit code or a higher one.</summary>
    private const int FirstSignalCode = 128;

    private static readonly TimeSpan CommandTimeout = TimeSpan.FromSeconds(60);

    private readonly Lock asking = new();
    private (long Began, string? Cluster, List<QueuedTask>? Tasks) lastQuery;
    private Task<int>? arraySize;

    /// <summary>What squeue last complained of.</summary>
    public string LastError { get; private set; } = "";

    /// <summary>Whether the last query showed any job of the user's that has not ended, ours or not.</summary>
    public bool UserHasJobs { get; private set; }

    /// <summary>How many tasks one array may have.</summary>
    /// <param name="clusters">Those that it may be sent to, with commas between them; null for this one.</param>
    public Task<int> ArraySizeAsync(string? clusters, CancellationToken cancellation) =>
        arraySize ??= Task.Run(() => AskArraySizeAsync(clusters, cancellation), cancellation);

    public static async Task<SbatchAnswer> SubmitAsync(IEnumerable<string> arguments, CancellationToken cancellation)
    {
        Reply reply = await RunAsync("sbatch", ["--parsable", .. arguments], CommandTimeout, cancellation)
            .ConfigureAwait(false);
        Match line = JobIdLine().Match(reply.Output);
        if (line.Success)
        {
            string? cluster = line.Groups[2].Success ? line.Groups[2].Value : null;
            return new SbatchAnswer(line.Groups[1].Value, cluster, Error: "", IsRefusal: false);
        }

        bool isRefusal = reply.ExitCode is not (0 or null) && !TransientError().IsMatch(reply.Error);
        return new SbatchAnswer(JobId: null, Cluster: null, reply.Error, isRefusal);
    }

    /// <summary>Cancels only the array of this name, and only the user's own. False if that failed.</summary>
    public static async Task<bool> CancelAsync(string name, string? cluster, TimeSpan timeout)
    {
        string[] arguments = [$"--name={name}", $"--user={Environment.UserName}"];
        Reply reply = await RunOnAsync(cluster, "scancel", arguments, timeout, CancellationToken.None)
            .ConfigureAwait(false);
        return reply.ExitCode == 0;
    }

    /// <summary>
    /// The user's tasks, those that have just ended too; null if squeue did not answer. Stages that ask at once share
    /// one query.
    /// </summary>
    /// <param name="notBefore">A <see cref="Stopwatch"/> timestamp.</param>
    public List<QueuedTask>? Query(string? cluster, long notBefore, CancellationToken cancellation)
    {
        lock (asking)
        {
            if (lastQuery.Began < notBefore || lastQuery.Cluster != cluster)
            {
                long began = Stopwatch.GetTimestamp();
                string[] arguments =
                [
                    "--noheader",
                    "--all",
                    "--array",
                    "--states=all",
                    $"--user={Environment.UserName}",
                    "--format=%j|%F|%K|%T|%r",
                ];
                Reply reply = RunOnAsync(cluster, "squeue", arguments, CommandTimeout, cancellation)
                    .GetAwaiter()
                    .GetResult();
                List<QueuedTask>? tasks =
                    reply.ExitCode == 0 ? [.. QueueLine().Matches(reply.Output).SelectMany(TasksOf)] : null;
                lastQuery = (began, cluster, tasks);
                LastError = reply.Error;
                UserHasJobs = tasks is null || LivingJob().IsMatch(reply.Output);
            }

            return lastQuery.Tasks;
        }
    }

    private static async Task<int> AskArraySizeAsync(string? clusters, CancellationToken cancellation)
    {
        if (Programs.OnPath("scontrol") is null)
        {
            return DefaultArraySize;
        }

        // scontrol asks one cluster at a time.
        string configurations = "";
        foreach (string? cluster in clusters?.Split(',') ?? new string?[1])
        {
            Reply reply = await RunOnAsync(cluster, "scontrol", ["show", "config"], CommandTimeout, cancellation)
                .ConfigureAwait(false);
            configurations += reply.Output;
        }

        int size = ArrayLimit()
            .Matches(configurations)
            .Select(match => int.Parse(match.Groups[1].ValueSpan, CultureInfo.InvariantCulture))
            .DefaultIfEmpty(DefaultArraySize)
            .Min();
        if (size == 0)
        {
            throw new StageException(
                "this cluster allows no job arrays: its MaxArraySize is 0. "
                    + "Run workflow within one job, with --executor local"
            );
        }

        return size;
    }

    /// <summary>Tasks that never began may stand on one line, as in 2-5,7.</summary>
    private static IEnumerable<QueuedTask> TasksOf(Match line) =>
        from range in line.Groups[3].Value.Split(',')
        let ends = range.Split('-').Select(end => int.Parse(end, CultureInfo.InvariantCulture)).ToArray()
        from index in Enumerable.Range(ends[0], ends[^1] - ends[0] + 1)
        select new QueuedTask(
            line.Groups[1].Value,
            line.Groups[2].Value,
            index,
            line.Groups[4].Value,
            line.Groups[5].Value.Trim()
        );

    /// <summary>
    /// A cluster can be named only where there is an accounting database. Without one, there is no other cluster.
    /// </summary>
    private static async Task<Reply> RunOnAsync(
        string? cluster,
        string program,
        string[] arguments,
        TimeSpan timeout,
        CancellationToken cancellation
    )
    {
        if (cluster is not null)
        {
            Reply reply = await RunAsync(program, [.. arguments, $"--clusters={cluster}"], timeout, cancellation)
                .ConfigureAwait(false);
            bool isFlagRefused = reply.ExitCode != 0 && reply.Error.Contains("--cluster", StringComparison.Ordinal);
            if (!isFlagRefused)
            {
                return reply;
            }
        }

        return await RunAsync(program, arguments, timeout, cancellation).ConfigureAwait(false);
    }

    /// <summary>
    /// Whether an environment variable would hide jobs from us, make a command wait or ask questions, or give a job the
    /// environment of a fresh login.
    /// </summary>
    private static bool Interferes(string variable) =>
        variable.StartsWith("SQUEUE_", StringComparison.Ordinal)
        || variable.StartsWith("SCANCEL_", StringComparison.Ordinal)
        || variable is "SBATCH_WAIT" or "SBATCH_GET_USER_ENV";

    private static async Task<Reply> RunAsync(
        string program,
        string[] arguments,
        TimeSpan timeout,
        CancellationToken cancellation
    )
    {
        string path = Programs.OnPath(program)
            ?? throw new StageException(
                $"there is no {program} on the PATH. Run this where Slurm's commands are, or leave out --executor slurm"
            );
        var start = new ProcessStartInfo(path, arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        foreach (string variable in start.Environment.Keys.Where(Interferes).ToList())
        {
            start.Environment.Remove(variable);
        }

        using Process process = Process.Start(start)!;
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        limit.CancelAfter(timeout);
        process.StandardInput.Close();
        try
        {
            Task<string> output = process.StandardOutput.ReadToEndAsync(limit.Token);
            Task<string> errors = process.StandardError.ReadToEndAsync(limit.Token);
            await Task.WhenAll(output, errors, process.WaitForExitAsync(limit.Token)).ConfigureAwait(false);

            // A signal leaves open what it had done.
            int? exitCode = process.ExitCode < FirstSignalCode ? process.ExitCode : null;
            return new Reply(exitCode, output.Result, errors.Result.Trim().ReplaceLineEndings("; "));
        }
        catch (OperationCanceledException)
        {
            process.Kill();
            cancellation.ThrowIfCancellationRequested();
            return new Reply(null, "", $"{program} gave no answer in {timeout.TotalSeconds} s");
        }
    }

    [GeneratedRegex(@"(?:MaxArraySize\s*= |max_array_tasks=)([0-9]{1,9})")]
    private static partial Regex ArrayLimit();

    [GeneratedRegex(@"^([0-9]+)(?:;(\S+))?\s*$", RegexOptions.Multiline)]
    private static partial Regex JobIdLine();

    [GeneratedRegex(
        @"^(workflow-\S+)\|([0-9]+)\|([0-9]+(?:[,-][0-9]+)*)\|([^|\s]+)(?:\|(.*))?",
        RegexOptions.Multiline
    )]
    private static partial Regex QueueLine();

    [GeneratedRegex(@"\|(PENDING|RUNNING|SUSPENDED|CONFIGURING|COMPLETING)\b")]
    private static partial Regex LivingJob();

    [GeneratedRegex(
        "timed out|timeout|unable to contact|connect|socket|transmitted|temporarily|try again|unexpected message",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex TransientError();

    /// <param name="ExitCode">Null if it did not end by itself.</param>
    private sealed record Reply(int? ExitCode, string Output, string Error);
}
