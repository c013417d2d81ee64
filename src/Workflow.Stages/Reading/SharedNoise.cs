using Workflow.Engine.Planning;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Stages.Reading;

/// <summary>
/// Two models with the same seed and point draw the same xi, which would pass for a correlation between them.
/// </summary>
internal static class SharedNoise
{
    /// <summary>For a stage that pairs the times of two inputs.</summary>
    public static void Check(StageDraft draft, Input one, Input other, Place place)
    {
        foreach (Stage first in one.Stage.WithUpstream())
        {
            foreach (Stage second in other.Stage.WithUpstream().Where(second => DrawAlike(first, second)))
            {
                draft.Mistakes.Warn(
                    Topic.Noise,
                    place,
                    $"'{first.Name}' and '{second.Name}' run different models with the same noise, "
                        + "so they are correlated",
                    "Give one of them a 'seed' of its own."
                );
            }
        }
    }

    private static bool DrawAlike(Stage first, Stage second)
    {
        if (first.Work.Noise is not { } one || second.Work.Noise is not { } other)
        {
            return false;
        }

        if (one.Model == other.Model || one.Generation != other.Generation)
        {
            return false;
        }

        HashSet<(string, string)> keys = [.. first.Points.Points.Select(point => (one.Seed(point), point.Identity))];
        return second.Points.Points.Any(point => keys.Contains((other.Seed(point), point.Identity)))
            && one.Streams.Value.Overlaps(other.Streams.Value);
    }
}
