namespace Workflow.Engine.Tables;

/// <summary>
/// What a point's part of a table knows beyond its rows: the observed time and the units. It is why a silent neuron
/// keeps its row downstream.
/// </summary>
public sealed record Facts
{
    public static readonly Facts None = new();

    /// <summary>When the observation began.</summary>
    public double? Start { get; init; }

    /// <summary>When it ended.</summary>
    public double? End { get; init; }

    /// <summary>For a table over a cycle, the time that the cycle takes.</summary>
    public double? Period { get; init; }

    /// <summary>The size of each index column.</summary>
    public IReadOnlyList<int> Sizes { get; init; } = [];

    /// <summary>The units that were observed, numbered from 0 with the last index fastest; null if all were.</summary>
    public IReadOnlyList<int>? Units { get; init; }

    /// <summary>The stretches between the start and the end that were not observed. They may overlap.</summary>
    internal IReadOnlyList<Gap> Gaps { get; init; } = [];

    /// <summary>The numbers of the units of a single index, in ascending order; null if they count from 1.</summary>
    internal IReadOnlyList<Int128>? Ids { get; init; }

    /// <summary>For a table whose units are numbered otherwise.</summary>
    internal Facts WithCommonGaps() =>
        Gaps.Count == 0 ? this : this with { Gaps = [.. Gaps.Where(gap => gap.Unit == Gap.AllUnits)] };
}

/// <summary>A stretch of time in which a unit was not observed.</summary>
internal readonly record struct Gap(int Unit, double Start, double End)
{
    public const int AllUnits = -1;
}
