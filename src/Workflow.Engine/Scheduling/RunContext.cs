using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Storage;

namespace Workflow.Engine.Scheduling;

/// <summary>What all the stages of one run share.</summary>
internal sealed record RunContext(
    Pipeline Pipeline,
    RunOptions Options,
    IRunObserver Observer,
    Store Store,
    Journal Journal,
    CancellationToken Interruption
)
{
    /// <summary>Whether the stage was asked for, and is not only read by one that was.</summary>
    public bool IsRequested(Stage stage) => Options.Stages.Count == 0 || Options.Stages.Contains(stage.Name);

    public bool IsForced(Stage stage) => Options.Force && IsRequested(stage);
}
