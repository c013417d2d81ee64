using System.Runtime.InteropServices;

namespace Workflow.Dynamics.Events;

/// <summary>A moment of one lane, in steps.</summary>
/// <param name="Position">When it is carried out.</param>
/// <param name="Exact">When it was due, which on the grid is earlier.</param>
internal readonly record struct Instant(double Position, double Exact);

/// <summary>
/// When each element of an event fires next, for one point. An element costs a logarithm for each of its firings, and
/// nothing for a step. Times that come in order, as the ends of refractory periods do, wait in a plain line and cost
/// less.
/// </summary>
internal abstract class FiringQueue(long size)
{
    protected const double Never = double.PositiveInfinity;

    private readonly double[] due = [.. Enumerable.Repeat(Never, (int)size)];
    private readonly TournamentTree tree = new(size);
    private readonly Queue<long> line = [];
    private readonly Standing[] standings = new Standing[size];
    private double lastInLine;

    private enum Standing : byte
    {
        NotInLine,
        InLine,

        /// <summary>
        /// Its time has changed, so its place in the line means nothing. The first in line is never such a one.
        /// </summary>
        HasLeft,
    }

    public double Next { get; private set; } = Never;

    /// <summary>An element that is due at <see cref="Next"/>.</summary>
    public long First => tree.Least == Next ? tree.First : line.Peek();

    protected long Size { get; } = size;

    public double DueAt(long element) => due[element];

    /// <summary>In ascending order.</summary>
    public void FindDue(double now, List<long> elements)
    {
        if (Next > now)
        {
            return;
        }

        tree.FindUpTo(now, elements);
        foreach (long element in line)
        {
            if (standings[element] == Standing.HasLeft)
            {
                continue;
            }

            if (due[element] > now)
            {
                break;
            }

            elements.Add(element);
        }

        if (elements.Count > 1)
        {
            CollectionsMarshal.AsSpan(elements).Sort();
        }
    }

    /// <summary>Finds an element's time, at the start or after what it depends on has changed.</summary>
    public abstract void Refresh(long element, Instant now);

    /// <summary>Takes note that an element has fired.</summary>
    public abstract void Advance(long element);

    public void RefreshAll(Instant now)
    {
        for (long element = 0; element < Size; element++)
        {
            Refresh(element, now);
        }
    }

    protected void Set(long element, double position)
    {
        if (position == due[element])
        {
            return;
        }

        due[element] = position;
        if (standings[element] == Standing.InLine)
        {
            Leave(element);
        }

        bool isInOrder = position < Never && (line.Count == 0 || position >= lastInLine);
        if (isInOrder && standings[element] == Standing.NotInLine)
        {
            line.Enqueue(element);
            standings[element] = Standing.InLine;
            lastInLine = position;
        }

        tree.Set(element, standings[element] == Standing.InLine ? Never : position);
        Next = line.Count > 0 && due[line.Peek()] < tree.Least ? due[line.Peek()] : tree.Least;
    }

    private void Leave(long element)
    {
        standings[element] = Standing.HasLeft;
        while (line.Count > 0 && standings[line.Peek()] == Standing.HasLeft)
        {
            standings[line.Dequeue()] = Standing.NotInLine;
        }
    }
}
