using Workflow.Numerics;

namespace Workflow.Stages.Models;

/// <summary>Makes large networks take turns where they would not fit into memory side by side.</summary>
internal static class MemoryGate
{
    private static readonly object Gate = new();
    private static double taken;

    /// <summary>
    /// What the models of this process may take together, in bytes. A fifth is left for the tables and the runtime.
    /// </summary>
    public static double Room { get; } = 0.8 * GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    public static string Gibibytes(double bytes) => Numbers.Format(bytes / (1 << 30), 3);

    public static T Run<T>(double bytes, Func<T> work)
    {
        lock (Gate)
        {
            while (taken > 0 && taken + bytes > Room)
            {
                Monitor.Wait(Gate);
            }

            taken += bytes;
        }

        try
        {
            return work();
        }
        finally
        {
            lock (Gate)
            {
                taken -= bytes;
                Monitor.PulseAll(Gate);
            }
        }
    }
}
