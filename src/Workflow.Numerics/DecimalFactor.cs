namespace Workflow.Numerics;

/// <summary>Multiplies by a number as it was typed. 3 times 0.1 is then 0.3, so times land on the edges of bins where they should.</summary>
public readonly struct DecimalFactor
{
    private readonly double numerator, denominator = 1;

    public DecimalFactor(double factor)
    {
        (long digits, int exponent) = Numbers.ToDecimal(factor);
        (numerator, denominator) = exponent is < 0 and >= -22 && Math.Abs(digits) < 1_000_000 ? ((double)digits, Numbers.Parse($"1e{-exponent}")) : (factor, 1.0);
    }

    public double Times(double value) => value * numerator / denominator;
}
