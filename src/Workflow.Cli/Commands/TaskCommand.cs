using System.CommandLine;
using System.Globalization;
using Workflow.Engine.Cluster;
using Workflow.Engine.Planning;

namespace Workflow.Cli.Commands;

/// <summary>What a job on a cluster runs. It is not for users.</summary>
internal sealed class TaskCommand : Command
{
    private const string Verb = "task";

    /// <summary>What was written on another machine may take a while to show here.</summary>
    private const int SecondsForLateFiles = 60;

    private const int SecondsBetweenTries = 5;

    private readonly Argument<string> folder = new("FOLDER");
    private readonly Argument<int> index = new("INDEX");

    public TaskCommand(Planner planner, Terminal terminal)
        : base(Verb)
    {
        Hidden = true;
        Add(folder);
        Add(index);
        SetAction((call, cancellation) => RunAsync(call, planner, terminal.Messages, cancellation));
    }

    /// <summary>How a node starts it: by the same paths as here.</summary>
    public static string[] Words =>
        Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
            ? [Environment.ProcessPath!, Path.Combine(AppContext.BaseDirectory, "workflow.dll"), Verb]
            : [Environment.ProcessPath!, Verb];

    private async Task<int> RunAsync(
        ParseResult call,
        Planner planner,
        TextWriter messages,
        CancellationToken cancellation
    )
    {
        string? allotted = Environment.GetEnvironmentVariable("SLURM_CPUS_PER_TASK");
        int cores = int.TryParse(allotted, CultureInfo.InvariantCulture, out int given) ? given : 1;
        string submission = call.GetRequiredValue(folder);
        int task = call.GetValue(index);
        messages.WriteLine($"Task {task} begins on {Environment.MachineName}.");
        for (int waited = 0; ; waited += SecondsBetweenTries)
        {
            try
            {
                string[] lines = await ClusterTask.RunAsync(submission, task, cores, planner, cancellation);
                Array.ForEach(lines, messages.WriteLine);
                return ExitCode.Done;
            }
            catch (FileNotFoundException) when (waited < SecondsForLateFiles)
            {
                await Task.Delay(TimeSpan.FromSeconds(SecondsBetweenTries), cancellation);
            }
        }
    }
}
