using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Workflow.Dynamics.Linear;

/// <summary>The eight lanes of a frame, as a number that generic code can compute with.</summary>
internal readonly record struct Octet(Vector512<double> Lanes)
    : IAdditionOperators<Octet, Octet, Octet>,
        ISubtractionOperators<Octet, Octet, Octet>,
        IMultiplyOperators<Octet, Octet, Octet>,
        IDivisionOperators<Octet, Octet, Octet>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Octet operator +(Octet a, Octet b) => new(a.Lanes + b.Lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Octet operator -(Octet a, Octet b) => new(a.Lanes - b.Lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Octet operator *(Octet a, Octet b) => new(a.Lanes * b.Lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Octet operator /(Octet a, Octet b) => new(a.Lanes / b.Lanes);
}
