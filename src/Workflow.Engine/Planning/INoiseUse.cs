using Workflow.Engine.Sweeps;

namespace Workflow.Engine.Planning;

/// <summary>
/// The random numbers that a stage draws anew as it runs. Two stages that agree on all of this at a point draw the
/// same. It may be asked about the point of a later stage.
/// </summary>
internal interface INoiseUse
{
    /// <summary>A hash of what they drive.</summary>
    string Model { get; }

    string SeedAt(SweepPoint point);

    /// <summary>Their names, without those whose strength is 0 there.</summary>
    IReadOnlySet<string> StreamsAt(SweepPoint point);

    /// <summary>How many runs with these streams it continues.</summary>
    int GenerationAt(SweepPoint point);
}
