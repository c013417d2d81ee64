using Workflow.Engine.Sweeps;

namespace Workflow.Engine.Planning;

/// <summary>
/// The random numbers that a stage draws anew as it runs. Two stages that agree on all of this draw the same.
/// </summary>
/// <param name="Streams">Their names. It is asked for only where two stages meet.</param>
/// <param name="Model">A hash of what they drive.</param>
/// <param name="Generation">How many runs with these streams it continues.</param>
internal sealed record NoiseUse(
    Lazy<HashSet<string>> Streams,
    Func<SweepPoint, string> Seed,
    string Model,
    int Generation
);
