namespace Workflow.Dynamics.Stepping;

/// <summary>
/// Moves the lanes of a batch through time, events included. Each lane has its own position, counted in the steps of
/// its clock: a stepper need not keep them together.
/// </summary>
internal interface IStepper
{
    /// <summary>How many times it has stepped. The state changes only when this does.</summary>
    long StepsTaken { get; }

    double PositionOf(int lane);

    /// <summary>
    /// Steps until a running lane is at its stop, or none is running, or <see cref="StepsTaken"/> is at the limit. No
    /// running lane passes its stop.
    /// </summary>
    void Advance(ReadOnlySpan<long> stops, long stepLimit);

    /// <summary>Gives its warnings about a lane that has reached its end.</summary>
    void Conclude(int lane);
}
