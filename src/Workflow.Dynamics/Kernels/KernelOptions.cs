using Workflow.Dynamics.Integration;

namespace Workflow.Dynamics.Kernels;

/// <summary>How a system is stepped. Only the method and the resets have a say in the numbers.</summary>
public sealed record KernelOptions(Method Method)
{
    /// <summary>Whether events are placed within the step, or left on the grid.</summary>
    public bool LocateEvents { get; init; } = true;

    /// <summary>Whether a vector holds several points or several units of one.</summary>
    public Lanes Lanes { get; init; }

    /// <summary>
    /// How many points a machine will have at most. The code is tuned for that, and right for any number.
    /// </summary>
    public int Points { get; init; } = VectorTarget.MostPoints;

    /// <summary>
    /// 512, 256 or 128. The runtime prefers 256 on some processors that have 512, but these kernels gain from them.
    /// </summary>
    public int VectorBits { get; init; } = VectorTarget.WidestBits;

    /// <summary>
    /// The scalar inputs that have one value at all the points to be run, as <c>PointInputs.Common</c> finds them.
    /// </summary>
    public IReadOnlySet<string> CommonInputs { get; init; } = new HashSet<string>();
}
