namespace Workflow.Analysis.Spikes;

/// <summary>
/// How often units fire together: for each pair, the bins in which both fire over the geometric mean of the bins in
/// which each does, averaged over all pairs (Wang and Buzsáki, "Gamma oscillation by synaptic inhibition in a
/// hippocampal interneuronal network model"). A pair with a silent unit counts as 0.
/// </summary>
public static class Coherence
{
    /// <summary>
    /// The sum over pairs in a bin is a square less its diagonal, so this costs the spikes and not the pairs.
    /// </summary>
    public static double Of(IReadOnlyList<IReadOnlyList<double>> trains, double start, double binWidth)
    {
        SortedDictionary<double, (double Sum, double Pairs)> bins = [];
        foreach (IReadOnlyList<double> train in trains)
        {
            double[] occupied = [.. train.Select(time => Statistics.Bin((time - start) / binWidth)).Distinct()];
            double weight = 1 / Math.Sqrt(occupied.Length);
            foreach (double bin in occupied)
            {
                (double sum, double pairs) = bins.GetValueOrDefault(bin);
                bins[bin] = (sum + weight, pairs + sum * weight);
            }
        }

        double pairCount = trains.Count * (trains.Count - 1.0) / 2;
        return bins.Count == 0 ? double.NaN : bins.Values.Sum(bin => bin.Pairs) / pairCount;
    }
}
