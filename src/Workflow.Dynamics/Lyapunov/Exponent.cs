namespace Workflow.Dynamics.Lyapunov;

/// <summary>A Lyapunov exponent, base e, with its standard error. Either is NaN where it is undefined.</summary>
public readonly record struct Exponent(double Value, double Error)
{
    /// <summary>Into how many consecutive blocks a run is cut for the error.</summary>
    public const int Blocks = 20;

    /// <summary>
    /// sum(growth) / sum(length), from n blocks of about equal length. The error is that of batch means: sqrt(sum((rate
    /// - mean)^2) / (n (n - 1))).
    /// </summary>
    public static Exponent OfBlocks((double Length, double Growth)[] blocks)
    {
        double mean = blocks.Sum(block => block.Growth) / blocks.Sum(block => block.Length);
        double squares = blocks
            .Select(block => block.Growth / block.Length - mean)
            .Sum(deviation => deviation * deviation);
        return new Exponent(mean, Math.Sqrt(squares / (blocks.Length * (blocks.Length - 1))));
    }
}
