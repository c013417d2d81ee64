using Workflow.Analysis.Information;
using Workflow.Numerics;

namespace Workflow.Analysis.Spikes;

/// <summary>How well a cycle histogram follows the sine of its cycle. NaN means undefined.</summary>
/// <param name="Correlation">The largest of Pearson's correlations over all circular shifts by whole bins.</param>
/// <param name="Lag">
/// The shift that gives it: the part of a cycle by which the sine must be advanced to match the histogram.
/// </param>
/// <param name="Information">In bits, between the unshifted sine and the counts, each cut into equal levels.</param>
public readonly record struct Response(double Correlation, double Lag, double Information)
{
    /// <param name="levels">If the largest count is less, there are that many levels.</param>
    public static Response Of(double[] counts, int levels)
    {
        int bins = counts.Length;
        double most = counts.DefaultIfEmpty().Max();
        if (!(most > 0))
        {
            return new Response(double.NaN, double.NaN, double.NaN);
        }

        // Two cycles, so that every shift is a slice.
        double[] sine =
        [
            .. Enumerable
                .Range(0, 2 * bins)
                .Select(bin => Function.Sin.Of(Math.Tau * CycleHistogram.PhaseOf(bin % bins, bins))),
        ];
        double[] byShift =
        [
            .. Enumerable.Range(0, bins).Select(shift => Statistics.Correlation(counts, sine.AsSpan(shift, bins))),
        ];
        double best = byShift.Max();

        int used = (int)Math.Clamp(most, 1, levels);
        int Level(double share) => (int)Math.Clamp(Statistics.Bin(share * used), 0, used - 1);
        int[] sineLevels = [.. sine[..bins].Select(value => Level((value + 1) / 2))];
        int[] countLevels = [.. counts.Select(count => Level(count / most))];
        double information = MutualInformation.OfSymbols(sineLevels, countLevels, used);
        double lag = double.IsNaN(best) ? best : (double)Array.IndexOf(byShift, best) / bins;
        return new Response(best, lag, information);
    }
}
