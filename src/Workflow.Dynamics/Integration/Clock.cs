using Workflow.Dynamics.Terms;
using Workflow.Numerics;

namespace Workflow.Dynamics.Integration;

/// <summary>
/// Turns a position, counted in steps, into a time. The step is kept as the decimal fraction that the user typed, so
/// that three steps of 0.1 end at the double 0.3, and no error gathers over a long run.
/// </summary>
public readonly struct Clock
{
    internal static readonly Term Position = Term.Stored("(position)", Space.Scalar, Variability.PerStep);
    internal static readonly Term Dt = Term.Input("(dt)", Space.Scalar);
    internal static readonly Term Numerator = Term.Input("(dt numerator)", Space.Scalar);
    internal static readonly Term Denominator = Term.Input("(dt denominator)", Space.Scalar);
    internal static readonly Term Time = Position * Numerator / Denominator;

    /// <summary>
    /// A count of steps that is this close to a whole number, relative to its size, differs from it by rounding alone.
    /// </summary>
    private const double RoundingSlack = 1e-12;

    private readonly double numerator;
    private readonly double denominator;

    public Clock(double dt)
    {
        (long digits, int exponent) = Numbers.ToDecimal(dt);
        Step = dt;

        // A step with more digits was computed, not typed; and 1e15 is still a whole number to a double.
        bool isShortDecimal = digits < 1_000_000 && exponent is < 0 and >= -15;
        numerator = isShortDecimal ? digits : dt;
        denominator = isShortDecimal ? Exponentials.WholePower<Real>(10, -exponent).Value : 1;
    }

    public double Step { get; }

    internal IEnumerable<(Term Input, double Value)> Inputs =>
        [(Dt, Step), (Numerator, numerator), (Denominator, denominator)];

    public double TimeAt(double position) => position * numerator / denominator;

    /// <summary>A length of time in steps. What is a whole number but for rounding comes out whole.</summary>
    public double Steps(double time)
    {
        double steps = time * denominator / numerator;
        double whole = Math.Round(steps);
        return Math.Abs(steps - whole) <= RoundingSlack * Math.Abs(steps) ? whole : steps;
    }

    /// <inheritdoc cref="Steps(double)"/>
    internal static Term StepsIn(Term time)
    {
        Term steps = time * Denominator / Numerator;
        Term whole = Term.Call(Function.Round, steps);
        Term isWhole = Term.LessOrEqual(Term.Call(Function.Abs, steps - whole), steps * RoundingSlack);
        return Term.Select(isWhole, whole, steps);
    }
}
