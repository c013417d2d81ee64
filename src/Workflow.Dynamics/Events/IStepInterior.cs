namespace Workflow.Dynamics.Events;

/// <summary>A stretch of one lane's time, as positions. A "part" is a place within it, from 0 to 1.</summary>
internal readonly record struct StepSpan(double Start, double Length)
{
    public double End => Start + Length;

    public double PositionAt(double part) => Start + part * Length;

    public double PartAt(double position) => (position - Start) / Length;
}

/// <summary>
/// What the events need of a stepper: each lane's last step, and the state anywhere within it. A fixed step takes the
/// part again; a method with dense output would interpolate.
/// </summary>
internal interface IStepInterior
{
    StepSpan LastStep(int lane);

    /// <summary>Puts a lane into the state that it has at the part <paramref name="to"/> of its last step.</summary>
    /// <param name="from">The part at which it last restarted, or 0.</param>
    void MoveTo(int lane, double from, double to);

    /// <summary>
    /// Takes the rest of the step from the lane's present state, which events have changed at this part.
    /// </summary>
    void Restart(int lane, double part);
}
