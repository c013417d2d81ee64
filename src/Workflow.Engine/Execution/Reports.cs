using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;

namespace Workflow.Engine.Execution;

/// <summary>How far a stage has come in a run.</summary>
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

/// <summary>
/// How a stage ended. The counts are of points; in a dry run, those that would be computed count as computed.
/// </summary>
public sealed record StageReport(string Name, Status Status, int Computed, int Cached, string Reason)
{
    public IReadOnlyList<(SweepPoint Point, string Message)> Failures { get; init; } = [];

    public IReadOnlyList<(SweepPoint Point, Remark Remark)> Remarks { get; init; } = [];

    /// <summary>Its files in the results.</summary>
    public IReadOnlyList<string> Files { get; init; } = [];

    /// <summary>The time that workers spent on it, added up.</summary>
    public TimeSpan Work { get; init; }

    /// <summary>The warnings of planning, without their places.</summary>
    internal IReadOnlyList<string> PlanningWarnings { get; init; } = [];

    internal bool HasWarnings =>
        PlanningWarnings.Count > 0 || Remarks.Any(entry => entry.Remark.Severity == Severity.Warning);

    public bool Succeeded =>
        Status is Status.Done or Status.Pending && !Remarks.Any(entry => entry.Remark.Severity == Severity.Failure);
}

/// <summary>How a run ended.</summary>
/// <param name="Removed">The files that were taken out of the results, because they would have looked current.</param>
public sealed record RunReport(
    IReadOnlyList<StageReport> Stages,
    string ResultsFolder,
    IReadOnlyList<string> Removed,
    bool Interrupted
)
{
    /// <summary>What went wrong outside any stage.</summary>
    public IReadOnlyList<string> Errors { get; init; } = [];

    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>The warnings that planning would have given, for a run that was answered from a receipt.</summary>
    public IReadOnlyList<string> Doubts { get; init; } = [];

    /// <summary>
    /// Of a dry run: the hash of each file that the complete stages should have in the results, or null if it is not
    /// current.
    /// </summary>
    public IReadOnlyDictionary<string, Digest?> Found { get; init; } = new Dictionary<string, Digest?>();

    public bool Succeeded => Errors.Count == 0 && Stages.All(stage => stage.Succeeded);
}

/// <summary>A run that has ended, for its report.</summary>
/// <param name="Stages">Those that took part.</param>
/// <param name="Folder">Where its results are.</param>
/// <param name="Read">Gives a table of a stage that is done.</param>
public sealed record RunView(
    Pipeline Pipeline,
    IReadOnlyDictionary<Stage, StageReport> Stages,
    string Folder,
    Func<Stage, Output, Table> Read
)
{
    public bool IsDone(Stage stage) => Stages.GetValueOrDefault(stage)?.Status == Status.Done;
}
