namespace Workflow.Benchmarks;

/// <summary>Sixteen modules of theta neurons, as a density and as neurons.</summary>
internal static class Modules
{
    private const string Couplings = "set: {M: 16, eps_EE: 1.2, eps_IE: 1.55}";

    public static void Density(Bench bench)
    {
        static string Run(double share) => $$"""stages: {s: {kind: simulate, model: theta-density, {{Couplings}}, dt: 0.025, duration: {{share}}*1e4, final: {J: "J[1,1]"} } }""";
        string peer = bench.Compile("density.c", "-Ofast", "-march=native", "-mprefer-vector-width=512");

        // The motion is chaotic, so the answers are compared early.
        bench.Cold(Run(0.005));
        Bench.Agree(bench.Column("s.final", "J")[0], bench.Run(peer, "2000"));
        Cost[] costs = Bench.Race(bench.Net(Run), () => bench.Run(peer, "400000"));
        Bench.Report("16-module Fokker-Planck system, 2,592 variables, 10,000 time units", $"{costs[0].Seconds / costs[1].Seconds:F2} times the time of vectorised C ({costs[0].Seconds:F1} s against {costs[1].Seconds:F1} s)");
    }

    public static void Neurons(Bench bench)
    {
        const double Steps = 25_000;
        static string Run(double share) => $$"""stages: {s: {kind: simulate, model: theta-modules, {{Couplings}}, method: heun, dt: 0.04, resets: grid, duration: {{share * Steps}}*0.04} }""";
        Cost[] costs = Bench.Race(bench.Net(Run), bench.Net(Run, jobs: 2));
        Bench.Report("32,000 noisy theta neurons, Heun, with their spikes", $"{costs[0].Seconds * 1e9 / (32_000 * Steps):F1} ns for a neuron and step; {costs[0].Seconds / costs[1].Seconds:F2} times as fast on two cores");
    }
}
