namespace Workflow.Dynamics.Stepping;

/// <summary>
/// Advances the lanes of a batch through time, events included. Each lane has its own position, counted in the steps of
/// its clock: a stepper need not keep them together.
/// </summary>
internal interface IStepper
{
    /// <summary>How many times it has stepped.</summary>
    long StepsTaken { get; }

    double PositionOf(int lane);

    /// <summary>
    /// Steps, and tells the itinerary of each stop, until none is running or <see cref="StepsTaken"/> is at the limit.
    /// It may return sooner.
    /// </summary>
    void Advance(long stepLimit);

    /// <summary>Begins a lane that has been given another point.</summary>
    void Refill(int lane);

    /// <summary>Gives its warnings about a lane that has reached its end, and what it has counted.</summary>
    StepCounts? Conclude(int lane);
}

/// <summary>Where the lanes of a batch are to be looked at.</summary>
internal interface IItinerary
{
    /// <summary>Whether looking changes the state. If not, a stop may lie within a step.</summary>
    bool ChangesState { get; }

    /// <summary>For each lane. It is one array throughout, which a stepper may keep.</summary>
    double[] NextStops { get; }

    /// <summary>The positions between which a lane's results count.</summary>
    (double Start, double End) ObservedSpan(int lane);

    /// <summary>Looks at a lane that is at its next stop, and stops it if that is its end.</summary>
    void Arrive(int lane);
}

/// <summary>The steps of a point that chose its own.</summary>
/// <param name="Observed">Those after the transient.</param>
internal sealed record StepCounts(long Taken, long Stiff, long Rejected, long Observed);
