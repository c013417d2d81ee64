using System.Numerics;

namespace Workflow.Analysis.Series;

/// <summary>
/// The one-sided power spectral density of a series, averaged over segments (Welch's method). Its integral is the mean
/// square.
/// </summary>
/// <param name="length">Of a segment, in samples. What is left over at the end is not used.</param>
/// <param name="hann">
/// Whether segments are tapered by Hann's window and overlap by half, or are rectangular and follow each other.
/// </param>
public sealed class Periodogram(int length, bool hann)
{
    /// <summary>
    /// The mean of ((1 - cos) / 2)^2 over a period is 3/8: the share of the power that Hann's window lets through.
    /// </summary>
    private const double HannMeanSquare = 0.375;

    private readonly double[] segment = new double[length];
    private readonly double[] power = new double[length / 2 + 1];
    private int filled;
    private int segments;

    public void Add(double value)
    {
        segment[filled++] = value;
        if (filled == length)
        {
            AddSegment();
        }
    }

    /// <summary>|X[k]|^2 step / (length mean(window^2)), at the frequencies k / (length step).</summary>
    public IEnumerable<double> Density(double step)
    {
        double windowMeanSquare = hann ? HannMeanSquare : 1;
        for (int k = 0; k < power.Length; k++)
        {
            // Every frequency but 0 and Nyquist's also stands for its negative.
            int sides = k == 0 || 2 * k == length ? 1 : 2;
            yield return sides * power[k] * step / (segments * windowMeanSquare * length);
        }
    }

    private void AddSegment()
    {
        Complex[] spectrum = Fourier.OfAnyLength([.. segment.Select((sample, n) => new Complex(Taper(sample, n), 0))]);
        for (int k = 0; k < power.Length; k++)
        {
            power[k] += spectrum[k].Real * spectrum[k].Real + spectrum[k].Imaginary * spectrum[k].Imaginary;
        }

        segments++;
        filled = hann ? length / 2 : 0;
        segment.AsSpan(length - filled).CopyTo(segment);
    }

    /// <summary>Hann's window is (1 - cos(2 pi n / length)) / 2.</summary>
    private double Taper(double sample, int n) =>
        hann ? sample * (1 - Fourier.Phasor((double)n / length).Real) / 2 : sample;
}
