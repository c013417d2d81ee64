using Workflow.Dynamics.Linear;
using Workflow.Numerics;

namespace Workflow.Dynamics.Continuation;

/// <summary>
/// Finds equilibria by damped Newton steps from starts that are spread evenly, until they stop bringing new ones.
/// </summary>
internal static class EquilibriumSearch
{
    /// <summary>Up to so many, the starts fill the box.</summary>
    public const int FewUnknowns = 6;
    private const int MostHomotopies = 8;

    /// <summary>The places found, and whether new ones kept coming to the end.</summary>
    /// <param name="box">Scaled, for each unknown.</param>
    /// <param name="fewest">Starts. It goes on to four times as many as the last new one took.</param>
    public static (List<double[]> Places, bool IsIncomplete) Run(
        Field field,
        double[] parameters,
        (double Low, double High)[] box,
        IEnumerable<double[]> hints,
        int fewest,
        CancellationToken cancellation
    )
    {
        // Roberts's additive sequence, whose steps are the powers of the root of x^(d+1) = x + 1.
        double root = Enumerable.Range(0, 60).Aggregate(2.0, (x, _) => Function.Pow.Of(1 + x, 1.0 / (box.Length + 1)));
        double[] steps =
        [
            .. box.Select((_, d) => box.Length < 8 ? Function.Pow.Of(root, -1.0 - d) : Math.Sqrt(2.3 + d * 1.7)),
        ];
        double[] Start(int n) =>
            [.. box.Select((side, d) => side.Low + (0.5 + n * steps[d]) % 1 * (side.High - side.Low))];

        List<double[]> places = [];
        int lastNew = 0;
        bool IsNew(double[] start)
        {
            cancellation.ThrowIfCancellationRequested();
            if (Converge(field, start) is not { } found || places.Exists(known => Dense.Distance(known, found) <= 1e-6))
            {
                return false;
            }

            places.Add(found);
            return true;
        }

        bool isIncomplete = true;
        foreach ((int n, double[] start) in hints.Concat(Enumerable.Range(0, 40 * fewest).Select(Start)).Index())
        {
            if (n > Math.Max(fewest, 4 * lastNew))
            {
                isIncomplete = false;
                break;
            }

            if (IsNew([.. start, .. parameters]))
            {
                lastNew = n;
            }
        }

        for (int n = 0; n < Math.Min(places.Count, MostHomotopies) && field.Size > FewUnknowns; n++)
        {
            foreach (double[] neighbour in Homotopy.Neighbours(field, places[n]))
            {
                IsNew(neighbour);
            }
        }

        return (places, isIncomplete);
    }

    /// <summary>
    /// Null if Newton's method fails. A step is halved until the next correction is shorter (Deuflhard, "Newton Methods
    /// for Nonlinear Problems").
    /// </summary>
    public static double[]? Converge(Field field, double[] place)
    {
        double[][] rows = EquilibriumCurve.Residuals(field, place);
        for (int n = 0; n < 60; n++)
        {
            double[]? Correction(double[][] at) => Dense.Solve(rows, Array.ConvertAll(at, row => -row[^1]));

            if (Correction(rows) is not { } step)
            {
                return rows.All(row => row[^1] == 0) ? place : null;
            }

            double size = Dense.Largest(step);
            double[] padded = [.. step, .. new double[field.Varied.Length]];
            if (size <= 1e-11 * Math.Max(1, Dense.Largest(place)))
            {
                return Dense.Plus(place, 1, padded);
            }

            double[][]? next = null;
            for (
                double share = Math.Min(1, Math.Max(1, Dense.Largest(place)) / size);
                next is null && share * size > 1e-4 * Math.Min(size, 1);
                share /= 2
            )
            {
                double[] trial = Dense.Plus(place, share, padded);
                double[][] there = EquilibriumCurve.Residuals(field, trial);
                if (Correction(there) is { } further && Dense.Largest(further) < size)
                {
                    (place, next) = (trial, there);
                }
            }

            if (next is null)
            {
                return size < 1e-8 ? place : null;
            }

            rows = next;
        }

        return null;
    }
}
