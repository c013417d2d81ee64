using Workflow.Dynamics.Terms;
using Workflow.Numerics;

namespace Workflow.Dynamics.Integration;

/// <summary>
/// Turns a position, counted in steps, into a time. The step is kept as the decimal fraction that the user typed, so that three
/// steps of 0.1 end at the double 0.3, and no error gathers over a long run.
/// </summary>
public readonly struct Clock
{
    internal static readonly Term Position = Term.Stored("(position)", Space.Scalar, Pace.Step);
    internal static readonly Term Dt = Term.Input("(dt)", Space.Scalar);
    internal static readonly Term Numerator = Term.Input("(dt numerator)", Space.Scalar);
    internal static readonly Term Denominator = Term.Input("(dt denominator)", Space.Scalar);
    internal static readonly Term Time = Position * Numerator / Denominator;

    private readonly double numerator;
    private readonly double denominator;

    public Clock(double dt)
    {
        (long digits, int exponent) = Numbers.ToDecimal(dt);
        Step = dt;
        (numerator, denominator) = digits < 1_000_000 && exponent is < 0 and > -16
            ? ((double)digits, Exponentials.WholePower<Real>(10, -exponent).Value)
            : (dt, 1.0);
    }

    public double Step { get; }

    internal IEnumerable<(Term Input, double Value)> Inputs => [(Dt, Step), (Numerator, numerator), (Denominator, denominator)];

    public double TimeAt(double position) => position * numerator / denominator;

    /// <summary>A length of time in steps. What is a whole number but for rounding comes out whole.</summary>
    public double Steps(double time)
    {
        double steps = time * denominator / numerator;
        return Math.Abs(steps - Math.Round(steps)) <= 1e-12 * Math.Abs(steps) ? Math.Round(steps) : steps;
    }

    /// <inheritdoc cref="Steps(double)"/>
    internal static Term StepsIn(Term time)
    {
        Term steps = time * Denominator / Numerator;
        Term whole = Term.Call(Function.Round, steps);
        return Term.Select(Term.LessOrEqual(Term.Call(Function.Abs, steps - whole), steps * 1e-12), whole, steps);
    }
}
