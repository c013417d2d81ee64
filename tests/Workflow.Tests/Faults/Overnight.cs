namespace Workflow.Tests.Faults;

/// <summary>
/// A study with many batches, tables of every size, a streamed trace and a figure, and what a clean run of it leaves.
/// </summary>
internal static class Overnight
{
    public const int Points = 256;

    public const string Pipeline = """
        params: {noise: 0.3}
        stages:
          sweep:
            kind: simulate
            model: {parameters: {w: 1, D: 0}, initial: {x: 1, y: 0},
              equations: "dx/dt = w*y\ndy/dt = -w*x - y/9 + D*xi"}
            set: {D: noise}
            sweep: {w: {from: 1, to: 2, count: 256} }
            dt: 0.01
            duration: 2000
            record: {variables: [x], every: 1}
            stream: true
          spikes: {kind: spikes, from: sweep, variable: x, threshold: 0}
          rates: {kind: intervals, from: spikes}
          long: {like: sweep, sweep: {}, duration: 3000, record: {every: 0.01}, stream: false}
          range: {kind: table, from: long, aggregate: {top: max(x)} }
          figure: {kind: plot, from: rates, x: w, y: rate}
        """;

    private static readonly Lazy<string[]> CleanRun = new(() =>
    {
        using Study study = Study.Of(Pipeline);
        return study.Snapshot();
    });

    public static string[] Clean => CleanRun.Value;

    /// <summary>Runs it to the end, where it must equal a clean run.</summary>
    public static Ending Finish(Study study)
    {
        Ending run = Child.Run(study.Running()).Succeeded();
        Assert.Equal(Clean, study.Snapshot());
        return run;
    }

    /// <summary>Whether some whole batches are in the cache.</summary>
    public static bool IsUnderWay(Study study) =>
        Directory.Exists(study.PathOf("cache/v1/packs"))
        && Directory.GetFiles(study.PathOf("cache/v1/packs"), "*.records").Sum(file => new FileInfo(file).Length)
            > 20_000;
}
