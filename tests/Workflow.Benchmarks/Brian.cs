using Workflow.Numerics;

namespace Workflow.Benchmarks;

/// <summary>A model of Peers/brian.py, built as Brian2's standalone program.</summary>
internal sealed class Brian
{
    /// <summary>Debian's package is for this interpreter, whichever other is on the PATH.</summary>
    public const string Python = "/usr/bin/python3";

    private readonly Bench bench;
    private readonly string folder;

    /// <param name="flags">For gcc, in place of Brian2's own.</param>
    public Brian(Bench bench, string model, double steps, params string[] flags)
    {
        this.bench = bench;
        folder = Path.Combine(bench.Folder, Guid.NewGuid().ToString("N"));
        Answer = bench.Run(Python, [Bench.Beside("Peers/brian.py"), model, $"{steps}", folder, .. flags]);
    }

    public Cost Answer { get; }

    /// <summary>Only the simulation loop counts, as Brian2 itself times it.</summary>
    public Cost Loop() =>
        bench.RunIn(folder, "./main") with
        {
            Seconds = Numbers.Parse(
                File.ReadAllText(Path.Combine(folder, "results", "last_run_info.txt")).Split(' ')[0]
            ),
        };
}
