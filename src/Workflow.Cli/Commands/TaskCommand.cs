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

    private readonly Argument<string> folder = new("FOLDER");
    private readonly Argument<int> index = new("INDEX");

    public TaskCommand(Planner planner, Terminal terminal)
        : base(Verb)
    {
        Hidden = true;
        Add(folder);
        Add(index);
        SetAction(async (call, cancellation) =>
        {
            int cores = int.TryParse(Environment.GetEnvironmentVariable("SLURM_CPUS_PER_TASK"), CultureInfo.InvariantCulture, out int given) ? given : 1;
            terminal.Messages.WriteLine($"Task {call.GetValue(index)} begins on {Environment.MachineName}.");
            for (int waited = 0; ; waited += 5)
            {
                try
                {
                    Array.ForEach(await ClusterTask.RunAsync(call.GetRequiredValue(folder), call.GetValue(index), cores, planner, cancellation), terminal.Messages.WriteLine);
                    return ExitCode.Done;
                }
                catch (FileNotFoundException) when (waited < SecondsForLateFiles)
                {
                    await Task.Delay(TimeSpan.FromSeconds(5), cancellation);
                }
            }
        });
    }

    /// <summary>How a node starts it: by the same paths as here.</summary>
    public static string[] Words => Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
        ? [Environment.ProcessPath!, Path.Combine(AppContext.BaseDirectory, "workflow.dll"), Verb]
        : [Environment.ProcessPath!, Verb];
}
