using System.Runtime.CompilerServices;

namespace Workflow.Dynamics.Continuation;

/// <summary>
/// Collocation at the four Gauss points of a cell, which has the order 8 at its ends (de Boor and Swartz, "Collocation
/// at Gaussian points"). A cell's polynomial is given by its values at its start and at those points.
/// </summary>
internal static class Collocation
{
    public const int Stages = 4;

    public static readonly double[] Nodes =
    [
        0,
        0.06943184420297371,
        0.33000947820757187,
        0.6699905217924281,
        0.9305681557970263,
    ];

    /// <summary>The weights of Gauss's rule.</summary>
    public static readonly double[] Weights =
    [
        0,
        0.17392742256872693,
        0.32607257743127307,
        0.32607257743127307,
        0.17392742256872693,
    ];

    /// <summary>The polynomial's fourth derivative, from its values.</summary>
    public static readonly double[] Fourth =
    [
        .. Nodes.Select(node =>
            24 / Nodes.Where(other => other != node).Aggregate(1.0, (product, other) => product * (node - other))
        ),
    ];

    /// <summary>Its slope at each node, from its values.</summary>
    public static readonly double[][] Slopes =
    [
        .. Nodes.Select(
            (node, j) =>
                Nodes
                    .Select(
                        (other, k) =>
                            j == k
                                ? Nodes.Where(third => third != node).Sum(third => 1 / (node - third))
                                : Fourth[k] / Fourth[j] / (node - other)
                    )
                    .ToArray()
        ),
    ];

    public static readonly double[] AtEnd = Basis(1);

    /// <summary>Lagrange's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] Basis(double part)
    {
        var basis = new double[Nodes.Length];
        for (int j = 0; j < basis.Length; j++)
        {
            basis[j] = Fourth[j] / 24;
            for (int k = 0; k < basis.Length; k++)
            {
                basis[j] *= k == j ? 1 : part - Nodes[k];
            }
        }

        return basis;
    }
}
