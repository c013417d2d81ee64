using System.Numerics;

namespace Workflow.Analysis.Series;

/// <summary>
/// The sums of x[n - lag] y[n] for every lag up to a limit, from samples that come one at a time. They are gathered
/// block by block through the Fourier transform, so time grows as n log(lags), and memory does not grow with n.
/// </summary>
public sealed class LaggedProducts
{
    private readonly int lags;

    // The real parts are x, beginning with the last samples of the block before; the imaginary parts are y, and 0 under
    // those.
    private readonly Complex[] block;
    private readonly Complex[] work;
    private readonly Complex[] spectrum;
    private int filled;

    public LaggedProducts(int lags)
    {
        // A block repeats the last samples of the one before, so at least two thirds of it are new.
        int size = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(256, 3 * lags));
        this.lags = lags;
        filled = lags;
        block = new Complex[size];
        work = new Complex[size];
        spectrum = new Complex[size];
    }

    public long Count { get; private set; }

    public void Add(double x, double y)
    {
        block[filled++] = new Complex(x, y);
        Count++;
        if (filled == block.Length)
        {
            AccumulateBlock();
        }
    }

    /// <summary>
    /// The mean product at each lag, each over the pairs that it has. No sample may be added afterwards.
    /// </summary>
    public double[] Means()
    {
        block.AsSpan(filled).Clear();
        AccumulateBlock();
        Fourier.Invert(spectrum);
        return
        [
            .. Enumerable
                .Range(0, lags + 1)
                .Select(lag => lag < Count ? spectrum[lag].Real / (Count - lag) : double.NaN),
        ];
    }

    private void AccumulateBlock()
    {
        block.CopyTo(work, 0);
        Fourier.Transform(work);

        // With Z the transform of x + i y, and Z' = conj(Z[-k]): X = (Z + Z') / 2 and Y = (Z - Z') / 2i. The sum is of
        // conj(X) Y.
        for (int k = 0; k < work.Length; k++)
        {
            Complex mirrored = Complex.Conjugate(work[-k & (work.Length - 1)]);
            spectrum[k] += Complex.Conjugate(work[k] + mirrored) * (work[k] - mirrored) * new Complex(0, -0.25);
        }

        for (int n = 0; n < lags; n++)
        {
            block[n] = block[block.Length - lags + n].Real;
        }

        filled = lags;
    }
}
