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
