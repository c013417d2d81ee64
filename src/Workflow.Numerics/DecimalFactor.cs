namespace Workflow.Numerics;

/// <summary>
/// Multiplies by a number as it was typed. 3 times 0.1 is then 0.3, so times land on the edges of bins where they
/// should.
/// </summary>
public readonly struct DecimalFactor
{
    // 1e22 is the largest power of ten that a double holds exactly.
    private const int SmallestExponent = -22;

    // A number with more digits was computed, not typed.
    private const long MostDigits = 1_000_000;

    private readonly double numerator;
    private readonly double denominator = 1;

    public DecimalFactor(double factor)
    {
        (long digits, int exponent) = Numbers.ToDecimal(factor);
        bool isShortDecimal = exponent is < 0 and >= SmallestExponent && Math.Abs(digits) < MostDigits;
        if (isShortDecimal)
        {
            numerator = digits;
            denominator = Numbers.Parse($"1e{-exponent}");
        }
        else
        {
            numerator = factor;
        }
    }

    public double Times(double value) => value * numerator / denominator;

    /// <summary>For a value that was typed too: 1.001 times 1000 is 1001, and not the double below it.</summary>
    internal double TimesTyped(double value)
    {
        const double LargestExact = 9e15;
        bool isScaled = numerator != denominator && double.IsInteger(numerator);
        for (double power = 1; isScaled && power * denominator <= 1e22; power *= 10)
        {
            double digits = Math.Round(value * power);
            if (!(Math.Abs(digits * numerator) < LargestExact))
            {
                break;
            }

            if (digits / power == value)
            {
                return digits * numerator / (power * denominator);
            }
        }

        return Times(value);
    }
}
