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

    public Reduction(Reduce reduce, BatchState batch)
    {
        (Buffer terms, Axis axis, Buffer sums) = reduce;
        memory = batch.Memory.Start;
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
        Vector512<double> partial = Vector512<double>.Zero;
        int n = 0;
        for (; n + Layout.VectorLength <= count; n += Layout.VectorLength)
        {
            partial += Vector512.Load(terms + n);
        }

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
