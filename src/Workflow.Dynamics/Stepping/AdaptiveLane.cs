using Workflow.Dynamics.Events;
using Workflow.Dynamics.Integration;

namespace Workflow.Dynamics.Stepping;

/// <summary>Where one lane of an <see cref="AdaptiveStepper"/> stands.</summary>
internal sealed class AdaptiveLane(Solver solver)
{
    public StiffnessSwitch Method { get; } = new(solver);

    public double Position { get; set; }

    /// <summary>The length that the error allows. It starts small, and can grow tenfold at each step.</summary>
    public double Length { get; set; } = 1e-6;

    /// <summary>The step that is being tried, or has just been accepted.</summary>
    public StepSpan Step { get; set; }

    public required double LongestStep { get; init; }

    public required (double Start, double End) Observed { get; init; }

    /// <summary>Where the lane's values begin.</summary>
    public unsafe required double* Memory { get; init; }

    /// <summary>The shortest delay that the last trial read.</summary>
    public double ShortestLag { get; set; } = double.PositiveInfinity;

    /// <summary>Whether the last trial was too long for that.</summary>
    public bool HasOverreached { get; set; }

    public double NextLandmark { get; set; }

    /// <summary>The time of the next queued event.</summary>
    public double NextDue { get; set; }

    public bool WasRejected { get; set; }

    /// <summary>The length that the error of the last accepted step allowed.</summary>
    public double LastAllowed { get; set; }

    /// <summary>Whether each step since a rejection has had to be shorter than the one before.</summary>
    public bool IsShrinking { get; set; }

    /// <summary>How many steps in a row, since the last action, were too short for the time to show.</summary>
    public int Instants { get; set; }

    /// <summary>Why the last trial could not read a delay or a signal.</summary>
    public string? Fault { get; set; }

    public long Taken { get; set; }

    public long TakenStiff { get; set; }

    public long TakenObserved { get; set; }

    public long Rejected { get; set; }
}
