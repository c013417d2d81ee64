namespace Workflow.Dynamics.Running;

/// <summary>What a run has to do with the world around it. None of it changes a result.</summary>
/// <param name="Progress">Is told the share of the work that is done.</param>
public sealed record Supervision(Action<double>? Progress = null, Crew? Crew = null, CancellationToken Cancellation = default);
