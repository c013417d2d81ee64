using Workflow.Engine.Cluster;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;

namespace Workflow.Engine.Execution;

public enum Status
{
    /// <summary>Every point has its result.</summary>
    Done,

    /// <summary>In a dry run: it has points to compute.</summary>
    Pending,

    Failed,

    /// <summary>Not finished, because of a failure elsewhere or an interruption.</summary>
    Skipped,
}

/// <summary>How a stage ended. The counts are of points; in a dry run, those that would be computed count as computed.</summary>
public sealed record StageReport(string Name, Status Status, int Computed, int Cached, string Reason)
{
    public IReadOnlyList<(SweepPoint Point, string Message)> Failures { get; init; } = [];

    public IReadOnlyList<(SweepPoint Point, Remark Remark)> Remarks { get; init; } = [];

    /// <summary>Its files in the results.</summary>
    public IReadOnlyList<string> Files { get; init; } = [];

    /// <summary>The time that workers spent on it, added up.</summary>
    public TimeSpan Work { get; init; }

    public bool Succeeded => Status is Status.Done or Status.Pending && !Remarks.Any(entry => entry.Remark.Severity == Severity.Failure);
}

/// <param name="Removed">The files that were taken out of the results, because they would have looked current.</param>
public sealed record RunReport(IReadOnlyList<StageReport> Stages, string ResultsFolder, IReadOnlyList<string> Removed, bool Interrupted)
{
    /// <summary>What went wrong outside any stage.</summary>
    public IReadOnlyList<string> Errors { get; init; } = [];

    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>Of a run that was not planned: the doubts that planning would have raised.</summary>
    public IReadOnlyList<string> Doubts { get; init; } = [];

    public bool Succeeded => Errors.Count == 0 && Stages.All(stage => stage.Succeeded);
}

/// <summary>Is told how a run is going, from any thread.</summary>
public interface IRunObserver
{
    /// <summary>Only for a stage that has something to compute.</summary>
    void Started(string stage, int points, string reason);

    /// <param name="points">How many more are done. A long point is told in parts.</param>
    void Advanced(string stage, double points);

    /// <summary>Of what happens to its jobs on a cluster.</summary>
    void Said(string stage, string text);

    void Finished(StageReport report);
}

public sealed record RunOptions
{
    /// <summary>The stages to run, with all that they read. None means all.</summary>
    public IReadOnlyList<string> Stages { get; init; } = [];

    public int Jobs { get; init; } = Environment.ProcessorCount;

    public bool DryRun { get; init; }

    /// <summary>Computes the stages named, or all, even where they are cached.</summary>
    public bool Force { get; init; }

    /// <summary>After a failure, goes on with the stages that do not depend on it.</summary>
    public bool KeepGoing { get; init; }

    /// <summary>Null to compute everything here.</summary>
    public SlurmExecutor? Cluster { get; init; }

    public string Results { get; init; } = "results";

    public string Cache { get; init; } = ".workflow";

    public string ResultsOf(string pipeline) => Path.Combine(Results, pipeline);
}
