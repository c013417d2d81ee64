using Workflow.Numerics;

namespace Workflow.Dynamics.Connections;

/// <summary>
/// The random numbers with which one neuron picks its partners: SplitMix64 (Steele, Lea and Flood, "Fast splittable
/// pseudorandom number generators"), started by Threefry from the point's key and the neuron. It is five times as
/// quick.
/// </summary>
internal struct RowStream((Real, Real) key, int neuron)
{
    private ulong state = Threefry.Block<Real>(key, (neuron, -1.0)).Item1.Bits;

    /// <summary>From (0, 1].</summary>
    public double NextUniform() => ((NextBits() >> 11) + 1) * (1.0 / (1L << 53));

    /// <summary>From 0 to count - 1. Its bias is below count/2^64.</summary>
    public int NextBelow(int count) => (int)Math.BigMul(NextBits(), (ulong)count, out _);

    private ulong NextBits()
    {
        state += 0x9E3779B97F4A7C15;
        ulong mixed = (state ^ (state >> 30)) * 0xBF58476D1CE4E5B9;
        mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EB;
        return mixed ^ (mixed >> 31);
    }
}
