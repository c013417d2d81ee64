using Workflow.Dynamics.Stepping;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Dynamics.Running;

/// <summary>One point, and for how many steps it runs.</summary>
/// <param name="Steps">The steps that are observed after those.</param>
/// <param name="Transient">The steps that are run first and dropped.</param>
public sealed record Run(PointInputs Inputs, long Transient, long Steps)
{
    /// <summary>The steps from one sample to the next, or 0 for no samples.</summary>
    public long Every { get; init; }

    public long End => Transient + Steps;

    /// <summary>For a flow that chooses its own steps, in place of the counts.</summary>
    internal RunTimes? Times { get; init; }

    /// <summary>The positions between which its results count.</summary>
    internal (double Start, double End) Observed =>
        Times is null ? (Transient, End) : (Times.Transient, Times.Transient + Times.Duration);
}

/// <param name="Every">The time from one sample to the next, or 0 for no samples.</param>
internal sealed record RunTimes(double Transient, double Duration, double Every = 0);

/// <summary>How a point ended.</summary>
/// <param name="Notice">The first warning about a result that is complete.</param>
public sealed record Outcome(PointFailure? Failure, string? Notice)
{
    internal IReadOnlyList<(Topic Topic, string Text)> Warnings { get; init; } = [];

    /// <summary>Null for a fixed step.</summary>
    internal StepCounts? Steps { get; init; }

    internal Outcome Warned(Topic topic, string text) =>
        this with
        {
            Notice = Notice ?? text,
            Warnings = [.. Warnings, (topic, text)],
        };
}

/// <summary>Why a point could not go on. The other points of its machine are not affected.</summary>
/// <param name="Diverged">Whether its state left the finite numbers, which a scan may accept as an answer.</param>
public sealed record PointFailure(string Message, bool Diverged = false);
