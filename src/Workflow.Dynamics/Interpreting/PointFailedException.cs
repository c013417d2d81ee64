namespace Workflow.Dynamics.Interpreting;

/// <summary>Ends one point. The other points of its machine go on.</summary>
internal sealed class PointFailedException(string message, bool diverged = false) : Exception(message)
{
    /// <summary>Whether its state left the finite numbers.</summary>
    public bool Diverged { get; } = diverged;

    /// <summary>If a step made a variable NaN: what was found, and the number of that step.</summary>
    public (string Finding, long Step)? NotANumber { get; init; }
}
