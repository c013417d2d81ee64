namespace Workflow.Numerics;

/// <summary>
/// A double as an <see cref="IReal{T}"/>: generic functions called with it compute their value at once.
/// </summary>
public readonly record struct Real(double Value) : IReal<Real>
{
    public ulong Bits => BitConverter.DoubleToUInt64Bits(Value);

    public static Real FromBits(ulong bits) => BitConverter.UInt64BitsToDouble(bits);

    public static Real Mask(bool set) => FromBits(set ? ulong.MaxValue : 0);

    public static implicit operator Real(double value) => new(value);

    public static Real operator +(Real a, Real b) => a.Value + b.Value;

    public static Real operator -(Real a, Real b) => a.Value - b.Value;

    public static Real operator *(Real a, Real b) => a.Value * b.Value;

    public static Real operator /(Real a, Real b) => a.Value / b.Value;

    public static Real operator -(Real a) => -a.Value;

    public static Real operator &(Real a, Real b) => FromBits(a.Bits & b.Bits);

    public static Real operator |(Real a, Real b) => FromBits(a.Bits | b.Bits);

    public static Real operator ^(Real a, Real b) => FromBits(a.Bits ^ b.Bits);

    public static Real operator <<(Real a, int bits) => FromBits(a.Bits << bits);

    public static Real operator >>>(Real a, int bits) => FromBits(a.Bits >>> bits);

    public static Real RotateLeft(Real a, int bits) => FromBits(ulong.RotateLeft(a.Bits, bits));

    public static Real AddBits(Real a, Real b) => FromBits(a.Bits + b.Bits);

    public static Real Fma(Real a, Real b, Real c) => Math.FusedMultiplyAdd(a.Value, b.Value, c.Value);

    public static Real Sqrt(Real a) => Math.Sqrt(a.Value);

    public static Real Floor(Real a) => Math.Floor(a.Value);

    public static Real Less(Real a, Real b) => Mask(a.Value < b.Value);

    public static Real Equal(Real a, Real b) => Mask(a.Value == b.Value);

    public static Real Select(Real mask, Real whenSet, Real whenClear) => mask.Bits != 0 ? whenSet : whenClear;
}
