using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Runtime;

/// <summary>
/// The past of one variable, as a polynomial for each step. Whole fixed steps lie in a ring that all lanes share. Any
/// other piece lies in its lane's list, and the ring has NaN for the linear coefficient of a step that was cut.
/// </summary>
internal sealed unsafe class Track
{
    private readonly Memory memory;
    private readonly Buffer present;
    private readonly Buffer[] piece;
    private readonly PieceList[] lists;

    public Track(Variable variable, Term[] piece, Memory memory, bool hasFixedSteps)
    {
        Variable = variable;
        this.memory = memory;
        this.piece = [.. piece.Select(coefficient => memory.Layout[coefficient])];
        present = memory.Layout[variable.Symbol];
        Size = (int)variable.Symbol.Space.Size;
        Ring = hasFixedSteps ? new StepRing(memory, this.piece) : null;
        lists = [.. Enumerable.Range(0, memory.Lanes).Select(_ => new PieceList(Size * piece.Length))];
    }

    public Variable Variable { get; }

    public StepRing? Ring { get; }

    public int Size { get; }

    public int Coefficients => piece.Length;

    public PieceList ListOf(int lane) => lists[lane];

    public void Clear(int lane) => lists[lane] = new PieceList(Size * piece.Length);

    /// <summary>Keeps the polynomial that the kernel has just left.</summary>
    public void AddPiece(int lane, double start, double length)
    {
        Span<double> added = lists[lane].Add(start, length);
        for (int element = 0; element < Size; element++)
        {
            for (int n = 0; n < piece.Length; n++)
            {
                added[element * piece.Length + n] = memory[piece[n], lane, element];
            }

            if (Ring is not null)
            {
                Ring.At(Ring.Count - 1, lane)[Ring.OffsetOf(element) + Ring.BlockLength] = double.NaN;
            }
        }
    }

    /// <summary>Beyond the last step, that step's polynomial goes on.</summary>
    /// <param name="inside">The position, moved off a joint into the piece that is meant.</param>
    /// <param name="order">Of the derivative.</param>
    public double At(int lane, int element, double position, double inside, int order)
    {
        if (Ring is { Count: > 0 })
        {
            long step = Math.Min((long)inside, Ring.Count - 1);
            double value = Polynomial(
                Ring.At(step, lane) + Ring.OffsetOf(element),
                Ring.BlockLength,
                position - step,
                order
            );
            if (!double.IsNaN(value) || lists[lane].Count == 0)
            {
                return value;
            }
        }

        PieceList list = lists[lane];
        if (list.Count == 0)
        {
            return order == 0 ? memory[present, lane, element] : 0;
        }

        int found = list.Find(inside);
        (double start, double length) = list.SpanOf(found);
        fixed (double* lowest = &list.CoefficientsOf(found)[element * piece.Length])
        {
            double value = Polynomial(lowest, 1, (position - start) / length, order);
            return order == 0 ? value : value / Exponentials.WholePower<Real>(length, order).Value;
        }
    }

    /// <summary>
    /// The mean product with another track, from a position to the present, by the starts of the pieces.
    /// </summary>
    public double MeanProduct(Track other, int lane, double from, double now)
    {
        double sum = 0;
        for (long step = (long)Math.Max(from, 0); step < Ring?.Count; step++)
        {
            double* own = Ring.At(step, lane);
            double* theirs = other.Ring!.At(step, lane);
            for (int element = 0; element < Size; element++)
            {
                sum += own[Ring.OffsetOf(element)] * theirs[Ring.OffsetOf(element)];
            }
        }

        PieceList list = lists[lane];
        for (int n = Ring is null ? list.Find(from) : list.Count; n < list.Count; n++)
        {
            double length = (n + 1 < list.Count ? list.SpanOf(n + 1).Start : now) - list.SpanOf(n).Start;
            Span<double> own = list.CoefficientsOf(n);
            Span<double> theirs = other.lists[lane].CoefficientsOf(n);
            for (int at = 0; at < own.Length; at += piece.Length)
            {
                sum += length * own[at] * theirs[at];
            }
        }

        return sum / (now - from);
    }

    /// <summary>Makes this a times itself plus b times another, from a position on.</summary>
    public void Combine(double a, Track other, double b, int lane, double from)
    {
        for (long step = (long)Math.Max(from, 0); step < Ring?.Count; step++)
        {
            for (int element = 0; element < Size; element++)
            {
                double* own = Ring.At(step, lane) + Ring.OffsetOf(element);
                double* theirs = other.Ring!.At(step, lane) + Ring.OffsetOf(element);
                for (long at = 0; at < piece.Length * Ring.BlockLength; at += Ring.BlockLength)
                {
                    own[at] = a * own[at] + b * theirs[at];
                }
            }
        }

        for (int n = 0; n < lists[lane].Count; n++)
        {
            Span<double> own = lists[lane].CoefficientsOf(n);
            Span<double> theirs = other.lists[lane].CoefficientsOf(n);
            for (int at = 0; at < own.Length; at++)
            {
                own[at] = a * own[at] + b * theirs[at];
            }
        }
    }

    /// <summary>Horner's rule, for the polynomial or one of its derivatives.</summary>
    private double Polynomial(double* lowest, long stride, double part, int order)
    {
        double value = 0;
        for (int n = piece.Length - 1; n >= order; n--)
        {
            double coefficient = lowest[n * stride];
            for (int k = 0; k < order; k++)
            {
                coefficient *= n - k;
            }

            value = n == piece.Length - 1 ? coefficient : Math.FusedMultiplyAdd(value, part, coefficient);
        }

        return value;
    }
}
