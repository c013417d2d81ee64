namespace Workflow.Dynamics.Events;

/// <summary>
/// The least of many values, each of which can be changed in a logarithm of their number. They start at infinity.
/// </summary>
internal sealed class TournamentTree(long size)
{
    // Node n is the lesser of nodes 2n and 2n + 1, and the elements are the last half.
    private readonly double[] nodes = [.. Enumerable.Repeat(double.PositiveInfinity, 2 * (int)Math.Max(size, 1))];

    public double Least => nodes[1];

    /// <summary>An element that has the least value.</summary>
    public long First
    {
        get
        {
            long node = 1;
            while (node < size)
            {
                node = 2 * node + (nodes[2 * node] == nodes[node] ? 0 : 1);
            }

            return node - size;
        }
    }

    public void Set(long element, double value)
    {
        for (long node = size + element; node > 0 && nodes[node] != value; node /= 2)
        {
            nodes[node] = value;
            value = double.MinNative(value, nodes[node ^ 1]);
        }
    }

    /// <summary>Adds the elements whose value is at most a limit.</summary>
    public void FindUpTo(double limit, List<long> elements) => Descend(1, limit, elements);

    private void Descend(long node, double limit, List<long> elements)
    {
        if (nodes[node] > limit)
        {
            return;
        }

        if (node >= size)
        {
            elements.Add(node - size);
            return;
        }

        Descend(2 * node, limit, elements);
        Descend(2 * node + 1, limit, elements);
    }
}
