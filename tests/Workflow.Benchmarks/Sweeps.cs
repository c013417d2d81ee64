namespace Workflow.Benchmarks;

/// <summary>Single neurons, many points.</summary>
internal static class Sweeps
{
    private const int Points = 64;
    private const double Steps = 4e6;

    public static void Olive(Bench bench)
    {
        static Func<double, string> Sweep(string settings) => share => $$"""
            stages:
              sweep: {model: inferior-olive, sweep: {h: {from: -3, to: -2.37, count: {{Points}}} }, dt: 5e-3, duration: {{share * Steps}}*5e-3, {{settings}} }
            """;
        Func<double, string> plain = Sweep("kind: simulate, final: [u]");
        string scalar = bench.Compile("olive.c", "-O3", "-march=native");

        // These neurons are periodic, so the two must agree however long they run.
        bench.Cold(plain(0.1));
        Bench.Agree(bench.Column("sweep.final", "u").Average(), bench.Run(scalar, $"{Points}", $"{Steps / 10}"));

        Cost[] costs = Bench.Race(
            bench.Net(plain),
            () => bench.Run(scalar, $"{Points}", $"{Steps}"),
            bench.Net(Sweep("kind: simulate, set: {A: 0.1, D: 0.03}, events: {spike: {when: u >= 3, dead_time: 2} }")),
            bench.Net(Sweep("kind: lyapunov")),
            bench.Net(plain, jobs: 2));
        double[] ns = [.. costs.Select(cost => cost.Seconds * 1e9 / (Points * Steps))];
        Bench.Report("Olive neuron, 64 points, RK4, one core", $"{ns[1] / ns[0]:F1} times as fast as scalar C ({ns[0]:F1} ns against {ns[1]:F1} ns for a point and step)", "2.5 or more");
        Bench.Report("The same with a sine input, noise and spike events", $"{ns[2] / ns[0]:F2} times the plain run");
        Bench.Report("The same with the largest exponent", $"{ns[3] / ns[0]:F2} times the plain run");
        Bench.Report("Two cores against one", $"{ns[0] / ns[4]:F2} times as fast");
    }

    public static void MemoryByDuration(Bench bench)
    {
        Cost Run(double samples) => bench.Cold($$"""
            stages:
              trace: {kind: simulate, model: inferior-olive, set: {h: -3.108}, dt: 5e-3, duration: {{samples}}*5e-3, record: {variables: [u, w]} }
              spikes: {kind: spikes, from: trace, variable: u, threshold: 3}
              memory: {kind: correlation-time, from: trace, variable: u, max_lag: 10}
              peak: {kind: table, from: trace, aggregate: {u: max(u)} }
            """);
        (Cost brief, Cost whole) = (Run(4e6), Run(4e7));
        Bench.Report("A trace of 40 million rows against 4 million, through three stages", $"{whole.Mebibytes / brief.Mebibytes:F2} times the memory ({whole.Mebibytes:F0} MiB against {brief.Mebibytes:F0})", "about 1");
    }
}
