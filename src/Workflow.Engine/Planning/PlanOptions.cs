using Workflow.Engine.Sweeps;

namespace Workflow.Engine.Planning;

/// <summary>What a pipeline is planned with, besides its file.</summary>
public sealed record PlanOptions
{
    /// <summary>Each as NAME=VALUE.</summary>
    public IReadOnlyList<string> Overrides { get; init; } = [];

    /// <summary>
    /// Texts to use in place of those that would be read, under the names of <see cref="Sources.Texts"/>.
    /// </summary>
    public IReadOnlyDictionary<string, byte[]> Texts { get; init; } = new Dictionary<string, byte[]>();

    /// <summary>A folder outside of which the pipeline may name no file.</summary>
    public string? Confinement { get; init; }

    /// <summary>Is told the full path of each file that the pipeline names, before it is opened.</summary>
    internal Action<string>? Reading { get; init; }

    /// <summary>
    /// For a task on a cluster: only these stages are planned, and with these points in place of their sweeps.
    /// </summary>
    internal IReadOnlyDictionary<string, PointSet>? Points { get; init; }
}
