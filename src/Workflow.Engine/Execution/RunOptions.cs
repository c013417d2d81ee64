using Workflow.Engine.Cluster;

namespace Workflow.Engine.Execution;

/// <summary>How a pipeline is run. None of it changes a result.</summary>
public sealed record RunOptions
{
    public const string ReportName = "index.html";

    /// <summary>What an audit leaves among the results. The report shows it.</summary>
    internal const string AuditName = "audit.json";

    /// <summary>The stages to run, with all that they read. None means all.</summary>
    public IReadOnlyList<string> Stages { get; init; } = [];

    /// <summary>How many threads compute.</summary>
    public int Jobs { get; init; } = Environment.ProcessorCount;

    public bool DryRun { get; init; }

    /// <summary>Computes the stages named, or all, even where they are cached.</summary>
    public bool Force { get; init; }

    /// <summary>After a failure, goes on with the stages that do not depend on it.</summary>
    public bool KeepGoing { get; init; }

    /// <summary>Makes the page <see cref="ReportName"/>. A dry run only checks that it is current.</summary>
    public Func<RunView, string>? Report { get; init; }

    /// <summary>Null to compute everything here.</summary>
    public SlurmExecutor? Cluster { get; init; }

    public string Results { get; init; } = "results";

    public string Cache { get; init; } = ".workflow";

    public string ResultsOf(string pipeline) => Path.Combine(Results, pipeline);
}
