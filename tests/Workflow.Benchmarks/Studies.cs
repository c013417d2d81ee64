namespace Workflow.Benchmarks;

/// <summary>The shipped pipelines, on two cores.</summary>
internal static class Studies
{
    private const string Chapter = "4 min and 1 GiB", Other = "5 min and 1 GiB";

    private static readonly (string Name, string Goal)[] All =
    [
        ("quickstart", "3 s"),
        ("chapter2", Chapter),
        ("chapter3", $"{Chapter}; then 1 s"),
        ("chapter4", Chapter),
        ("chapter5", Chapter),
        ("pulse-memory", Other),
        ("squid-axon", Other),
        ("chaotic-neuron", Other),
        ("map-chain", Other),
        ("random-network", Other),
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
