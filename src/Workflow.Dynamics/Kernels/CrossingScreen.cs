using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Kernels;

/// <summary>
/// Tells whether any threshold of a condition may be crossed within an accepted step, even there and back. Five samples
/// give a quartic, which is the dense output itself for a threshold that is linear. It has no root if its coefficients
/// in Bernstein's basis have one sign, since it lies in their convex hull.
/// </summary>
internal sealed class CrossingScreen
{
    /// <summary>How many thresholds of a lane may be crossed.</summary>
    public static readonly Term Suspects = Term.Stored("(suspects)", Space.Scalar);

    // The three inner coefficients, from the values at 0, 1/4, 1/2, 3/4 and 1. The outer two are those at the ends.
    private static readonly double[][] FromSamples =
    [
        [-13.0 / 12, 4, -3, 4.0 / 3, -0.25],
        [13.0 / 18, -32.0 / 9, 20.0 / 3, -32.0 / 9, 13.0 / 18],
        [-0.25, 4.0 / 3, -3, 4, -13.0 / 12],
    ];

    public CrossingScreen(DynamicalSystem system, TrialStep step, RoutineCompiler compiler)
    {
        Term[] thresholds =
        [
            .. system
                .Events.Where(e => e.Schedule is null && e.DueTime(system) is null)
                .SelectMany(e => e.Thresholds)
                .Where(threshold => !system.IsChangedByEventsOnly(threshold))
                .Distinct(),
        ];
        Term[] StateAt(double part) =>
            part == 1 ? step.State : [.. step.State.Select(x => AdaptiveRoutines.DenseAt(x, part))];
        Term[][] samples = [.. Enumerable.Range(0, 5).Select(n => step.At(n / 4.0, StateAt(n / 4.0), thresholds))];

        List<(Term, Term)> stores = [];
        Term suspects = 0.0;
        foreach ((int n, Term threshold) in thresholds.Index())
        {
            Term[] values = [.. samples.Select(sample => sample[n])];
            Term[] hull =
            [
                values[0],
                .. FromSamples.Select(weights => Term.Total(weights.Zip(values, (weight, value) => weight * value))),
                values[^1],
            ];
            Term[] kept = [.. hull.Select((_, k) => Term.Stored($"(hull {k} of threshold {n})", threshold.Space))];
            Term isBelow = hull.Select(value => Term.LessOrEqual(value, 0.0)).Aggregate((any, mask) => any | mask);
            Term isAbove = hull.Select(value => Term.LessOrEqual(0.0, value)).Aggregate((any, mask) => any | mask);
            suspects += Term.Sum(threshold.Space, Term.OneIf(isBelow & isAbove));
            stores.AddRange(kept.Zip(hull));
            Hulls.Add(kept);
        }

        Operations =
            thresholds.Length == 0
                ? []
                : compiler.ForActiveLanes([.. stores, (Suspects, suspects)], isOneVector: false);
    }

    /// <summary>For each threshold, its five coefficients.</summary>
    public List<Term[]> Hulls { get; } = [];

    public List<Operation> Operations { get; }
}
