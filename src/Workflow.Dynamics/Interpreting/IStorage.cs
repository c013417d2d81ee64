using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Interpreting;

/// <summary>Where the interpreter finds stored values, such as the variables.</summary>
internal interface IStorage
{
    IStoredValue Find(Term stored);
}

/// <summary>Where the interpreter finds the past of variables, and signals.</summary>
internal interface ILookups
{
    /// <param name="arguments">The values of the term's own.</param>
    double Read(Term lookup, int lane, ReadOnlySpan<double> arguments);
}

internal interface IStoredValue
{
    ArrayPlace PlaceInFirstLane { get; }

    double Read(int lane, ReadOnlySpan<int> indices);
}

/// <summary>Where an array of doubles lies.</summary>
/// <param name="Strides">For each axis, by its order, the doubles from one of its elements to the next.</param>
internal sealed record ArrayPlace(nint Start, IReadOnlyList<(int Order, long Stride)> Strides);
