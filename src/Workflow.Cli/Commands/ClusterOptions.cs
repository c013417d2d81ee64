using System.CommandLine;
using Workflow.Engine.Cluster;
using Workflow.Engine.Settings;

namespace Workflow.Cli.Commands;

/// <summary>The options of <c>run</c> that send work to a cluster.</summary>
internal sealed class ClusterOptions
{
    private readonly Option<string> executor = new("--executor") { HelpName = "local|slurm", Description = "Where models and programs run. It changes no result.", DefaultValueFactory = _ => "local" };
    private readonly Option<string> profile = new("--profile") { HelpName = "FILE", Description = "For slurm: a YAML file with the settings below, and more. Flags win over it." };

    private readonly Dictionary<Setting, Option<string>> flags = new[] { Profile.Partition, Profile.Account, Profile.Time, Profile.Memory, Profile.Cpus, Profile.JobLength, Profile.Retries }.ToDictionary(
        setting => setting,
        setting => new Option<string>($"--{setting.Name.Replace('_', '-')}") { HelpName = setting.Shape is NumberShape ? "N" : null, Description = $"For slurm: {char.ToLowerInvariant(setting.Summary[0])}{setting.Summary[1..].Replace('`', '\'')}" });

    public IEnumerable<Option> All => [executor, profile, .. flags.Values];

    /// <summary>Null for a local run.</summary>
    public SlurmExecutor? Read(ParseResult call)
    {
        Dictionary<Setting, string> given = flags.Where(flag => call.GetValue(flag.Value) is not null).ToDictionary(flag => flag.Key, flag => call.GetRequiredValue(flag.Value));
        try
        {
            return call.GetValue(executor) switch
            {
                "slurm" => new SlurmExecutor(Profile.Read(call.GetValue(profile), given), TaskCommand.Words),
                "local" when given.Count == 0 && call.GetValue(profile) is null => null,
                "local" => throw new UsageException($"{(given.Count == 0 ? profile : flags[given.Keys.First()]).Name} is for a cluster. Add --executor slurm."),
                var other => throw new UsageException($"--executor cannot be '{other}'. It must be local or slurm."),
            };
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new UsageException(error.Message);
        }
    }
}
