using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Runtime;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Stepping;

/// <summary>
/// Cuts an accepted step between the roots of its thresholds, so that each stretch has one crossing, which a change of
/// sign then shows.
/// </summary>
internal sealed class StepCuts(CrossingScreen screen, Memory memory)
{
    /// <summary>Roots that are closer than 2^-this of the step count as one.</summary>
    private const int Halvings = 32;

    private readonly Buffer[][] hulls =
    [
        .. screen.Hulls.Select(hull => hull.Select(term => memory.Layout[term]).ToArray()),
    ];
    private readonly List<(Buffer[] Hull, long Element)> suspects = [];
    private readonly List<double> roots = [];
    private readonly List<double> ends = [];

    /// <summary>The parts at which the stretches end. The last is 1.</summary>
    public List<double> Of(int lane)
    {
        Span<double> hull = stackalloc double[5];
        int mostRoots = 0;
        suspects.Clear();
        foreach (Buffer[] threshold in hulls)
        {
            for (long element = 0; element < threshold[0].Space.Size; element++)
            {
                Read(threshold, lane, element, hull);
                if (SignChanges(hull) is > 0 and int changes)
                {
                    suspects.Add((threshold, element));
                    mostRoots += changes;
                }
            }
        }

        roots.Clear();
        for (int n = 0; n < suspects.Count && mostRoots > 1; n++)
        {
            Read(suspects[n].Hull, lane, suspects[n].Element, hull);
            FindRoots(hull, 0, Halvings);
        }

        roots.Sort();
        ends.Clear();
        for (int n = 1; n < roots.Count; n++)
        {
            if (roots[n] - roots[n - 1] > Math.ScaleB(2, -Halvings))
            {
                ends.Add((roots[n - 1] + roots[n]) / 2);
            }
        }

        ends.Add(1);
        return ends;
    }

    /// <summary>
    /// No fewer than the roots, by Descartes' rule. A zero counts as both signs, since a condition may hold there.
    /// </summary>
    private static int SignChanges(ReadOnlySpan<double> hull)
    {
        int changes = 0;
        for (int n = 1; n < hull.Length; n++)
        {
            changes += (hull[n - 1] > 0) != (hull[n] > 0) || (hull[n - 1] < 0) != (hull[n] < 0) ? 1 : 0;
        }

        return changes;
    }

    private void Read(Buffer[] threshold, int lane, long element, Span<double> hull)
    {
        for (int n = 0; n < hull.Length; n++)
        {
            hull[n] = memory[threshold[n], lane, element];
        }
    }

    /// <summary>Halves the stretch by de Casteljau's rule, wherever a root may be.</summary>
    private void FindRoots(ReadOnlySpan<double> hull, double start, int halvings)
    {
        if (SignChanges(hull) == 0)
        {
            return;
        }

        if (halvings == 0)
        {
            roots.Add(start);
            return;
        }

        Span<double> left = stackalloc double[hull.Length];
        Span<double> right = stackalloc double[hull.Length];
        hull.CopyTo(right);
        for (int n = 0; n < hull.Length; n++)
        {
            left[n] = right[0];
            for (int k = 0; k + n + 1 < hull.Length; k++)
            {
                right[k] = (right[k] + right[k + 1]) / 2;
            }
        }

        FindRoots(left, start, halvings - 1);
        FindRoots(right, start + Math.ScaleB(1, halvings - Halvings - 1), halvings - 1);
    }
}
