using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Integration;

/// <summary>How a flow is stepped.</summary>
internal enum Solver
{
    /// <summary>By a <see cref="Method"/>, with the step dt.</summary>
    FixedStep,

    /// <summary>By <see cref="DormandPrince"/>, and by <see cref="Rodas"/> wherever the flow is stiff.</summary>
    Automatic,
    Explicit,
    Stiff,
}

/// <summary>
/// The inputs of a solver that chooses its own steps. Its clock has the step 1, so a position is a time.
/// </summary>
internal static class Tolerances
{
    public static readonly Term Relative = Term.Input("(rtol)", Space.Scalar);
    public static readonly Term Absolute = Term.Input("(atol)", Space.Scalar);
    public static readonly Term LongestStep = Term.Input("(max_step)", Space.Scalar);
}
