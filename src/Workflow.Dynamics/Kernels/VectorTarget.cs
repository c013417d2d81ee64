using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Workflow.Dynamics.Kernels;

/// <summary>
/// What code is compiled for. None of it has a say in the numbers; <see cref="KernelOptions"/> describes the parts.
/// </summary>
internal sealed record VectorTarget(Lanes Lanes, int Points, int VectorBits, IReadOnlySet<string> CommonInputs)
{
    /// <summary>Eight frames: enough independent work to hide the latency of the arithmetic.</summary>
    public const int MostPoints = 8 * Layout.VectorLength;

    public static int WidestBits
    {
        get
        {
            if (Avx512F.IsSupported)
            {
                return 512;
            }

            return Vector256.IsHardwareAccelerated ? 256 : 128;
        }
    }

    /// <summary>The doubles in one of the processor's vectors.</summary>
    public int Width => VectorBits / 64;
}
