namespace Workflow.Numerics;

/// <summary>
/// Uniform random numbers one after another, for code that is not vectorised. Sequences with the same key and number
/// give the same draws.
/// </summary>
public sealed class RandomSequence((Real, Real) key, double number)
{
    private double drawn;

    public RandomSequence(UInt128 key, double number)
        : this((Real.FromBits((ulong)key), Real.FromBits((ulong)(key >> 64))), number) { }

    /// <summary>From [0, 1).</summary>
    public double Next() => Threefry.Uniforms<Real>(key, (number, drawn++)).Item1.Value;

    /// <summary>By Fisher and Yates's method, so that every order is equally likely.</summary>
    public void Shuffle<T>(Span<T> items)
    {
        for (int last = items.Length - 1; last > 0; last--)
        {
            int pick = (int)(Next() * (last + 1));
            (items[last], items[pick]) = (items[pick], items[last]);
        }
    }
}
