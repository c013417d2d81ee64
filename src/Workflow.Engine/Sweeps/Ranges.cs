using System.Globalization;
using System.Numerics;
using Workflow.Numerics;

namespace Workflow.Engine.Sweeps;

/// <summary>Ranges are stepped in decimal, so that a value in a range is the same double as that value typed.</summary>
public static class Ranges
{
    /// <summary>How many values <see cref="Stepped"/> gives; 0 if the step leads away from the end.</summary>
    public static double Length(double from, double to, double step)
    {
        (BigInteger[] n, _) = OnOneScale(from, to, step);

        // An end that a computed step, such as 1/3, misses by rounding alone is still reached.
        const long Slack = 1_000_000_000;
        BigInteger span = n[1] - n[0];
        BigInteger stride = n[2];
        if (span.Sign * stride.Sign < 0)
        {
            return 0;
        }

        return (double)((span * Slack + stride) / (stride * Slack)) + 1;
    }

    public static IEnumerable<double> Stepped(double from, double to, double step)
    {
        (BigInteger[] n, int exponent) = OnOneScale(from, step);
        return Enumerable.Range(0, (int)Length(from, to, step)).Select(k => ToDouble(n[0] + k * n[1], exponent));
    }

    /// <summary>So many values at equal distances, both ends included.</summary>
    public static IEnumerable<double> Even(double from, double to, int count)
    {
        const int ExtraDigits = 30;
        (BigInteger[] n, int exponent) = OnOneScale(from, to);
        BigInteger scale = BigInteger.Pow(10, ExtraDigits);
        BigInteger Between(int k) => (n[0] * (count - 1 - k) + n[1] * k) * scale / (count - 1);
        return Enumerable.Range(0, count).Select(k => k == 0 ? from : ToDouble(Between(k), exponent - ExtraDigits));
    }

    /// <summary>Rounded to 13 digits, so that the powers of ten on the way are exact.</summary>
    public static IEnumerable<double> Logarithmic(double from, double to, int count)
    {
        double ValueAt(double power, int k)
        {
            if (k == 0)
            {
                return from;
            }

            return k == count - 1 ? to : Math.Sign(from) * Numbers.Round(Function.Pow.Of(10, power), 13);
        }

        return Even(Function.Log10.Of(Math.Abs(from)), Function.Log10.Of(Math.Abs(to)), count).Select(ValueAt);
    }

    /// <summary>The values as whole numbers times one power of ten.</summary>
    private static (BigInteger[] Digits, int Exponent) OnOneScale(params double[] values)
    {
        (long Digits, int Exponent)[] decimals = [.. values.Select(Numbers.ToDecimal)];
        int finest = decimals.Min(d => d.Exponent);
        return ([.. decimals.Select(d => d.Digits * BigInteger.Pow(10, d.Exponent - finest))], finest);
    }

    private static double ToDouble(BigInteger digits, int exponent) =>
        Numbers.Parse(string.Create(CultureInfo.InvariantCulture, $"{digits}e{exponent}"));
}
