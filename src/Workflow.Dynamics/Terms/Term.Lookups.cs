namespace Workflow.Dynamics.Terms;

// Values that are looked up by a time. Their Detail is the order of the derivative with respect to it.
public sealed partial class Term
{
    private const string PastPrefix = "(past) ";

    /// <summary>
    /// 0, but 1 in the stages of a step that lie after its start. Where what is looked up jumps, those see the value
    /// before the jump.
    /// </summary>
    internal static Term IsLate { get; } = Stored("(is late)", Space.Scalar, Variability.PerStep);

    /// <summary>The name of the variable whose past this is, for what <see cref="PastOf"/> gave.</summary>
    internal string PastName => Name[PastPrefix.Length..];

    /// <summary>
    /// Stands for all the past of a variable, and can be replaced or seeded like the variable itself.
    /// </summary>
    internal static Term PastOf(Term variable) => Stored(PastPrefix + variable.Name, Space.Scalar, Variability.PerStep);

    /// <summary>One element of a variable, a lag before a position. Both are counted in steps.</summary>
    /// <param name="before">The value where that is before the start.</param>
    internal static Term Past(Term variable, Term position, Term lag, Term element, Term before) =>
        Make(Op.Past, 0, PastOf(variable), IsLate, position, lag, element, before);

    /// <param name="number">The signal's place among those of the point.</param>
    /// <param name="isRead">A mask. Where it is clear, the argument may lie outside the signal.</param>
    internal static Term Signal(Term number, Term argument, Term unit, Term isRead) =>
        Make(Op.Signal, 0, number, IsLate, argument, unit, isRead);

    /// <summary>Of a lookup: its derivative with respect to the position, or to the signal's argument.</summary>
    internal Term Slope() => Make(Op, Detail + 1, Op == Op.Past ? [.. Args[..^1], 0.0] : Args);
}
