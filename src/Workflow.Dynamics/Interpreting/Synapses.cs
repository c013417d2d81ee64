using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Interpreting;

/// <summary>
/// The synapses of one connection at one point, in the order of their sources and then their targets (compressed
/// sparse rows). That takes 4 bytes for each. What else is asked for takes 4 more, and is made when first needed.
/// Neurons and synapses count from 0 here.
/// </summary>
/// <param name="starts">For each source its first synapse, and then the number of all.</param>
internal sealed class Synapses(int[] starts, int[] targets, int targetCount)
{
    private readonly Dictionary<int, int[]> blocks = [];
    private int[]? sources;
    private (int[] Starts, int[] Synapses)? incoming;

    public int Count => starts[^1];

    public int[] Starts => starts;

    public int[] Targets => targets;

    public int[] Sources => sources ??= ListSources();

    /// <summary>The synapses in the order of their targets, and where those of each target begin.</summary>
    public (int[] Starts, int[] Synapses) Incoming => incoming ??= Transpose();

    public int[] NeuronsAt(End end) => end == End.Source ? Sources : Targets;

    /// <summary>The synapses of a neuron are Order[First..End], or without an order just those numbers.</summary>
    public (int[]? Order, int First, int End) Of(End end, int neuron)
    {
        (int[] bounds, int[]? order) = end == End.Source ? (starts, null) : Incoming;
        return (order, bounds[neuron], bounds[neuron + 1]);
    }

    /// <summary>
    /// Cuts the targets into so many equal blocks. Entry source * count + block is the first synapse of that source
    /// into that block, and the next entry its end.
    /// </summary>
    public int[] StartsOfBlocks(int count)
    {
        if (!blocks.TryGetValue(count, out int[]? firsts))
        {
            firsts = count == 1 ? starts : CutIntoBlocks(count);
            blocks[count] = firsts;
        }

        return firsts;
    }

    private int[] CutIntoBlocks(int count)
    {
        var firsts = new int[(starts.Length - 1L) * count + 1];
        for (int entry = 0; entry + 1 < firsts.Length; entry++)
        {
            (int source, int block) = Math.DivRem(entry, count);
            firsts[entry] =
                block == 0
                    ? starts[source]
                    : FirstFrom((int)((long)targetCount * block / count), firsts[entry - 1], starts[source + 1]);
        }

        firsts[^1] = Count;
        return firsts;
    }

    private int FirstFrom(int target, int first, int end)
    {
        while (first < end)
        {
            int middle = first + (end - first) / 2;
            if (targets[middle] < target)
            {
                first = middle + 1;
            }
            else
            {
                end = middle;
            }
        }

        return first;
    }

    private int[] ListSources()
    {
        int[] listed = LargePages.Allocate<int>(Count);
        for (int source = 0; source + 1 < starts.Length; source++)
        {
            listed.AsSpan(starts[source]..starts[source + 1]).Fill(source);
        }

        return listed;
    }

    private (int[], int[]) Transpose()
    {
        var bounds = new int[targetCount + 1];
        foreach (int target in targets)
        {
            bounds[target + 1]++;
        }

        for (int target = 0; target < targetCount; target++)
        {
            bounds[target + 1] += bounds[target];
        }

        int[] next = [.. bounds];
        int[] order = LargePages.Allocate<int>(Count);
        for (int synapse = 0; synapse < Count; synapse++)
        {
            order[next[targets[synapse]]++] = synapse;
        }

        return (bounds, order);
    }
}
