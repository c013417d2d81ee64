using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Engine.Scheduling;

/// <summary>
/// Says why points are computed, from the difference between their recipes and those of the last run.
/// </summary>
internal static class RerunReasons
{
    public const string UpToDate = "up to date";

    private const int MostShown = 3;
    private const int MostCompared = 200;
    private const int LongestValue = 40;

    /// <param name="earlier">The key of each point in the last run; null if there was none.</param>
    public static string Explain(
        Stage stage,
        IEnumerable<Job> missing,
        Dictionary<string, Digest>? earlier,
        Store store
    )
    {
        if (earlier is null)
        {
            return "first run";
        }

        ILookup<bool, Job> byKnown = missing.ToLookup(job => earlier.ContainsKey(job.Point.Identity));
        List<string> reasons = [];
        int added = byKnown[false].Count();
        if (added > 0)
        {
            reasons.Add(Wording.Count(added, "new point"));
        }

        IEnumerable<Reason> changes = byKnown[true]
            .Take(MostCompared)
            .SelectMany(job => ChangesOf(stage, job.Recipe, earlier[job.Point.Identity], store));
        reasons.AddRange(changes.DistinctBy(change => change.Ingredient).Select(change => change.Text).Distinct());

        string shown = string.Join("; ", reasons.Take(MostShown));
        return reasons.Count > MostShown ? $"{shown}; and {reasons.Count - MostShown} more" : shown;
    }

    private static IEnumerable<Reason> ChangesOf(Stage stage, Recipe recipe, Digest earlierKey, Store store)
    {
        Recipe? earlier = earlierKey == recipe.Key ? null : store.RecipeOf(earlierKey);
        if (earlier is null)
        {
            return [new Reason("", "not in the cache")];
        }

        return recipe
            .ChangesSince(earlier)
            .Select(change => new Reason(
                change.Name,
                Describe(NameForUsers(stage, change.Name), change.Before, change.Now)
            ));
    }

    /// <summary>A key knows an input by its number, and a user by its name.</summary>
    private static string NameForUsers(Stage stage, string ingredient)
    {
        foreach ((int n, Input input) in stage.Inputs.Index())
        {
            if (Stage.InputName(n) == ingredient)
            {
                return $"input {input.Name}";
            }
        }

        return ingredient;
    }

    private static string Describe(string name, string? before, string? now)
    {
        static bool IsReadable(string? value) =>
            value is null || (value.Length <= LongestValue && !value.StartsWith('#'));
        if (IsReadable(before) && IsReadable(now))
        {
            return $"{name}: {before ?? "none"} -> {now ?? "none"}";
        }

        if (before is null)
        {
            return $"{name} added";
        }

        return now is null ? $"{name} removed" : $"{name} changed";
    }

    private sealed record Reason(string Ingredient, string Text);
}
