using System.Collections.Concurrent;
using System.Numerics;
using Workflow.Numerics;

namespace Workflow.Analysis.Series;

/// <summary>The discrete Fourier transform. It is ours because a library's takes its sines from the platform, and their bits differ.</summary>
public static class Fourier
{
    private const int LargestRemembered = 1 << 16;

    private static readonly ConcurrentDictionary<int, Complex[]> Remembered = new();

    /// <summary>X[k] = sum of x[n] exp(-2 pi i k n / N), in place, for a length that is a power of two.</summary>
    public static void Transform(Span<Complex> x)
    {
        int n = x.Length;
        for (int i = 1, reversed = 0; i < n; i++)
        {
            int bit = n >> 1;
            for (; (reversed & bit) != 0; bit >>= 1)
            {
                reversed ^= bit;
            }

            reversed |= bit;
            if (i < reversed)
            {
                (x[i], x[reversed]) = (x[reversed], x[i]);
            }
        }

        Complex[] roots = n <= LargestRemembered ? Remembered.GetOrAdd(n, RootsOf) : RootsOf(n);
        for (int half = 1, stride = n / 2; half < n; half *= 2, stride /= 2)
        {
            for (int start = 0; start < n; start += 2 * half)
            {
                for (int k = 0; k < half; k++)
                {
                    (Complex even, Complex odd) = (x[start + k], x[start + k + half] * roots[k * stride]);
                    (x[start + k], x[start + k + half]) = (even + odd, even - odd);
                }
            }
        }
    }

    /// <summary>The same transform for any length, as a convolution with a chirp (Bluestein's method).</summary>
    public static Complex[] OfAnyLength(Complex[] x)
    {
        if (BitOperations.IsPow2(x.Length))
        {
            Transform(x);
            return x;
        }

        int size = (int)BitOperations.RoundUpToPowerOf2((uint)(2 * x.Length - 1));
        (Complex[] chirp, Complex[] a, Complex[] b) = (new Complex[x.Length], new Complex[size], new Complex[size]);
        for (long n = 0; n < x.Length; n++)
        {
            chirp[n] = Turn(n * n % (2L * x.Length) / (2.0 * x.Length));
            a[n] = x[n] * chirp[n];
            b[n] = b[-n & (size - 1)] = Complex.Conjugate(chirp[n]);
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
    internal static Complex Turn(double turns)
    {
        (Real sin, Real cos) = Trigonometry.SinCos<Real>(Math.Tau * turns);
        return new Complex(cos.Value, -sin.Value);
    }

    private static Complex[] RootsOf(int n) => [.. Enumerable.Range(0, n / 2).Select(k => Turn((double)k / n))];
}
