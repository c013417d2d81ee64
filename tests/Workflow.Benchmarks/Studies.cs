namespace Workflow.Benchmarks;

/// <summary>The shipped pipelines, on two cores.</summary>
internal static class Studies
{
    private static readonly (string Name, string Goal)[] All =
    [
        ("quickstart", "3 s"),
        ("chapter3", "about 2 min and under 1 GiB; then under 1 s"),
    ];

    public static void ColdAndCached(Bench bench)
    {
        foreach ((string name, string goal) in All)
        {
            Cost Run() => bench.Workflow("run", Bench.Beside($"pipelines/{name}.yaml"), "--jobs", "2");
            bench.ClearCache();
            (Cost cold, Cost cached) = (Run(), Bench.Race(Run)[0]);
            Bench.Report($"{name}.yaml", $"{cold.Seconds:F1} s and {cold.Mebibytes:F0} MiB cold; {cached.Seconds:F2} s with nothing to do", goal);
        }
    }
}
