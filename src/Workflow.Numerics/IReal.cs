namespace Workflow.Numerics;

/// <summary>
/// The operations that IEEE 754 or integer arithmetic fix to the bit on every processor. A function written over this
/// interface is written once: <see cref="Real"/> computes it, and the kernel compiler turns the same text into vector
/// code.
/// </summary>
/// <remarks>A comparison gives a mask, a value whose 64 bits are all set or all clear.</remarks>
public interface IReal<T>
    where T : IReal<T>
{
    static abstract implicit operator T(double value);

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator /(T a, T b);

    static abstract T operator -(T a);

    static abstract T operator &(T a, T b);

    static abstract T operator |(T a, T b);

    static abstract T operator ^(T a, T b);

    static abstract T operator <<(T a, int bits);

    static abstract T operator >>>(T a, int bits);

    static abstract T RotateLeft(T a, int bits);

    /// <summary>Adds the bit patterns as 64-bit integers.</summary>
    static abstract T AddBits(T a, T b);

    /// <summary>a * b + c, rounded once.</summary>
    static abstract T Fma(T a, T b, T c);

    static abstract T Sqrt(T a);

    static abstract T Floor(T a);

    static abstract T Less(T a, T b);

    static abstract T Equal(T a, T b);

    static abstract T Select(T mask, T whenSet, T whenClear);

    /// <summary>a * 2^k for a whole k, rounded once. Some processors have an instruction for it.</summary>
    internal static virtual T Scale(T a, T k) => Exponentials.ScaleInHalves(a, k);
}
