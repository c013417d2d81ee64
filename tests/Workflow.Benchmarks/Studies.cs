namespace Workflow.Benchmarks;

/// <summary>The shipped pipelines, on two cores.</summary>
internal static class Studies
{
    private const string Chapter = "4 min and 1 GiB";
    private const string Other = "5 min and 1 GiB";

    private static readonly (string Name, string Goal)[] All =
    [
        ("quickstart", "3 s"),
        ("chapter2", Chapter),
        ("chapter4", Chapter),
        ("chapter5", Chapter),
        ("pulse-memory", Other),
        ("squid-axon", Other),
        ("chaotic-neuron", Other),
        ("map-chain", Other),
        ("random-network", Other),
        ("spiking-networks", Other),
        ("delays-and-stiffness", Other),
    ];

    public static void Cold(Bench bench)
    {
        foreach ((string name, string goal) in All)
        {
            bench.ClearCache();
            Cost cold = bench.Workflow("run", Bench.Beside($"pipelines/{name}.yaml"), "--jobs", "2");
            Bench.Report($"{name}.yaml, cold", $"{cold.Seconds:F1} s and {cold.Mebibytes:F0} MiB", goal);
        }
    }

    /// <summary>The tool is packed and installed first, and takes the study from its own package.</summary>
    public static void Installed(Bench bench)
    {
        bench.Run("dotnet", "pack", Bench.Beside("../../../../src/Workflow.Cli"), "--no-build", "--output", "package");
        bench.Run("dotnet", "tool", "install", "workflow", "--source", "package", "--tool-path", "bin");
        bench.Run("bin/workflow", "new", ".", "--from", "chapter3");
        string pipeline = Path.Combine(bench.Folder, "chapter3.yaml");
        string text = File.ReadAllText(pipeline);
        int edits = 0;
        Cost Run() => bench.Run("bin/workflow", "run", "chapter3.yaml", "--jobs", "2");
        Cost Edited()
        {
            File.WriteAllText(
                pipeline,
                text.Replace("  fig3-10:\n", $"  fig3-10:\n    title: Edit {++edits}\n", StringComparison.Ordinal)
            );
            return Run();
        }

        Cost cold = Run();
        Cost[] costs = Bench.Race(Edited, Run);
        Bench.Report(
            "chapter3.yaml, cold, by the installed tool",
            $"{cold.Seconds:F1} s and {cold.Mebibytes:F0} MiB",
            Chapter
        );
        Bench.Report("The same with nothing to do", $"{costs[1].Seconds:F2} s", "about 0.4 s", costs[1].Seconds < 0.5);
        Bench.Report("The same after a plot edit", $"{costs[0].Seconds:F2} s", "about 1 s", costs[0].Seconds < 1.25);
    }
}
