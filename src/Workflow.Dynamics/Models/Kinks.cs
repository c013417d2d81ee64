using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Models;

/// <summary>
/// A solution does not join its history smoothly. The kink at t = 0 comes back after each delay, one derivative higher
/// every time, and a step that straddles it loses its order (Bellen and Zennaro, "Numerical Methods for Delay
/// Differential Equations").
/// </summary>
internal static class Kinks
{
    private const int MostLags = 4;
    private const int MostElements = 1000;

    /// <summary>Adds events that only cut a fixed step there.</summary>
    public static DynamicalSystem AddTo(DynamicalSystem system, int order)
    {
        Term[] lags = [.. system.Lags.Where(lag => lag.IsConstant && lag.Space.Size <= MostElements)];
        if (lags.Length == 0 || Walk.Leaves(system.RightHandSides, Op.Stored).Any(Draws.IsDraw))
        {
            return system;
        }

        List<Term> sums = [];
        (Term Sum, int Last)[] generation = [(0.0, 0)];
        for (int depth = 1; depth < order && (depth == 1 || lags.Length <= MostLags); depth++)
        {
            generation =
            [
                .. generation.SelectMany(kink =>
                    lags.Index().Skip(kink.Last).Select(lag => (kink.Sum + lag.Item, lag.Index))
                ),
            ];
            sums.AddRange(generation.Select(kink => kink.Sum));
        }

        static Event EventAt(IGrouping<Space, Term> steps) =>
            new($"a kink over [{steps.Key}]", steps.Key, Condition: 0.0, DeadSteps: 0.0)
            {
                Schedule = new ListedSchedule([.. steps.Select(sum => sum * Clock.Numerator / Clock.Denominator)]),
                IsFollowed = true,
                IsHidden = true,
                SharedCount = null,
            };

        return system with
        {
            Events =
            [
                .. system.Events,
                .. sums.Where(sum => sum.Space.Size <= MostElements).GroupBy(sum => sum.Space).Select(EventAt),
            ],
        };
    }

    /// <summary>The sums of up to five lags, or of as many as keep them few.</summary>
    public static double[] Sums(IReadOnlyCollection<double> lags)
    {
        const int MostSums = 500;
        HashSet<double> sums = [];
        double[] generation = [0];
        for (int depth = 1; depth <= 5 && (double)generation.Length * lags.Count + sums.Count <= MostSums; depth++)
        {
            generation = [.. generation.SelectMany(sum => lags.Select(lag => sum + lag)).Distinct()];
            sums.UnionWith(generation);
        }

        return [.. sums.Order()];
    }
}
