using System.Collections.Concurrent;
using System.Numerics;
using Workflow.Numerics;

namespace Workflow.Analysis.Series;

/// <summary>
/// The discrete Fourier transform. It is ours because a library's takes its sines from the platform, and their bits
/// differ.
/// </summary>
public static class Fourier
{
    private const int LargestCachedLength = 1 << 16;

    private static readonly ConcurrentDictionary<int, Complex[]> CachedRoots = new();

    /// <summary>
    /// X[k] = sum of x[n] exp(-2 pi i k n / N), in place, for a length that is a power of two (Cooley and Tukey's
    /// radix-2 method).
    /// </summary>
    public static void Transform(Span<Complex> x)
    {
        int n = x.Length;
        ReorderByReversedBits(x);

        Complex[] roots = n <= LargestCachedLength ? CachedRoots.GetOrAdd(n, RootsOf) : RootsOf(n);
        for (int half = 1, stride = n / 2; half < n; half *= 2, stride /= 2)
        {
            for (int start = 0; start < n; start += 2 * half)
            {
                for (int k = 0; k < half; k++)
                {
                    Complex even = x[start + k];
                    Complex odd = x[start + k + half] * roots[k * stride];
                    x[start + k] = even + odd;
                    x[start + k + half] = even - odd;
                }
            }
        }
    }

    /// <summary>
    /// The same transform for any length, by Bluestein's method: since 2 k n = k^2 + n^2 - (k - n)^2, it is a
    /// convolution with the chirp exp(-pi i n^2 / N).
    /// </summary>
    public static Complex[] OfAnyLength(Complex[] x)
    {
        if (BitOperations.IsPow2(x.Length))
        {
            Transform(x);
            return x;
        }

        int size = (int)BitOperations.RoundUpToPowerOf2((uint)(2 * x.Length - 1));
        Complex[] chirp = new Complex[x.Length];
        Complex[] a = new Complex[size];
        Complex[] b = new Complex[size];
        for (long n = 0; n < x.Length; n++)
        {
            chirp[n] = Phasor(n * n % (2L * x.Length) / (2.0 * x.Length));
            a[n] = x[n] * chirp[n];
            b[n] = Complex.Conjugate(chirp[n]);
            b[-n & (size - 1)] = b[n];
        }

        Transform(a);
        Transform(b);
        for (int k = 0; k < size; k++)
        {
            a[k] *= b[k];
        }

        Invert(a);
        return [.. chirp.Select((turn, k) => turn * a[k])];
    }

    /// <summary>Undoes <see cref="Transform"/>.</summary>
    public static void Invert(Span<Complex> x)
    {
        Transform(x);
        x[1..].Reverse();
        foreach (ref Complex value in x)
        {
            value /= x.Length;
        }
    }

    /// <summary>exp(-2 pi i turns).</summary>
    internal static Complex Phasor(double turns)
    {
        (Real sin, Real cos) = Trigonometry.SinCos<Real>(Math.Tau * turns);
        return new Complex(cos.Value, -sin.Value);
    }

    private static void ReorderByReversedBits(Span<Complex> x)
    {
        int reversed = 0;
        for (int i = 1; i < x.Length; i++)
        {
            // Adds 1 to the reversed number: the carry runs from the highest bit down.
            int bit = x.Length >> 1;
            while ((reversed & bit) != 0)
            {
                reversed ^= bit;
                bit >>= 1;
            }

            reversed |= bit;
            if (i < reversed)
            {
                (x[i], x[reversed]) = (x[reversed], x[i]);
            }
        }
    }

    private static Complex[] RootsOf(int n) => [.. Enumerable.Range(0, n / 2).Select(k => Phasor((double)k / n))];
}
