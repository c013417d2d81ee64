using System.Runtime.CompilerServices;

namespace Workflow.Dynamics.Terms;

/// <summary>
/// The axes that a value varies over, in the model's order. Elements are numbered from 0, the last axis fastest.
/// </summary>
public sealed class Space : IEquatable<Space>, IIndexSet
{
    public static readonly Space Scalar = new([]);

    /// <summary>
    /// Sizes stop here, short of overflow, so that an absurd model can still be measured and refused.
    /// </summary>
    private const double LargestSize = 1e18;

    private readonly Axis[] axes;

    public Space(IEnumerable<Axis> axes)
    {
        this.axes = [.. axes.Distinct().OrderBy(axis => axis.Order)];
        Inner = this.axes.LastOrDefault();
        Size = (long)Math.Min(this.axes.Aggregate(1.0, (size, axis) => size * axis.Size), LargestSize);
        Label = $"[{string.Concat(this.axes.Select(axis => axis.Label))}]";
    }

    public IReadOnlyList<Axis> Axes => axes;

    public long Size { get; }

    public bool IsScalar => axes.Length == 0;

    /// <summary>The axis along which neighbouring elements are neighbours in memory.</summary>
    public Axis? Inner { get; }

    internal string Label { get; }

    public bool Contains(Axis? axis) => Array.IndexOf(axes, axis) >= 0;

    internal bool Includes(Space other) => other.axes.All(Contains);

    public Space Union(Space other)
    {
        if (other.IsScalar || Equals(other))
        {
            return this;
        }

        return IsScalar ? other : new Space(axes.Concat(other.axes));
    }

    /// <summary>Without the indices at the ends of its connections, which each synapse has by itself.</summary>
    internal Space WithoutEnds() =>
        new(axes.Except(axes.SelectMany(axis => axis.Ends is var (from, to) ? new[] { from, to } : [])));

    public Space Without(Axis? axis) => new(axes.Where(a => a != axis));

    /// <summary>Writes an element's index values, counted from 1, at each axis's order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Locate(long element, Span<int> indices)
    {
        if (axes.Length == 1)
        {
            indices[Inner!.Order] = (int)element + 1;
        }
        else
        {
            LocateOnEachAxis(element, indices);
        }
    }

    private void LocateOnEachAxis(long element, Span<int> indices)
    {
        for (int i = axes.Length - 1; i > 0; i--)
        {
            // A connection may have no synapse.
            (element, long rest) = Math.DivRem(element, Math.Max(axes[i].Size, 1));
            indices[axes[i].Order] = (int)rest + 1;
        }

        if (axes.Length > 0)
        {
            indices[axes[0].Order] = (int)element + 1;
        }
    }

    long IIndexSet.CountAt(ReadOnlySpan<int> indices) => Size;

    /// <summary>The number of the element at these index values: the inverse of <see cref="Locate"/>.</summary>
    public long ElementAt(ReadOnlySpan<int> indices, Axis? without = null)
    {
        long element = 0;
        foreach (Axis axis in axes)
        {
            if (axis.Order != without?.Order)
            {
                element = element * axis.Size + indices[axis.Order] - 1;
            }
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

    public bool Equals(Space? other) =>
        ReferenceEquals(this, other) || (other is not null && axes.SequenceEqual(other.axes));

    public override bool Equals(object? obj) => Equals(obj as Space);

    public override int GetHashCode() => HashCode.Combine(Size, axes.Length);

    public override string ToString() => string.Join(",", axes.Select(axis => axis.Name));
}
