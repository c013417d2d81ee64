using Workflow.Numerics;

namespace Workflow.Dynamics.Terms;

/// <summary>Where a term can change by a jump, although what it reads moves smoothly.</summary>
internal static class Jumps
{
    public static bool IsCallOf(this Term term, params Function[] functions) =>
        term.Op == Op.Call && functions.Contains((Function)term.Detail);

    /// <summary>Whether it is constant between the jumps of its argument's whole part or sign.</summary>
    public static bool IsStaircase(this Term term) =>
        term.IsCallOf(Function.Floor, Function.Ceil, Function.Round, Function.Sign);

    public static bool CanJump(this Term term) =>
        term.Op.IsComparison() || term.IsStaircase() || term.IsCallOf(Function.Mod);
}
