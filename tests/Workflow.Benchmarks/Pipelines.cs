namespace Workflow.Benchmarks;

/// <summary>What the engine adds to the arithmetic: many points, and long traces.</summary>
internal static class Pipelines
{
    public static void AgainstSnakemake(Bench bench)
    {
        const string Work = "1,000 small points through two stages and a summary";
        string[] call = ["--snakefile", Bench.Beside("Peers/Snakefile"), "--cores", "2", "--quiet"];
        Cost Snakemake() => bench.Run("snakemake", [.. call, "--scheduler", "greedy"]);
        Cost untuned = bench.RunIn(
            Directory.CreateDirectory(Path.Combine(bench.Folder, "untuned")).FullName,
            "snakemake",
            call
        );
        Cost theirs = Snakemake();
        Cost ours = Bench.Race(() => bench.Cold(Small(1000), jobs: 2))[0];
        Bench.Agree(
            bench.Column("summary", "crossings")[0],
            theirs with
            {
                Output = File.ReadAllText(Path.Combine(bench.Folder, "summary.txt")),
            },
            0
        );
        Cost[] idle = Bench.Race(() => Again(bench), Snakemake);
        Bench.ReportLead($"{Work}, cold", "Snakemake", ours.Seconds, theirs.Seconds, "s", 100);
        Bench.ReportLead(
            $"{Work}, cold",
            "Snakemake with its default scheduler",
            ours.Seconds,
            untuned.Seconds,
            "s",
            null
        );
        Bench.ReportLead("The same with nothing to do", "Snakemake", idle[0].Seconds, idle[1].Seconds, "s", 5);
    }

    public static void ManyPoints(Bench bench)
    {
        // A changed comment voids the receipt, so that every point is looked up.
        Cost LookUp()
        {
            File.AppendAllText(Path.Combine(bench.Folder, "study.yaml"), "\n#");
            return Again(bench);
        }

        (Cost Cold, Cost Cached, int Files) Measure(int points) =>
            (bench.Cold(Small(points), jobs: 2), Bench.Race(LookUp)[0], bench.CacheFiles().Length);
        var few = Measure(10_000);
        var many = Measure(100_000);
        void Report(string what, Cost before, Cost after) =>
            Bench.Report(
                $"From 10,000 to 100,000 such points, {what}",
                $"{after.Seconds / before.Seconds:F1} times the time and "
                    + $"{after.Mebibytes / before.Mebibytes:F1} times the memory ({after.Seconds:F1} s and "
                    + $"{after.Mebibytes:F0} MiB)",
                "10 or less",
                after.Seconds <= 10 * before.Seconds && after.Mebibytes <= 10 * before.Mebibytes
            );
        Report("cold", few.Cold, many.Cold);
        Report("all looked up in the cache", few.Cached, many.Cached);
        Bench.Report(
            "The cache of the 100,000",
            $"{many.Files} files, {bench.CacheFiles().Sum(file => file.Length) / 1e6:F0} MB",
            "far fewer files than points"
        );
    }

    public static void Streaming(Bench bench)
    {
        (Cost Cost, double Megabytes, double[] Answer) Run(string storage) =>
            (
                bench.Cold(
                    $$"""
                    stages:
                      trace:
                        {kind: simulate, model: inferior-olive, set: {A: 1e-3},
                          sweep: {h: {from: -3.108, to: -3.1, count: 2048} }, dt: 5e-3, duration: 5000,
                         record: {variables: [u], every: 0.1}, {{storage}} }
                      spikes: {kind: spikes, from: trace, variable: u, threshold: 3, dead_time: 2}
                      cycle: {kind: cycle-histogram, from: spikes, period: 100}
                      response: {kind: response, from: cycle}
                    """,
                    jobs: 2
                ),
                bench.CacheFiles().Sum(file => file.Length) / 1e6,
                bench.Column("spikes", "t")
            );
        var streamed = Run("stream: true");
        var stored = Run("keep: false");
        if (streamed.Answer.Length == 0 || !streamed.Answer.SequenceEqual(stored.Answer))
        {
            throw new InvalidOperationException("The streamed trace gives other spikes than the stored one.");
        }

        Bench.Report(
            "2,048 traces through spikes to a response, streamed against stored",
            $"{streamed.Megabytes:F0} against {stored.Megabytes:F0} MB of cache; "
                + $"{streamed.Cost.Seconds:F1} against {stored.Cost.Seconds:F1} s; "
                + $"{streamed.Cost.Mebibytes:F0} against {stored.Cost.Mebibytes:F0} MiB"
        );
    }

    public static void MemoryByDuration(Bench bench)
    {
        Cost Run(double samples) =>
            bench.Cold(
                $$"""
                stages:
                  trace: {kind: simulate, model: inferior-olive, set: {h: -3.108}, dt: 5e-3, duration: {{samples}}*5e-3,
                    record: {variables: [u, w]} }
                  spikes: {kind: spikes, from: trace, variable: u, threshold: 3}
                  memory: {kind: correlation-time, from: trace, variable: u, max_lag: 10}
                  peak: {kind: table, from: trace, aggregate: {u: max(u)} }
                """
            );
        Cost brief = Run(4e6);
        Cost whole = Run(4e7);
        Bench.Report(
            "A trace of 40 million rows against 4 million, through three stages",
            $"{whole.Mebibytes / brief.Mebibytes:F2} times the memory ({whole.Mebibytes:F0} MiB against "
                + $"{brief.Mebibytes:F0})",
            "about 1"
        );
    }

    private static Cost Again(Bench bench) => bench.Workflow("run", "study.yaml", "--jobs", "2");

    private static string Small(int points) =>
        $$"""
            stages:
              orbit:
                kind: simulate
                model: {parameters: {r: 3}, initial: {x: 0.3}, equations: x(t+1) = r*x*(1 - x)}
                set: {r: 3 + k/{{points}} }
                sweep: {k: {from: 0, to: {{points - 1}}, step: 1} }
                duration: 100
              crossings: {kind: spikes, from: orbit, variable: x, threshold: 0.7}
              summary: {kind: table, from: crossings, aggregate: {crossings: count()} }
            """;
}
