namespace Workflow.Numerics;

/// <summary>
/// Poisson and binomial counts from one uniform draw each, exactly: the probabilities are taken off the draw until it
/// is used up. The search starts at the mode and goes outwards (Kemp, "A modal method for generating binomial
/// variables"), so it costs about a standard deviation. Arguments outside their range give NaN.
/// </summary>
internal static class Counts
{
    /// <summary>Beyond this mean, one search would take seconds.</summary>
    private const double Largest = 1e15;

    /// <summary>Below this mean, the search starts at 0, whose probability is cheaper.</summary>
    private const double SmallMean = 30;

    /// <summary>The steps of a uniform draw are 2e-16, so nothing less likely than this can be hit.</summary>
    private const double Negligible = 1e-20;

    public static double Poisson(double uniform, double mean)
    {
        if (mean is not (>= 0 and <= Largest))
        {
            return double.NaN;
        }

        if (mean < SmallMean)
        {
            return Search(uniform, 0, Function.Exp.Of(-mean), mean, double.PositiveInfinity);
        }

        double mode = Math.Floor(mean);
        double probability = Function.Exp.Of(-StirlingError(mode) - Deviance(mode, mean)) / Math.Sqrt(Math.Tau * mode);
        return Search(uniform, mode, probability, mean, double.PositiveInfinity);
    }

    /// <summary>What <see cref="Poisson"/> takes off a draw, in turn, where it starts at 0; otherwise none.</summary>
    public static double[] PoissonProbabilities(double mean)
    {
        if (mean is not (>= 0 and < SmallMean))
        {
            return [];
        }

        List<double> probabilities = [Function.Exp.Of(-mean)];
        while (probabilities[^1] > Negligible)
        {
            probabilities.Add(probabilities[^1] * (mean / probabilities.Count));
        }

        return [.. probabilities];
    }

    public static double Binomial(double uniform, double trials, double p)
    {
        if (trials is not (>= 0 and <= Largest) || !double.IsInteger(trials) || p is not (>= 0 and <= 1))
        {
            return double.NaN;
        }

        if (p > 0.5)
        {
            return trials - Binomial(uniform, trials, 1 - p);
        }

        double mean = trials * p;
        double odds = p / (1 - p);
        if (mean < SmallMean)
        {
            return Search(uniform, 0, Function.Exp.Of(trials * Function.Log1p.Of(-p)), odds, trials);
        }

        // The saddle-point form of Loader, "Fast and accurate computation of binomial probabilities".
        double mode = Math.Floor(mean);
        double rest = trials - mode;
        double stirling = StirlingError(trials) - StirlingError(mode) - StirlingError(rest);
        double exponent = stirling - Deviance(mode, mean) - Deviance(rest, trials - mean);
        double probability = Function.Exp.Of(exponent) / Math.Sqrt(Math.Tau * mode * rest / trials);
        return Search(uniform, mode, probability, odds, trials);
    }

    /// <summary>
    /// P(k + 1) / P(k) is factor (trials - k) / (k + 1); without a number of trials, factor / (k + 1).
    /// </summary>
    private static double Search(double uniform, double start, double probability, double factor, double trials)
    {
        double Ratio(double k) => factor * (double.IsFinite(trials) ? trials - k : 1) / (k + 1);
        double left = uniform - probability;
        double above = probability;
        double below = probability;
        for (double distance = 1; left >= 0 && Math.Max(above, below) > Negligible; distance++)
        {
            above *= Ratio(start + distance - 1);
            left -= above;
            if (left < 0)
            {
                return start + distance;
            }

            below = distance <= start ? below / Ratio(start - distance) : 0;
            left -= below;
            if (left < 0)
            {
                return start - distance;
            }
        }

        return start;
    }

    /// <summary>
    /// log(n!) less Stirling's formula. From n = 30 on, four terms of its series are exact to rounding.
    /// </summary>
    private static double StirlingError(double n)
    {
        double x = 1 / (n * n);
        return (1.0 / 12 - x * (1.0 / 360 - x * (1.0 / 1260 - x / 1680))) / n;
    }

    /// <summary>k log(k / mean) + mean - k, for k near the mean.</summary>
    private static double Deviance(double k, double mean) => k * Function.Log1p.Of((k - mean) / mean) + (mean - k);
}
