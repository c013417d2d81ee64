namespace Workflow.Dynamics.Events;

/// <summary>A stretch of one lane's time, as positions. A "part" is a place within it, from 0 to 1.</summary>
internal readonly record struct StepSpan(double Start, double Length)
{
    public double End { get; private init; } = Start + Length;

    /// <summary>Whether it is so short that rounding its end to a position would change it much.</summary>
    public bool IsInstant => Length < 1e-13 * Start;

    public static StepSpan Between(double start, double end) => new(start, end - start) { End = end };

    /// <summary>The stretch from one part to another.</summary>
    public StepSpan Slice(double from, double to)
    {
        StepSpan slice = Between(PositionAt(from), PositionAt(to));
        return IsInstant ? slice with { Length = (to - from) * Length } : slice;
    }

    public double PositionAt(double part) => part == 1 ? End : Start + part * Length;

    public double PartAt(double position) => (position - Start) / Length;
}

/// <summary>
/// What the events need of a stepper: each lane's last step, and the state anywhere within it. A fixed step takes the
/// part again; an adaptive one interpolates.
/// </summary>
internal interface IStepInterior
{
    StepSpan LastStep(int lane);

    /// <summary>Puts a lane into the state that it has at the part <paramref name="to"/> of its last step.</summary>
    /// <param name="from">The part at which it last restarted, or 0.</param>
    void MoveTo(int lane, double from, double to);

    /// <summary>Is told that events are about to fire at a part, in the lane's present state.</summary>
    void BeforeFiring(int lane, double part);

    /// <summary>Takes the rest of the step, after events have fired at a part. False if the step ends there.</summary>
    /// <param name="hasActed">Whether they may have changed the state.</param>
    bool Resume(int lane, double part, bool hasActed);
}
