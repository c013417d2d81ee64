namespace Workflow.Dynamics.Running;

/// <summary>
/// How a run reports its progress, gets help from other threads, and is interrupted. None of it changes a result.
/// </summary>
/// <param name="Progress">Is told the share of the work that is done.</param>
public sealed record Supervision(
    Action<double>? Progress = null,
    Crew? Crew = null,
    CancellationToken Cancellation = default
);
