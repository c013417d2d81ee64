using System.Numerics;

namespace Workflow.Analysis.Series;

/// <summary>The one-sided power spectral density of a series, averaged over segments (Welch's method). Its integral is the mean square.</summary>
/// <param name="length">Of a segment, in samples. What is left over at the end is not used.</param>
/// <param name="hann">Whether segments are tapered by Hann's window and overlap by half, or are rectangular and follow each other.</param>
public sealed class Periodogram(int length, bool hann)
{
    private readonly double[] segment = new double[length], power = new double[length / 2 + 1];
    private int filled, segments;

    public void Add(double value)
    {
        segment[filled++] = value;
        if (filled == length)
        {
            Complex[] spectrum = Fourier.OfAnyLength([.. segment.Select((sample, n) => new Complex(hann ? sample * (1 - Fourier.Turn((double)n / length).Real) / 2 : sample, 0))]);
            for (int k = 0; k < power.Length; k++)
            {
                power[k] += spectrum[k].Real * spectrum[k].Real + spectrum[k].Imaginary * spectrum[k].Imaginary;
            }

            (segments, filled) = (segments + 1, hann ? length / 2 : 0);
            segment.AsSpan(length - filled).CopyTo(segment);
        }
    }

    /// <summary>At the frequencies k / (length * step).</summary>
    public IEnumerable<double> Density(double step) =>
        power.Select((sum, k) => (k == 0 || 2 * k == length ? 1 : 2) * sum * step / (segments * (hann ? 0.375 : 1) * length));
}
