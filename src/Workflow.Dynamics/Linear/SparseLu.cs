using System.Numerics;
using System.Runtime.CompilerServices;

namespace Workflow.Dynamics.Linear;

/// <summary>
/// Gaussian elimination for one pattern, worked out once as lists of places, and then run on any numbers. The unknown
/// with the fewest neighbours goes first (Tinney and Walker's minimum degree), so a chain or a tree gets no fill.
/// </summary>
/// <remarks>
/// It never exchanges rows, which lets eight matrices go through it side by side. That suits 1/(gamma h) - J: a poor
/// pivot shows as an error of the step, and a shorter step makes the diagonal dominate.
/// A matrix holds the diagonal, then the entries right of each pivot, then those below it.
/// </remarks>
internal sealed unsafe class SparseLu
{
    private const int MostUpdates = 20_000_000;

    private readonly int size;
    private readonly int[] rankOf;
    private readonly int[] starts;

    /// <summary>From starts[k] on, the ranks of the later unknowns that pivot k touches, ascending.</summary>
    private readonly int[] later;

    /// <summary>For each pivot and each pair of those, the entry that it changes.</summary>
    private readonly int[] updated;

    private SparseLu(List<(int Unknown, int[] Neighbours)> pivots)
    {
        size = pivots.Count;
        Order = [.. pivots.Select(pivot => pivot.Unknown)];
        rankOf = new int[size];
        starts = new int[size + 1];
        for (int rank = 0; rank < size; rank++)
        {
            rankOf[Order[rank]] = rank;
            starts[rank + 1] = starts[rank] + pivots[rank].Neighbours.Length;
        }

        later = [.. pivots.SelectMany(pivot => pivot.Neighbours.Select(unknown => rankOf[unknown]).Order())];
        updated =
        [
            .. Enumerable
                .Range(0, size)
                .Select(k => later[starts[k]..starts[k + 1]])
                .SelectMany(ranks => ranks.SelectMany(row => ranks.Select(column => PlaceByRank(row, column)))),
        ];
    }

    /// <summary>The unknowns in the order of their elimination, which is that of a right side's places.</summary>
    public int[] Order { get; }

    public int Entries => size + 2 * later.Length;

    public int Updates => updated.Length;

    /// <summary>Null if it would take too long.</summary>
    /// <param name="rows">The columns of each.</param>
    public static SparseLu? For(int[][] rows)
    {
        HashSet<int>[] neighbours = [.. rows.Select(row => new HashSet<int>(row))];
        foreach ((int row, int[] columns) in rows.Index())
        {
            Array.ForEach(columns, column => neighbours[column].Add(row));
            neighbours[row].Remove(row);
        }

        SortedSet<(int Degree, int Unknown)> waiting = [.. neighbours.Select((set, unknown) => (set.Count, unknown))];
        List<(int, int[])> pivots = [];
        for (long updates = 0; waiting.Count > 0; )
        {
            (int degree, int pivot) = waiting.Min;
            updates += (long)degree * degree;
            if (updates > MostUpdates || (long)degree * degree * degree / 3 > MostUpdates)
            {
                return null;
            }

            waiting.Remove((degree, pivot));
            pivots.Add((pivot, [.. neighbours[pivot]]));
            foreach (int other in neighbours[pivot])
            {
                waiting.Remove((neighbours[other].Count, other));
                neighbours[other].UnionWith(neighbours[pivot]);
                neighbours[other].ExceptWith([pivot, other]);
                waiting.Add((neighbours[other].Count, other));
            }
        }

        return new SparseLu(pivots);
    }

    public int PlaceOf(int row, int column) => PlaceByRank(rankOf[row], rankOf[column]);

    /// <summary>
    /// The largest a[k,k]^2 + sum(|a[k,j] a[j,k]|) is about the square of the largest eigenvalue, in whatever units the
    /// unknowns are.
    /// </summary>
    /// <param name="stride">The doubles from one entry to the next.</param>
    public double EstimateRadius(double* matrix, int stride)
    {
        double largest = 0;
        for (int k = 0; k < size; k++)
        {
            double sum = matrix[k * stride] * matrix[k * stride];
            for (long a = size + starts[k]; a < size + starts[k + 1]; a++)
            {
                sum += Math.Abs(matrix[a * stride] * matrix[(a + later.Length) * stride]);
            }

            largest = Math.Max(largest, sum);
        }

        return Math.Sqrt(largest);
    }

    /// <summary>
    /// Adds a number to the diagonal, and factors in place. The diagonal then has the reciprocals of the pivots.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Factor<T>(T* matrix, T shift, T one)
        where T : unmanaged,
            IAdditionOperators<T, T, T>,
            ISubtractionOperators<T, T, T>,
            IMultiplyOperators<T, T, T>,
            IDivisionOperators<T, T, T>
    {
        T* upper = matrix + size;
        T* lower = upper + later.Length;
        int update = 0;
        for (int k = 0; k < size; k++)
        {
            T reciprocal = one / (matrix[k] + shift);
            matrix[k] = reciprocal;
            for (int a = starts[k]; a < starts[k + 1]; a++)
            {
                T factor = lower[a] * reciprocal;
                lower[a] = factor;
                for (int b = starts[k]; b < starts[k + 1]; b++)
                {
                    matrix[updated[update++]] -= factor * upper[b];
                }
            }
        }
    }

    /// <param name="places">Where in the memory each value of the right side lies, in the <see cref="Order"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve<T>(T* matrix, double* memory, long[] places)
        where T : unmanaged, ISubtractionOperators<T, T, T>, IMultiplyOperators<T, T, T>
    {
        T* upper = matrix + size;
        T* lower = upper + later.Length;
        for (int k = 0; k < size; k++)
        {
            T value = *(T*)(memory + places[k]);
            for (int a = starts[k]; a < starts[k + 1]; a++)
            {
                *(T*)(memory + places[later[a]]) -= lower[a] * value;
            }
        }

        for (int k = size - 1; k >= 0; k--)
        {
            T value = *(T*)(memory + places[k]);
            for (int a = starts[k]; a < starts[k + 1]; a++)
            {
                value -= upper[a] * *(T*)(memory + places[later[a]]);
            }

            *(T*)(memory + places[k]) = value * matrix[k];
        }
    }

    private int PlaceByRank(int row, int column)
    {
        if (row == column)
        {
            return row;
        }

        int pivot = Math.Min(row, column);
        int place = Array.BinarySearch(later, starts[pivot], starts[pivot + 1] - starts[pivot], Math.Max(row, column));
        return size + place + (row > column ? later.Length : 0);
    }
}
