using System.CommandLine;
using Workflow.Engine.Cluster;
using Workflow.Engine.Settings;

namespace Workflow.Cli.Commands;

/// <summary>The options of <c>run</c> that send work to a cluster.</summary>
internal sealed class ClusterOptions
{
    private static readonly Setting[] FlagSettings =
    [
        Profile.Partition,
        Profile.Account,
        Profile.Time,
        Profile.Memory,
        Profile.Cpus,
        Profile.JobLength,
        Profile.Retries,
    ];

    private readonly Option<string> executor = new("--executor")
    {
        HelpName = "local|slurm",
        Description = "Where models and programs run. It changes no result.",
        DefaultValueFactory = _ => "local",
    };
    private readonly Option<string> profile = new("--profile")
    {
        HelpName = "FILE",
        Description = "For slurm: a YAML file with the settings below, and more. Flags win over it.",
    };

    private readonly Dictionary<Setting, Option<string>> flags = FlagSettings.ToDictionary(setting => setting, FlagOf);

    public IEnumerable<Option> All => [executor, profile, .. flags.Values];

    /// <summary>Null for a local run.</summary>
    public SlurmExecutor? Read(ParseResult call)
    {
        Dictionary<Setting, string> given = flags
            .Where(flag => call.GetValue(flag.Value) is not null)
            .ToDictionary(flag => flag.Key, flag => call.GetRequiredValue(flag.Value));
        string? file = call.GetValue(profile);
        switch (call.GetValue(executor))
        {
            case "slurm":
                return new SlurmExecutor(ReadProfile(file, given), TaskCommand.Words);
            case "local" when given.Count == 0 && file is null:
                return null;
            case "local":
                Option stray = given.Count == 0 ? profile : flags[given.Keys.First()];
                throw new UsageException($"{stray.Name} is for a cluster. Add --executor slurm.");
            case var other:
                throw new UsageException($"--executor cannot be '{other}'. It must be local or slurm.");
        }
    }

    private static Profile ReadProfile(string? file, Dictionary<Setting, string> flags)
    {
        try
        {
            return Profile.Read(file, flags);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new UsageException(error.Message);
        }
    }

    private static Option<string> FlagOf(Setting setting)
    {
        string summary = char.ToLowerInvariant(setting.Summary[0]) + setting.Summary[1..].Replace('`', '\'');
        return new Option<string>($"--{setting.Name.Replace('_', '-')}")
        {
            HelpName = setting.Shape is NumberShape ? "N" : null,
            Description = $"For slurm: {summary}",
        };
    }
}
