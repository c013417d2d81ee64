using System.Runtime.InteropServices;

namespace Workflow.Dynamics.Runtime;

/// <summary>
/// The polynomial pieces of one variable in one lane, in the order of their starts. A piece holds until the next
/// begins.
/// </summary>
/// <param name="width">The doubles in one piece: for each element, its coefficients from the lowest.</param>
internal sealed class PieceList(int width)
{
    private readonly List<(double Start, double Length)> spans = [];
    private readonly List<double> coefficients = [];

    /// <summary>The pieces before this one have been dropped.</summary>
    private int first;
    private int lastFound;

    public int Count => spans.Count - first;

    public (double Start, double Length) SpanOf(int piece) => spans[first + piece];

    public Span<double> CoefficientsOf(int piece) =>
        CollectionsMarshal.AsSpan(coefficients).Slice((first + piece) * width, width);

    /// <summary>Gives the new piece's coefficients, to be filled in.</summary>
    public Span<double> Add(double start, double length)
    {
        spans.Add((start, length));
        CollectionsMarshal.SetCount(coefficients, checked(spans.Count * width));
        return CoefficientsOf(Count - 1);
    }

    /// <summary>The last piece that starts at or before a position, or else the first.</summary>
    public int Find(double position)
    {
        bool IsAt(int piece) =>
            piece < Count
            && SpanOf(piece).Start <= position
            && (piece + 1 == Count || SpanOf(piece + 1).Start > position);

        if (IsAt(lastFound))
        {
            return lastFound;
        }

        (int low, int high) = IsAt(lastFound + 1) ? (lastFound + 1, lastFound + 1) : (0, Count - 1);
        while (low < high)
        {
            int middle = high - (high - low) / 2;
            if (SpanOf(middle).Start <= position)
            {
                low = middle;
            }
            else
            {
                high = middle - 1;
            }
        }

        lastFound = low;
        return low;
    }

    /// <summary>Drops the pieces that end before a position, as long as so many stay.</summary>
    public void DropBefore(double position, int fewest)
    {
        while (Count > fewest && SpanOf(1).Start < position)
        {
            first++;
            lastFound = Math.Max(lastFound - 1, 0);
        }

        if (first > Count)
        {
            spans.RemoveRange(0, first);
            coefficients.RemoveRange(0, first * width);
            first = 0;
        }
    }
}
