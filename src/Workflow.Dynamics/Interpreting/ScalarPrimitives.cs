using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;

namespace Workflow.Dynamics.Interpreting;

/// <summary>
/// <see cref="Primitives"/> for compiled code. The frequent ones have the names of their operations, and are inlined.
/// </summary>
internal static class ScalarPrimitives
{
    private const MethodImplOptions Inlined = MethodImplOptions.AggressiveInlining;

    [MethodImpl(Inlined)]
    public static double Less(double a, double b) => Vector128.LessThan(Lane(a), Lane(b)).ToScalar();

    [MethodImpl(Inlined)]
    public static double LessOrEqual(double a, double b) => Vector128.LessThanOrEqual(Lane(a), Lane(b)).ToScalar();

    [MethodImpl(Inlined)]
    public static double Equal(double a, double b) => Vector128.Equals(Lane(a), Lane(b)).ToScalar();

    [MethodImpl(Inlined)]
    public static double And(double a, double b) => (Lane(a) & Lane(b)).ToScalar();

    [MethodImpl(Inlined)]
    public static double Select(double mask, double whenSet, double whenClear) =>
        Vector128.ConditionalSelect(Lane(mask), Lane(whenSet), Lane(whenClear)).ToScalar();

    [MethodImpl(Inlined)]
    public static double Min(double a, double b) => Floats.Min<Real>(a, b).Value;

    [MethodImpl(Inlined)]
    public static double Max(double a, double b) => Floats.Max<Real>(a, b).Value;

    public static double Exp(double a) => Exponentials.Exp<Real>(a).Value;

    /// <summary>An operation with fewer arguments has its last one repeated.</summary>
    public static double Any(double a, double b, double c, double d, Op op, int detail) =>
        op is Op.Uniform or Op.Normal
            ? Primitives.Draw<Real>(op, detail, (a, b), (c, d)).Value
            : Primitives.Apply(op, detail, a, b, c).Value;

    /// <summary>Vectors compare and select without a branch.</summary>
    [MethodImpl(Inlined)]
    private static Vector128<double> Lane(double value) => Vector128.CreateScalarUnsafe(value);
}
