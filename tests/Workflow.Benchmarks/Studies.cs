using System.Diagnostics;

namespace Workflow.Benchmarks;

/// <summary>The shipped pipelines, on two cores.</summary>
internal static class Studies
{
    // The seconds that a study may take.
    private const int Chapter = 240;
    private const int Other = 300;

    private static readonly (string Name, int Seconds)[] All =
    [
        ("quickstart", 3),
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
        foreach ((string name, int seconds) in All)
        {
            bench.ClearCache();
            Cost cold = bench.Workflow("run", Bench.Beside($"pipelines/{name}.yaml"), "--jobs", "2");
            ReportCold($"{name}.yaml, cold", cold, seconds);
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
        void Edit() =>
            File.WriteAllText(
                pipeline,
                text.Replace("  fig3-10:\n", $"  fig3-10:\n    title: Edit {++edits}\n", StringComparison.Ordinal)
            );
        Cost Run() => bench.Run("bin/workflow", "run", "chapter3.yaml", "--jobs", "2");
        Cost Edited()
        {
            Edit();
            return Run();
        }

        Cost cold = Run();
        Cost[] costs = Bench.Race(Edited, Run);
        ReportCold("chapter3.yaml, cold, by the installed tool", cold, Chapter);
        Bench.Report("The same with nothing to do", $"{costs[1].Seconds:F2} s", "about 0.4 s", costs[1].Seconds < 0.5);
        Bench.Report("The same after a plot edit", $"{costs[0].Seconds:F2} s", "about 1 s", costs[0].Seconds < 1.25);
        Watch(bench, Edit);
    }

    private static void ReportCold(string work, Cost cold, int seconds) =>
        Bench.Report(
            work,
            $"{cold.Seconds:F1} s and {cold.Mebibytes:F0} MiB",
            $"{seconds} s and 1 GiB",
            cold.Seconds <= seconds && cold.Mebibytes <= 1024
        );

    /// <summary>The first edit also compiles the code that draws, so it is told apart.</summary>
    private static void Watch(Bench bench, Action edit)
    {
        string figure = Path.Combine(bench.Folder, "results", "chapter3", "fig3-10.svg");
        var start = new ProcessStartInfo(
            Path.Combine(bench.Folder, "bin/workflow"),
            ["run", "chapter3.yaml", "--watch"]
        )
        {
            WorkingDirectory = bench.Folder,
            RedirectStandardError = true,
        };
        using Process watcher = Process.Start(start)!;
        double TimeOfEdit()
        {
            string line = "";
            while (!line.StartsWith("Waiting", StringComparison.Ordinal))
            {
                line = watcher.StandardError.ReadLine() ?? throw new InvalidOperationException("--watch has ended.");
            }

            DateTime drawn = File.GetLastWriteTimeUtc(figure);
            long began = Stopwatch.GetTimestamp();
            edit();
            while (File.GetLastWriteTimeUtc(figure) == drawn && !watcher.HasExited)
            {
                Thread.Sleep(2);
            }

            return Stopwatch.GetElapsedTime(began).TotalSeconds;
        }

        double[] times = [.. Enumerable.Range(0, 6).Select(_ => TimeOfEdit())];
        watcher.Kill();
        watcher.WaitForExit();
        double median = times.Skip(1).Order().ElementAt(2);
        Bench.Report(
            "The same with `--watch`, from saving to the figure",
            $"{median:F2} s, the median of five; {times[0]:F2} s the first time",
            "0.3 s",
            median <= 0.3
        );
    }
}
