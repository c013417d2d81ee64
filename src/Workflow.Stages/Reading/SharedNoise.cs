using Workflow.Engine.Planning;
using Workflow.Engine.Sweeps;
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

        if (one.Model == other.Model)
        {
            return false;
        }

        bool DrawAlikeAt(SweepPoint point) =>
            one.SeedAt(point) == other.SeedAt(point)
            && one.GenerationAt(point) == other.GenerationAt(point)
            && one.StreamsAt(point).Overlaps(other.StreamsAt(point));
        HashSet<string> identities = [.. first.Points.Points.Select(point => point.Identity)];

        // A point without a trial is trial 1, and the one with more names can answer for both.
        Stage wider = first.Points.Names.Length > second.Points.Names.Length ? first : second;
        identities.IntersectWith(second.Points.Points.Select(point => point.Identity));
        return wider.Points.Points.Where(point => identities.Contains(point.Identity)).Any(DrawAlikeAt);
    }
}
