using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Linear;
using Workflow.Dynamics.Runtime;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Stepping;

/// <summary>
/// Tries a step of <see cref="Rodas"/> in the active lanes: the Jacobian by colours, its factors, and the stages.
/// </summary>
internal sealed unsafe class StiffTrial
{
    private readonly BatchState batch;
    private readonly SparseLu lu;
    private readonly Routine multiply;
    private readonly Routine[] stages;
    private readonly Routine finish;
    private readonly long[][] solutions;
    private readonly Colour[] colours;
    private readonly double* matrices;
    private readonly long stepLength;

    /// <summary>The doubles in one entry of a matrix: the lanes of a frame, or 1 if there is one point.</summary>
    private readonly int width;

    private StiffTrial(StiffRoutines routines, BatchState batch, int[][] rows, SparseLu lu)
    {
        Layout layout = batch.Memory.Layout;
        long[] PlacesOf(Term[] stored) =>
            [
                .. stored.SelectMany(term =>
                    Enumerable.Range(0, (int)term.Space.Size).Select(element => layout[term].OffsetOf(element))
                ),
            ];

        this.batch = batch;
        this.lu = lu;
        width = batch.Count == 1 ? 1 : Layout.VectorLength;
        multiply = new Routine(routines.Multiply, batch);
        stages = [.. routines.Stages.Select(stage => new Routine(stage, batch))];
        finish = new Routine(routines.Finish, batch);
        solutions =
        [
            .. routines
                .Solutions.Select(PlacesOf)
                .Select(places => Array.ConvertAll(lu.Order, unknown => places[unknown])),
        ];
        matrices = batch.Memory.Allocate<double>((long)lu.Entries * (width == 1 ? 1 : batch.Memory.Lanes));
        stepLength = layout[AdaptiveRoutines.Length].Start;

        long[] seeds = PlacesOf(routines.Seeds);
        long[] products = PlacesOf(routines.Products);
        int[] colourOf = Sparsity.Colours(rows);
        ILookup<int, long> seedsOf = seeds.Index().ToLookup(seed => colourOf[seed.Index], seed => seed.Item);
        colours =
        [
            .. rows.SelectMany((columns, row) => columns.Select(column => (row, column)))
                .GroupBy(
                    entry => colourOf[entry.column],
                    entry => (products[entry.row], lu.PlaceOf(entry.row, entry.column))
                )
                .Select(entries => new Colour([.. seedsOf[entries.Key]], [.. entries])),
        ];

        // A product with the Jacobian costs about twice the rates, and an explicit step six times.
        double rates = routines.WorkOfRates + 8 * rows.Length;
        Cost =
            ((Rodas.Stages + 2 * colours.Length) * rates + 2.0 * lu.Updates + 2.0 * Rodas.Stages * lu.Entries)
            / (6 * rates);
    }

    /// <summary>About how many explicit steps take as long as one of these.</summary>
    public double Cost { get; }

    /// <summary>Null if the Jacobian is too large and dense.</summary>
    public static StiffTrial? For(StiffRoutines routines, BatchState batch, int lane)
    {
        batch.Interpreter.Lane = lane;
        return
            Sparsity.Of(routines.Linearised, routines.Seeds, batch.Interpreter) is { } rows
            && SparseLu.For(rows) is { } lu
            ? new StiffTrial(routines, batch, rows, lu)
            : null;
    }

    /// <summary>True if a lookup has had a fault.</summary>
    /// <param name="radii">
    /// Gets an estimate of the largest eigenvalue, for each lane of <paramref name="measured"/>.
    /// </param>
    public bool Run(ulong lanes, ulong measured, double[] radii) =>
        width == 1
            ? Run(lanes, measured, radii, 1.0, Rodas.Gamma)
            : Run(lanes, measured, radii, new Octet(Vector512<double>.One), new Octet(Vector512.Create(Rodas.Gamma)));

    private static int NextFrame(ulong lanes, int after) =>
        after >= 64 || lanes >> after == 0
            ? -1
            : (after + BitOperations.TrailingZeroCount(lanes >> after)) & -Layout.VectorLength;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Run<T>(ulong lanes, ulong measured, double[] radii, T one, T gamma)
        where T : unmanaged,
            IAdditionOperators<T, T, T>,
            ISubtractionOperators<T, T, T>,
            IMultiplyOperators<T, T, T>,
            IDivisionOperators<T, T, T>
    {
        bool hasFault = Assemble(lanes, one);
        for (; measured != 0; measured &= measured - 1)
        {
            int lane = BitOperations.TrailingZeroCount(measured);
            radii[lane] = lu.EstimateRadius((double*)MatrixOf<T>(lane) + (lane & 7), width);
        }

        for (int lane = NextFrame(lanes, 0); lane >= 0; lane = NextFrame(lanes, lane + 8))
        {
            double* frame = batch.Memory.Lane(lane);
            lu.Factor(MatrixOf<T>(lane), one / (gamma * *(T*)(frame + stepLength)), one);
        }

        for (int stage = 0; stage < stages.Length; stage++)
        {
            hasFault |= batch.RunActive(stages[stage]);
            for (int lane = NextFrame(lanes, 0); lane >= 0; lane = NextFrame(lanes, lane + 8))
            {
                lu.Solve(MatrixOf<T>(lane), batch.Memory.Lane(lane), solutions[stage]);
            }
        }

        return batch.RunActive(finish) || hasFault;
    }

    private T* MatrixOf<T>(int lane)
        where T : unmanaged => (T*)matrices + (long)(lane >> 3) * lu.Entries;

    /// <summary>Leaves -J in the matrices, from seeds of -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Assemble<T>(ulong lanes, T one)
        where T : unmanaged, ISubtractionOperators<T, T, T>
    {
        bool hasFault = false;
        for (int n = 0; n < colours.Length; n++)
        {
            for (int lane = NextFrame(lanes, 0); lane >= 0; lane = NextFrame(lanes, lane + 8))
            {
                if (n == 0)
                {
                    new Span<T>(MatrixOf<T>(lane), lu.Entries).Clear();
                }

                foreach (long seed in colours[n].Seeds)
                {
                    *(T*)(batch.Memory.Lane(lane) + seed) = default(T) - one;
                }
            }

            hasFault |= batch.RunActive(multiply);
            for (int lane = NextFrame(lanes, 0); lane >= 0; lane = NextFrame(lanes, lane + 8))
            {
                double* frame = batch.Memory.Lane(lane);
                T* matrix = MatrixOf<T>(lane);
                foreach ((long product, int place) in colours[n].Entries)
                {
                    matrix[place] = *(T*)(frame + product);
                }

                foreach (long seed in colours[n].Seeds)
                {
                    *(T*)(frame + seed) = default;
                }
            }
        }

        return hasFault;
    }

    /// <summary>Columns of the Jacobian that share no row: their seeds, and where each product belongs.</summary>
    private sealed record Colour(long[] Seeds, (long Product, int Place)[] Entries);
}
