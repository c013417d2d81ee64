namespace Workflow.Engine.Planning;

/// <summary>
/// What an audit changes in every stage. It travels among the overrides, and so reaches the jobs on a cluster.
/// </summary>
/// <param name="SeedShift">Is added to every seed, so that those that differ still do.</param>
internal sealed record Variation(bool HasFinerStep = false, bool LocatesResets = false, int SeedShift = 0)
{
    private const string Prefix = "(audit) ";

    public static Variation None { get; } = new();

    public static bool IsOne(string text) =>
        text.StartsWith(Prefix, StringComparison.Ordinal)
        && text.Split(' ') is [_, _, _, var shift]
        && int.TryParse(shift, out _);

    public static Variation Among(IEnumerable<string> overrides) =>
        overrides.LastOrDefault(IsOne)?.Split(' ') is [_, var step, var resets, var shift]
            ? new Variation(step == bool.TrueString, resets == bool.TrueString, int.Parse(shift, null))
            : None;

    public string AsOverride() => $"{Prefix}{HasFinerStep} {LocatesResets} {SeedShift}";
}
