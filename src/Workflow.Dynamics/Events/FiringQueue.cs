namespace Workflow.Dynamics.Events;

/// <summary>A moment of one lane, in steps.</summary>
/// <param name="Position">When it is carried out.</param>
/// <param name="Exact">When it was due, which on the grid is earlier.</param>
internal readonly record struct Instant(double Position, double Exact);

/// <summary>
/// When each element of an event fires next, for one point. A tournament tree gives the earliest, so that an element
/// costs a logarithm for each of its firings and nothing for a step.
/// </summary>
internal abstract class FiringQueue(long size)
{
    protected const double Never = double.PositiveInfinity;

    // Node n is the lesser of nodes 2n and 2n + 1, and the elements are the last half.
    private readonly double[] tree = [.. Enumerable.Repeat(Never, 2 * (int)size)];

    public double Next => tree[1];

    /// <summary>An element that is due at <see cref="Next"/>.</summary>
    public long First
    {
        get
        {
            long node = 1;
            while (node < Size)
            {
                node = tree[2 * node] == tree[node] ? 2 * node : 2 * node + 1;
            }

            return node - Size;
        }
    }

    protected long Size { get; } = size;

    public double DueAt(long element) => tree[Size + element];

    public void FindDue(double now, List<long> elements)
    {
        if (Next <= now)
        {
            Descend(1, now, elements);
            elements.Sort();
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
        long node = Size + element;
        tree[node] = position;
        while (node > 1)
        {
            long sibling = node ^ 1;
            tree[node / 2] = Math.Min(tree[node], tree[sibling]);
            node /= 2;
        }
    }

    private void Descend(long node, double now, List<long> elements)
    {
        if (tree[node] > now)
        {
            return;
        }

        if (node >= Size)
        {
            elements.Add(node - Size);
            return;
        }

        Descend(2 * node, now, elements);
        Descend(2 * node + 1, now, elements);
    }
}
