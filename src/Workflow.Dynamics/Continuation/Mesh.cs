using System.Runtime.CompilerServices;
using Workflow.Dynamics.Linear;
using Workflow.Numerics;

namespace Workflow.Dynamics.Continuation;

/// <summary>A stretch of a cycle from one event to the next. A smooth cycle is one leg that ends with none.</summary>
/// <param name="Modes">The variables that only events change, as they are on it; null for their initial values.</param>
internal sealed record Leg(Jump? End, double[]? Modes);

/// <summary>A stretch of a leg, in shares of it. A jump, or a step of a map, has the width 0.</summary>
internal readonly record struct Cell(int Leg, double Start, double Width);

/// <summary>
/// How the unknowns of a cycle lie: for each cell its five values of the state, then the logarithm of each leg's
/// duration, then the parameters. A map has no durations.
/// </summary>
/// <param name="Turns">The periods of the forcing in one cycle.</param>
internal sealed record Mesh(int Size, Leg[] Legs, Cell[] Cells, int Turns)
{
    public int Stride => (Collocation.Stages + 1) * Size;

    public int Globals => Cells.Length * Stride;

    /// <summary>Whether its cycle needs half as many cells again as it may have.</summary>
    public bool IsTooCoarse { get; private init; }

    /// <summary>With cells between these shares of each leg, from 0 up to 1.</summary>
    public static Mesh Of(int size, Leg[] legs, IEnumerable<double[]> borders, int turns) =>
        new(
            size,
            legs,
            [
                .. borders.SelectMany(
                    (shares, leg) =>
                        shares
                            .Select(
                                (share, n) => new Cell(leg, share, n + 1 < shares.Length ? shares[n + 1] - share : 0)
                            )
                            .SkipLast(legs[leg].End is null ? 1 : 0)
                ),
            ],
            turns
        );

    public static double[] Even(int cells) => [.. Enumerable.Range(0, cells + 1).Select(n => (double)n / cells)];

    public Span<double> Value(double[] z, int cell, int stage = 0) => z.AsSpan(cell * Stride + stage * Size, Size);

    /// <summary>A sum of a cell's five values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Combine(double[] z, int cell, double[] weights)
    {
        var sum = new double[Size];
        for (int stage = 0; stage < weights.Length; stage++)
        {
            Dense.Add(sum, weights[stage], Value(z, cell, stage));
        }

        return sum;
    }

    public double[] At(double[] z, int leg, double share)
    {
        (int low, int high) = (0, Cells.Length - 1);
        while (low < high)
        {
            int middle = high - (high - low) / 2;
            bool isBefore = Cells[middle].Leg < leg || (Cells[middle].Leg == leg && Cells[middle].Start <= share);
            (low, high) = isBefore ? (middle, high) : (low, middle - 1);
        }

        return Cells[low].Width == 0
            ? Value(z, low).ToArray()
            : Combine(z, low, Collocation.Basis((share - Cells[low].Start) / Cells[low].Width));
    }

    /// <summary>The unknowns for an orbit that is given by leg and share.</summary>
    public double[] Sample(Func<int, double, double[]> orbit, double[] globals) =>
        [
            .. Cells.SelectMany(cell =>
                Collocation.Nodes.SelectMany(node => orbit(cell.Leg, cell.Start + node * cell.Width))
            ),
            .. globals,
        ];

    public double[] Transfer(Mesh from, double[] z) =>
        Sample((leg, share) => from.At(z, leg, share), z[from.Globals..]);

    /// <summary>
    /// Cells that each have the same error, which goes with the fifth derivative times the fifth power of the width.
    /// </summary>
    /// <param name="rates">For each cell, the fastest rate of a neighbouring orbit, for its whole leg.</param>
    /// <param name="fineness">1, or more for more cells.</param>
    public Mesh Adapted(double[] z, double[] rates, double fineness)
    {
        // The fifth root of the error term that a cell may have; and the rate that one cell can still follow.
        const double Tolerated = 0.3;
        const double Followed = 8;
        int most = (int)Math.Clamp(8000.0 / Size, 40, 400);
        bool isTooCoarse = false;

        double[] BordersOf(int leg)
        {
            int[] own =
            [
                .. Enumerable.Range(0, Cells.Length).Where(cell => Cells[cell].Leg == leg && Cells[cell].Width > 0),
            ];
            double[][] fourth =
            [
                .. own.Select(cell =>
                    Dense.Scaled(Combine(z, cell, Collocation.Fourth), Function.Pow.Of(Cells[cell].Width, -4))
                ),
            ];
            double Fifth(int n) =>
                n < 0 || n + 1 >= own.Length
                    ? 0
                    : 2 * Dense.Distance(fourth[n + 1], fourth[n]) / (Cells[own[n]].Width + Cells[own[n + 1]].Width);

            double damping = Math.Min(1, most / 3.0 * Followed / own.Sum(cell => rates[cell] * Cells[cell].Width));
            double[] needed =
            [
                .. own.Select(
                    (cell, n) =>
                        Cells[cell].Width
                        * (
                            fineness * Function.Pow.Of(Math.Max(Fifth(n - 1), Fifth(n)), 0.2) / Tolerated
                            + damping * rates[cell] / Followed
                            + 6
                        )
                ),
            ];
            isTooCoarse |= needed.Sum() > 1.5 * most * fineness;
            return Equidistributed(
                [.. own.Select(cell => Cells[cell])],
                needed,
                (int)Math.Min(Math.Ceiling(needed.Sum()), most * fineness)
            );
        }

        Mesh adapted = Of(Size, Legs, Legs.Select((_, leg) => BordersOf(leg)), Turns);
        return adapted with { IsTooCoarse = isTooCoarse };
    }

    /// <summary>Borders that give each of so many cells the same part of an amount.</summary>
    public static double[] Equidistributed(Cell[] cells, double[] amounts, int count)
    {
        List<double> borders = [0];
        double each = amounts.Sum() / count;
        double before = 0;
        for (int n = 0; n < cells.Length; before += amounts[n++])
        {
            while (borders.Count < count && borders.Count * each < before + amounts[n])
            {
                borders.Add(cells[n].Start + cells[n].Width * (borders.Count * each - before) / amounts[n]);
            }
        }

        return [.. borders, 1];
    }
}
