using System.Diagnostics;

namespace Workflow.Tests.Cluster;

/// <summary>
/// A study on the test cluster. Its calls of Slurm are logged, and a test can put a fault before them.
/// </summary>
internal sealed class Site : IDisposable
{
    /// <summary>
    /// Each point notes its start, does what the test has put into the file 'fault', and waits while there is a file
    /// 'gate'.
    /// </summary>
    public const string Gated = """
        stages:
          work:
            kind: command
            shell: |
              echo "$X $SLURM_JOB_ID $SLURM_JOB_PARTITION $SLURM_CPUS_PER_TASK" >> "$SITE/starts"
              if [ -e "$SITE/fault" ]; then . "$SITE/fault"; fi
              while [ -e "$SITE/gate" ]; do sleep 0.1; done
              printf 'y\n%s\n' "$X" > y.csv
            env: {X: "{x}"}
            sweep: {x: [1, 2]}
            outputs: {y.csv: {columns: [y]} }
        """;

    private static readonly string[] Commands = ["sbatch", "squeue", "scancel"];

    public Site(string pipeline = Gated)
    {
        Study = new Study(pipeline, "it's a \"100%a\" $test ");
        Directory.CreateDirectory(Study.PathOf("bin"));
        Array.ForEach(Commands, command => StandIn(command, ""));
    }

    public Study Study { get; }

    /// <summary>The words of each line in the file 'starts'.</summary>
    public string[][] Starts => [.. Lines("starts").Select(line => line.Split(' '))];

    public static string Slurm(string command, params string[] arguments) =>
        Child
            .Run(new(command, arguments) { Environment = { ["SLURM_CONF"] = SlurmFactAttribute.Configuration } })
            .Succeeded()
            .Output.Trim();

    public static string StateOf(string job) =>
        Slurm("squeue", "--noheader", "--states=all", "--format=%T", $"--jobs={job}").Split('\n')[0];

    /// <summary>Each point of a command is a job of its own.</summary>
    public ProcessStartInfo Running(params string[] more)
    {
        ProcessStartInfo start = Study.Running(["--executor", "slurm", "--job-length", "0", .. more]);
        start.Environment["SLURM_CONF"] = SlurmFactAttribute.Configuration;
        start.Environment["SITE"] = Study.Folder;
        start.Environment["PATH"] = $"{Study.PathOf("bin")}:{start.Environment["PATH"]}";
        return start;
    }

    /// <summary>Starts a run, and waits until both its jobs stand at the gate.</summary>
    public Child StartHeld(params string[] more)
    {
        Write("gate", "");
        Child run = Child.Interruptible(Running(more));
        run.WaitUntil(() => Starts.Length == 2);
        return run;
    }

    public void OpenGate() => File.Delete(Study.PathOf("gate"));

    public void Write(string name, string text) => File.WriteAllText(Study.PathOf(name), text);

    public string[] Lines(string name) => File.Exists(Study.PathOf(name)) ? File.ReadAllLines(Study.PathOf(name)) : [];

    /// <param name="before">
    /// Shell text that runs first. In it, $call counts from 1 and 'real' is the true command.
    /// </param>
    public void StandIn(string command, string before)
    {
        Write(
            $"bin/{command}",
            $$"""
            #!/bin/sh
            real() { PATH=${PATH#*:} {{command}} "$@"; }
            echo "$*" >> "$SITE/{{command}}"
            call=$(wc -l < "$SITE/{{command}}")
            {{before}}
            real "$@"
            """
        );
        Child.Run(new("chmod", ["+x", Study.PathOf($"bin/{command}")])).Succeeded();
    }

    public void Dispose()
    {
        OpenGate();
        Study.Dispose();
    }
}
