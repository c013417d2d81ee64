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

    public static string InputName(int index) => $"input {index + 1}";

    /// <param name="earlier">The key of each point in the last run; null if there was none.</param>
    public static string Explain(Stage stage, IReadOnlyList<(int Number, Recipe Recipe)> missing, Dictionary<string, string>? earlier, Store store)
    {
        if (missing.Count == 0 || earlier is null)
        {
            return missing.Count == 0 ? UpToDate : "first run";
        }

        (Recipe Recipe, string? Key)[] points = [.. missing.Select(point => (point.Recipe, earlier.GetValueOrDefault(stage.Points.Points[point.Number].Identity)))];
        int added = points.Count(point => point.Key is null);
        List<string> reasons = [.. points.Where(point => point.Key is not null).Take(MostCompared)
            .SelectMany(point => point.Key != point.Recipe.Key && store.Peek(point.Key!) is { } before
                ? point.Recipe.ChangesSince(before.Ingredients).Select(change => (change.Name, Text: Describe(stage, change)))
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
        string name = stage.Inputs.Index().Where(input => InputName(input.Index) == change.Name).Select(input => $"input {input.Item.Name}").FirstOrDefault(change.Name);
        return IsReadable(change.Before) && IsReadable(change.Now)
            ? $"{name}: {change.Before ?? "none"} -> {change.Now ?? "none"}"
            : $"{name} {(change.Before is null ? "added" : change.Now is null ? "removed" : "changed")}";
    }
}
