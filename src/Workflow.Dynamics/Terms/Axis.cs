namespace Workflow.Dynamics.Terms;

/// <summary>What a subscript finds beyond the ends of its axis. The numbers are hashed into cache keys.</summary>
public enum Edge
{
    /// <summary>Nothing: such a subscript is an error.</summary>
    None = 0,

    /// <summary>The other end, as on a ring.</summary>
    Wrap = 1,

    /// <summary>The value 0.</summary>
    Zero = 2,

    /// <summary>The element at the end.</summary>
    Clamp = 3,
}

/// <summary>An index of a model, running from 1 to its size. Order is its place among the model's indices.</summary>
public sealed record Axis(string Name, int Size, int Order, Edge Edge)
{
    /// <summary>
    /// For a connection, whose elements are synapses: the indices of their sources and their targets.
    /// </summary>
    internal (Axis From, Axis To)? Ends { get; init; }

    /// <summary>What stands for it in the hash of a term.</summary>
    internal string Label { get; } = $" {Name}:{Size}:{Order}";

    /// <summary>
    /// The element that a subscript means, counted from 1: 0 beyond a zero edge, and NaN where it is not allowed.
    /// </summary>
    public double Land(double subscript, Edge edge)
    {
        if (!double.IsInteger(subscript))
        {
            return double.NaN;
        }

        if (subscript >= 1 && subscript <= Size)
        {
            return subscript;
        }

        return edge switch
        {
            Edge.Wrap => ((subscript - 1) % Size + Size) % Size + 1,
            Edge.Clamp => Math.Clamp(subscript, 1, Size),
            Edge.Zero => 0,
            _ => double.NaN,
        };
    }
}
