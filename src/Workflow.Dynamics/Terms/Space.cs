namespace Workflow.Dynamics.Terms;

/// <summary>What a subscript finds beyond the ends of its axis.</summary>
public enum Edge
{
    None,
    Wrap,
    Zero,
    Clamp,
}

/// <summary>An index of a model, running from 1 to its size. Order is its place among the model's indices.</summary>
public sealed record Axis(string Name, int Size, int Order, Edge Edge)
{
    internal string Label { get; } = $" {Name}:{Size}:{Order}";

    /// <summary>Where a subscript lands, counted from 1: 0 beyond a zero edge, NaN where it may not go.</summary>
    public double Land(double subscript, Edge edge) => !double.IsInteger(subscript) ? double.NaN
        : subscript >= 1 && subscript <= Size ? subscript
        : edge switch
        {
            Edge.Wrap => ((subscript - 1) % Size + Size) % Size + 1,
            Edge.Clamp => Math.Clamp(subscript, 1, Size),
            Edge.Zero => 0,
            _ => double.NaN,
        };
}

/// <summary>The axes that a value varies over, in the model's order. Elements are numbered from 0, the last axis fastest.</summary>
public sealed class Space : IEquatable<Space>
{
    public static readonly Space Scalar = new([]);

    private readonly Axis[] axes;

    public Space(IEnumerable<Axis> axes)
    {
        this.axes = [.. axes.Distinct().OrderBy(axis => axis.Order)];
        Size = (long)Math.Min(this.axes.Aggregate(1.0, (size, axis) => size * axis.Size), 1e18);
        Label = $"[{string.Concat(this.axes.Select(axis => axis.Label))}]";
    }

    public IReadOnlyList<Axis> Axes => axes;

    public long Size { get; }

    public bool IsScalar => axes.Length == 0;

    /// <summary>The axis along which neighbouring elements are neighbours in memory.</summary>
    public Axis? Inner => IsScalar ? null : axes[^1];

    internal string Label { get; }

    public bool Contains(Axis? axis) => Array.IndexOf(axes, axis) >= 0;

    public Space Union(Space other) => other.IsScalar || Equals(other) ? this : IsScalar ? other : new(axes.Concat(other.axes));

    public Space Without(Axis? axis) => new(axes.Where(a => a != axis));

    /// <summary>Writes an element's index values, counted from 1, at each axis's order.</summary>
    public void Locate(long element, Span<int> indices)
    {
        for (int i = axes.Length - 1; i >= 0; i--)
        {
            (element, long rest) = Math.DivRem(element, axes[i].Size);
            indices[axes[i].Order] = (int)rest + 1;
        }
    }

    public long ElementAt(ReadOnlySpan<int> indices, Axis? without = null)
    {
        long element = 0;
        foreach (Axis axis in axes)
        {
            element = axis.Order == without?.Order ? element : element * axis.Size + indices[axis.Order] - 1;
        }

        return element;
    }

    /// <summary>"x[2,7]" for an element of x, or just "x" for a scalar.</summary>
    public string Describe(string name, long element)
    {
        if (IsScalar)
        {
            return name;
        }

        var indices = new int[axes[^1].Order + 1];
        Locate(element, indices);
        return $"{name}[{string.Join(",", axes.Select(axis => indices[axis.Order]))}]";
    }

    public bool Equals(Space? other) => ReferenceEquals(this, other) || (other is not null && axes.SequenceEqual(other.axes));

    public override bool Equals(object? obj) => Equals(obj as Space);

    public override int GetHashCode() => HashCode.Combine(Size, axes.Length);

    public override string ToString() => string.Join(",", axes.Select(axis => axis.Name));
}
