namespace Workflow.Analysis.Spikes;

/// <summary>Counts spikes by their phase in a cycle that starts at t = 0. A bin includes its left edge.</summary>
public static class CycleHistogram
{
    public static int BinOf(double time, double period, int bins) => (int)((Statistics.Bin(time / period * bins) % bins + bins) % bins);

    /// <summary>The middle of a bin, as a part of the cycle.</summary>
    public static double PhaseOf(int bin, int bins) => (bin + 0.5) / bins;
}
