using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Engine.Execution;

/// <summary>Says why points are computed, from the difference between their recipes and those of the last run.</summary>
internal static class Reasons
{
    public const string UpToDate = "up to date";

    private const int MostShown = 3;
    private const int MostCompared = 200;
    private const int LongestValue = 40;

    /// <param name="earlier">The key of each point in the last run; null if there was none.</param>
    public static string Explain(Stage stage, IEnumerable<Job> missing, Dictionary<string, Digest>? earlier, Store store)
    {
        if (earlier is null)
        {
            return "first run";
        }

        ILookup<bool, (Recipe Recipe, string Point)> byKnown = missing.Select(job => (job.Recipe, job.Point.Identity)).ToLookup(point => earlier.ContainsKey(point.Identity));
        int added = byKnown[false].Count();
        List<string> reasons = [.. byKnown[true].Take(MostCompared)
            .SelectMany(point => earlier[point.Point] != point.Recipe.Key && store.RecipeOf(earlier[point.Point]) is { } before
                ? point.Recipe.ChangesSince(before).Select(change => (change.Name, Text: Describe(stage, change)))
                : [("", "not in the cache")])
            .DistinctBy(reason => reason.Name)
            .Select(reason => reason.Text)
            .Distinct()];
        reasons.InsertRange(0, added > 0 ? [Wording.Count(added, "new point")] : []);
        return string.Join("; ", reasons.Take(MostShown)) + (reasons.Count > MostShown ? $"; and {reasons.Count - MostShown} more" : "");
    }

    private static string Describe(Stage stage, (string Name, string? Before, string? Now) change)
    {
        static bool IsReadable(string? value) => value is null || (value.Length <= LongestValue && !value.StartsWith('#'));
        string name = stage.Inputs.Index().Where(input => Stage.InputName(input.Index) == change.Name).Select(input => $"input {input.Item.Name}").FirstOrDefault(change.Name);
        return IsReadable(change.Before) && IsReadable(change.Now)
            ? $"{name}: {change.Before ?? "none"} -> {change.Now ?? "none"}"
            : $"{name} {(change.Before is null ? "added" : change.Now is null ? "removed" : "changed")}";
    }
}
