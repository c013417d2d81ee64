namespace Workflow.Dynamics.Terms;

/// <summary>
/// A set of index values to loop over. A <see cref="Space"/> is the dense product of its axes. A sparse set, such as
/// the synapses that leave one neuron, depends on the indices that already have a value.
/// </summary>
internal interface IIndexSet
{
    /// <summary>How many elements it has at the indices that are bound so far.</summary>
    long CountAt(ReadOnlySpan<int> indices);

    /// <summary>Writes the index values of an element, counted from 1, at each axis's order.</summary>
    void Locate(long element, Span<int> indices);
}
