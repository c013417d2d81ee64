namespace Workflow.Analysis.Spikes;

/// <summary>Counts spikes by their phase in a cycle that starts at t = 0. A bin includes its left edge.</summary>
public static class CycleHistogram
{
    public static int BinOf(double time, double period, int bins)
    {
        double binSinceZero = Statistics.Bin(time / period * bins);

        // The remainder of a negative time is negative.
        return (int)((binSinceZero % bins + bins) % bins);
    }

    /// <summary>The middle of a bin, as a part of the cycle.</summary>
    public static double PhaseOf(int bin, int bins) => (bin + 0.5) / bins;
}
