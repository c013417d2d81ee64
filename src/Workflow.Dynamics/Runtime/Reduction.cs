using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Terms;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Runtime;

/// <summary>
/// Sums an array over one axis, in the order of <see cref="Primitives.AddPartialSums"/> whichever way the lanes lie.
/// </summary>
internal sealed unsafe class Reduction : Instruction
{
    private readonly List<(long Sum, long FirstTerm)> places = [];
    private readonly double* memory;
    private readonly long stride;
    private readonly int count;
    private readonly BatchState batch;
    private readonly Func<int, int, int> addPiece;

    // Of one long sum, which goes from thread to thread.
    private Vector512<double> soFar;
    private volatile int piecesAdded;

    public Reduction(Reduce reduce, BatchState batch)
    {
        (Buffer terms, Axis axis, Buffer sums) = reduce;
        memory = batch.Memory.Start;
        this.batch = batch;
        addPiece = AddPiece;
        count = axis.Size;

        int[] indices = batch.Interpreter.Indices;
        terms.Space.Locate(0, indices);
        indices[axis.Order] = 2;
        stride = terms.OffsetAt(indices) - terms.Start;
        indices[axis.Order] = 1;

        // Across the rows, one vector holds eight neighbouring sums.
        int sumsPerVector = stride == 1 ? 1 : Layout.VectorLength / sums.Pitch;
        for (long element = 0; element < sums.Space.Size; element++)
        {
            if (element % sums.Columns % sumsPerVector == 0)
            {
                sums.Space.Locate(element, indices);
                places.Add((sums.OffsetAt(indices), terms.OffsetAt(indices)));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override int Run(int firstLane, int endLane)
    {
        foreach ((long sum, long firstTerm) in places)
        {
            if (stride == 1)
            {
                memory[sum] = AlongRow(memory + firstTerm);
            }
            else
            {
                AcrossRows(memory + firstTerm).Store(memory + sum);
            }
        }

        return 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double AlongRow(double* terms)
    {
        int n = count - count % Layout.VectorLength;
        bool isLong = count >= IWorkSharing.SmallestShared && places.Count == 1;
        Vector512<double> partial = isLong ? AddInTurns() : Add(Vector512<double>.Zero, terms, 0, n);

        if (n < count)
        {
            Vector512<double> isTerm = Vector512.LessThan(
                Vector512<double>.Indices,
                Vector512.Create((double)(count - n))
            );
            partial += Vector512.Load(terms + n) & isTerm;
        }

        Vector256<double> four = partial.GetLower() + partial.GetUpper();
        Vector128<double> two = four.GetLower() + four.GetUpper();
        return two[0] + two[1];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Add(Vector512<double> partial, double* terms, long first, long end)
    {
        for (long n = first; n < end; n += Layout.VectorLength)
        {
            partial += Vector512.Load(terms + n);
        }

        return partial;
    }

    /// <summary>
    /// The order is fixed, but each thread can add what it has written, which keeps that in its cache.
    /// </summary>
    private Vector512<double> AddInTurns()
    {
        soFar = Vector512<double>.Zero;
        piecesAdded = 0;
        _ = batch.PiecesFor(count) is > 1 and int pieces
            ? batch.Threads!.Share(addPiece, Math.Min(pieces, batch.Threads.CountThreads()))
            : AddPiece(0, 1);
        return soFar;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int AddPiece(int piece, int pieces)
    {
        (long first, long end) = IWorkSharing.RangeOf(piece, pieces, count / Layout.VectorLength);
        var wait = default(SpinWait);
        while (piecesAdded != piece)
        {
            wait.SpinOnce(sleep1Threshold: -1);
        }

        soFar = Add(soFar, memory + places[0].FirstTerm, first * Layout.VectorLength, end * Layout.VectorLength);
        piecesAdded = piece + 1;
        return 0;
    }

    private Vector512<double> AcrossRows(double* terms)
    {
        Vector512<double> Partial(int first)
        {
            Vector512<double> sum = Vector512<double>.Zero;
            for (long n = first; n < count; n += Layout.VectorLength)
            {
                sum += Vector512.Load(terms + n * stride);
            }

            return sum;
        }

        Vector512<double> even = (Partial(0) + Partial(4)) + (Partial(2) + Partial(6));
        Vector512<double> odd = (Partial(1) + Partial(5)) + (Partial(3) + Partial(7));
        return even + odd;
    }
}
