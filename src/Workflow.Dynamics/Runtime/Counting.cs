using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Runtime;

/// <summary>Draws Poisson or binomial counts element by element, since their search is a loop.</summary>
internal sealed class Counting(DrawCounts draw, BatchState batch) : Instruction
{
    private readonly int[] indices = new int[batch.Interpreter.Indices.Length];

    private double[] probabilities = [];
    private double knownMean = double.NaN;
    private Func<int, int, int>? searchPiece;

    public override int Run(int firstLane, int endLane)
    {
        Buffer target = draw.Target;
        bool hasOneMean =
            draw.Op == Op.Poisson
            && draw.Arguments[1].Space.IsScalar
            && target.Pitch == 1
            && draw.Arguments[0].Space.Equals(target.Space);
        if (hasOneMean && TryWithOneMean(Read(draw.Arguments[1], lane: 0)))
        {
            return 0;
        }

        for (long element = 0; element < target.Space.Size; element++)
        {
            target.Space.Locate(element, indices);
            for (int lane = firstLane; lane < endLane; lane++)
            {
                double uniform = Read(draw.Arguments[0], lane);
                double first = Read(draw.Arguments[1], lane);
                double last = Read(draw.Arguments[^1], lane);
                batch.Memory[target, lane, element] = Primitives.Apply(draw.Op, 0, uniform, first, last).Value;
            }
        }

        return 0;
    }

    /// <summary>The same search as <see cref="Counts.Poisson"/>, for a vector of draws at a time.</summary>
    private bool TryWithOneMean(double mean)
    {
        if (mean != knownMean)
        {
            probabilities = Counts.PoissonProbabilities(mean);
            knownMean = mean;
        }

        if (probabilities.Length == 0)
        {
            return false;
        }

        if (batch.PiecesFor(draw.Target.Space.Size) is > 1 and int pieces)
        {
            searchPiece ??= Search;
            batch.Threads!.Share(searchPiece, pieces);
        }
        else
        {
            Search(piece: 0, pieces: 1);
        }

        return true;
    }

    /// <summary>For a share of each row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe int Search(int piece, int pieces)
    {
        // So many are taken off before the first look, which spares most vectors a branch that cannot be predicted.
        int usual = (int)(knownMean + 3 * Math.Sqrt(knownMean)) + 2;
        Buffer target = draw.Target;
        long first = Layout.WholeVectors((long)target.Columns * piece / pieces);
        long end = Layout.WholeVectors((long)target.Columns * (piece + 1) / pieces);
        for (long row = 0; row < target.Rows; row++)
        {
            double* uniforms = batch.Memory.Start + draw.Arguments[0].Start + row * draw.Arguments[0].RowLength;
            double* counts = batch.Memory.Start + target.Start + row * target.RowLength;
            for (long column = first; column < end; column += Layout.VectorLength)
            {
                Search(Vector512.Load(uniforms + column), probabilities, usual).Store(counts + column);
            }
        }

        return 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Search(Vector512<double> left, double[] probabilities, int usual)
    {
        Vector512<double> zero = Vector512<double>.Zero;
        Vector512<double> count = zero;
        for (int k = 0; k < probabilities.Length && (k < usual || Vector512.GreaterThanOrEqualAny(left, zero)); k++)
        {
            left -= Vector512.Create(probabilities[k]);
            count = Vector512.ConditionalSelect(
                Vector512.GreaterThanOrEqual(left, zero),
                count + Vector512<double>.One,
                count
            );
        }

        return count & Vector512.LessThan(left, zero);
    }

    private unsafe double Read(Buffer buffer, int lane) =>
        batch.Memory.Lane(buffer.IsShared ? 0 : lane)[buffer.OffsetAt(indices)];
}
