using System.Diagnostics;
using Workflow.Engine.Tables;

namespace Workflow.Benchmarks;

/// <summary>What one run of a program took.</summary>
internal readonly record struct Cost(double Seconds, double Mebibytes, string Output);

/// <summary>
/// Runs real programs in a scratch folder. Times on a shared machine wander, so only ratios within one run mean much.
/// </summary>
internal sealed class Bench : IDisposable
{
    private const int Rounds = 3;

    /// <summary>The flags with which gcc vectorises all that it can, exp and cos included.</summary>
    public static string[] Vectorising { get; } = ["-Ofast", "-march=native", "-mprefer-vector-width=512"];

    public string Folder { get; } = Directory.CreateTempSubdirectory("workflow-benchmark").FullName;

    public static string Beside(string name) => Path.Combine(AppContext.BaseDirectory, name);

    /// <summary>
    /// The least time and memory of each contestant, who take turns so that a slow spell hits them all.
    /// </summary>
    public static Cost[] Race(params Func<Cost>[] contestants)
    {
        Cost[][] rounds = [.. Enumerable.Range(0, Rounds).Select(_ => contestants.Select(run => run()).ToArray())];
        return
        [
            .. contestants.Select(
                (_, n) =>
                    new Cost(
                        rounds.Min(round => round[n].Seconds),
                        rounds.Min(round => round[n].Mebibytes),
                        rounds[0][n].Output
                    )
            ),
        ];
    }

    /// <summary>A race means nothing unless both compute the same.</summary>
    /// <param name="tolerance">Relative to the answer, or to 1 if that is larger.</param>
    public static void Agree(double ours, Cost peer, double tolerance = 1e-8)
    {
        if (!(Math.Abs(ours - Numerics.Numbers.Parse(peer.Output)) <= tolerance * Math.Max(1, Math.Abs(ours))))
        {
            throw new InvalidOperationException(
                $"The answers differ: {ours} here, and {peer.Output.Trim()} from the peer."
            );
        }
    }

    /// <param name="isMet">Null where there is no goal, or a loose one.</param>
    public static void Report(string what, string measured, string goal = "", bool? isMet = null) =>
        Console.WriteLine($"| {what} | {measured} | {goal}{(isMet == false ? ": **missed**" : "")} |");

    /// <summary>A row for a race that we should win by some factor.</summary>
    public static void ReportLead(string what, string peer, double ours, double theirs, string unit, double? goal) =>
        Report(
            what,
            $"{Brief(theirs / ours)} times as fast as {peer} ({Brief(ours)} against {Brief(theirs)} {unit})",
            goal is null ? "" : $"{goal} or more",
            !(theirs / ours < goal)
        );

    /// <summary>A row for a time that should stay within some factor of another.</summary>
    public static void ReportCost(string what, string other, double ours, double theirs, string unit, double goal) =>
        Report(
            what,
            $"{ours / theirs:F2} times {other} ({Brief(ours)} against {Brief(theirs)} {unit})",
            $"{goal} or less",
            ours / theirs <= goal
        );

    /// <summary>A pipeline from an empty cache.</summary>
    public Cost Cold(string pipeline, int jobs = 1)
    {
        File.WriteAllText(Path.Combine(Folder, "study.yaml"), pipeline);
        ClearCache();
        return Workflow("run", "study.yaml", "--jobs", $"{jobs}");
    }

    /// <summary>
    /// The seconds that a pipeline's work takes, without start-up and compilation: a long run less a very short one.
    /// </summary>
    /// <param name="pipeline">Gives the pipeline for a share of the work.</param>
    public Func<Cost> Net(Func<double, string> pipeline, int jobs = 1) =>
        () =>
        {
            Cost brief = Cold(pipeline(0.002), jobs);
            Cost whole = Cold(pipeline(1.002), jobs);
            return whole with { Seconds = whole.Seconds - brief.Seconds };
        };

    public void ClearCache() =>
        Directory
            .GetDirectories(Folder, ".workflow")
            .ToList()
            .ForEach(cache => Directory.Delete(cache, recursive: true));

    public FileInfo[] CacheFiles() =>
        new DirectoryInfo(Path.Combine(Folder, ".workflow")).GetFiles("*", SearchOption.AllDirectories);

    /// <summary>A column of the last <see cref="Cold"/> run's results.</summary>
    public double[] Column(string table, string column) => Columns(table, [column])[0];

    /// <summary>Several, in one reading.</summary>
    public double[][] Columns(string table, string[] columns)
    {
        using var file = new ParquetFile(Path.Combine(Folder, "results", "study", $"{table}.parquet"));
        int[] indices = Array.ConvertAll(columns, new Schema(file.Columns).IndexOf);
        double[][] rows =
        [
            .. file.Read(new Row(file.Columns.Count)).Select(row => Array.ConvertAll(indices, index => row[index])),
        ];
        return [.. indices.Select((_, n) => Array.ConvertAll(rows, row => row[n]))];
    }

    public Cost Workflow(params string[] arguments) => Run(Beside("../../Workflow.Cli/release/workflow"), arguments);

    public string Compile(string source, params string[] flags)
    {
        string program = Path.Combine(Folder, Guid.NewGuid().ToString("N"));
        Run("gcc", ["-o", program, Beside($"Peers/{source}"), .. flags, "-lm"]);
        return program;
    }

    public Cost Run(string program, params string[] arguments) => RunIn(Folder, program, arguments);

    public Cost RunIn(string folder, string program, params string[] arguments)
    {
        string peak = Path.Combine(Folder, "peak");
        var start = new ProcessStartInfo("/usr/bin/time", ["-f", "%M", "-o", peak, program, .. arguments])
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        long began = Stopwatch.GetTimestamp();
        using Process process = Process.Start(start)!;
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        Task<string> messages = process.StandardError.ReadToEndAsync();
        process.WaitForExit();
        double seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
        return process.ExitCode == 0
            ? new Cost(seconds, Numerics.Numbers.Parse(File.ReadAllText(peak)) / 1024, output.Result)
            : throw new InvalidOperationException($"{program} ended with {process.ExitCode}:\n{messages.Result}");
    }

    public void Dispose() => Directory.Delete(Folder, recursive: true);

    private static string Brief(double value) => Numerics.Numbers.Format(value, 3);
}
