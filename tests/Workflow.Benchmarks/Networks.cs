namespace Workflow.Benchmarks;

/// <summary>Many units, on one core.</summary>
internal static class Networks
{
    /// <summary>Each couples the same two-variable units in its own way. The sizes are multiples of 100.</summary>
    private static readonly (string Name, string Indices, string Unit, string Coupling)[] Topologies =
    [
        ("ring", "i: {size: N, edge: wrap}", "i", "v[i-1] + v[i+1] - 2*v[i]"),
        (
            "lattice",
            "k: {size: N/100, edge: wrap}, i: {size: 100, edge: wrap}",
            "k,i",
            "v[k-1,i] + v[k+1,i] + v[k,i-1] + v[k,i+1] - 4*v[k,i]"
        ),
        ("mean field", "i: N, j: N", "i", "sum(j, v[j] - v[i])/N"),
    ];

    public static void RingAgainstSingles(Bench bench)
    {
        const double NeuronSteps = 5.12e8;
        static Func<double, string> Run(string model, int neurons) =>
            share =>
                $"stages: {{s: {{kind: simulate, {model}, dt: 5e-3, duration: "
                + $"{share * NeuronSteps / neurons}*5e-3, final: [u]}} }}";
        Cost[] costs = Bench.Race(
            bench.Net(Run("model: inferior-olive, sweep: {h: {from: -3, to: -2.4, count: 64} }", 64)),
            bench.Net(Run("model: olive-network, set: {columns: 64}", 64)),
            bench.Net(Run("model: olive-network, sweep: {h: {from: -3, to: -2.4, count: 8} }", 80))
        );
        double[] ns = [.. costs.Select(cost => cost.Seconds * 1e9 / NeuronSteps)];
        Bench.ReportCost("One ring of 64 olive neurons", "the time of as many single neurons", ns[1], ns[0], "ns", 1.3);
        Bench.ReportCost("Eight rings of 10", "the time of as many single neurons", ns[2], ns[0], "ns", 1.3);
    }

    public static void Scaling(Bench bench)
    {
        const double UnitSteps = 2e8;
        double[] sizes = [1e4, 1e5, 1e6];
        foreach ((string name, string indices, string i, string coupling) in Topologies)
        {
            Func<double, string> Run(double units) =>
                share =>
                    $$"""
                        stages:
                          s:
                            kind: simulate
                            model:
                              parameters: {N: {{units}} }
                              indices: { {{indices}} }
                              initial: {"v[{{i}}]": rand(), "w[{{i}}]": 0}
                              equations: |
                                dv[{{i}}]/dt = v[{{i}}] - v[{{i}}]^3/3 - w[{{i}}] + 0.5 + 0.1*({{coupling}})
                                dw[{{i}}]/dt = 0.08*(v[{{i}}] + 0.7 - 0.8*w[{{i}}])
                            dt: 0.01
                            duration: {{Math.Ceiling(share * UnitSteps / units)}}*0.01
                            final: {v: "sum({{i}}, v[{{i}}])"}
                        """;
            Cost[] costs = Bench.Race([
                .. sizes.Select(units => bench.Net(Run(units))),
                () => bench.Cold(Run(100)(1e-6)),
            ]);
            Bench.Report(
                $"A {name} of 10^4, 10^5 and 10^6 units, RK4",
                $"10^5 units take {10 * costs[1].Seconds / costs[0].Seconds:F1} times as long as 10^4, and "
                    + $"10^6 take {10 * costs[2].Seconds / costs[1].Seconds:F1} times as long as 10^5 "
                    + $"({costs[2].Seconds * 1e9 / UnitSteps:F1} ns); their state takes "
                    + $"{costs[1].Mebibytes - costs[3].Mebibytes:F0} and "
                    + $"{costs[2].Mebibytes - costs[3].Mebibytes:F0} MiB",
                "15 or less",
                costs[2].Seconds < 1.5 * costs[1].Seconds
            );
        }
    }

    public static void Plasticity(Bench bench)
    {
        static Func<double, string> Run(int synapses, double period) =>
            share =>
                $"stages: {{s: {{kind: simulate, model: stdp-neuron, set: {{N: {synapses}, period: "
                + $"{period}, gain: 0, D: 0}}, method: euler, dt: 0.01, resets: grid, duration: "
                + $"{Math.Ceiling(share * 1e5)}}} }}";
        Cost[] costs = Bench.Race(bench.Net(Run(100, 20)), bench.Net(Run(10_000, 2000)), bench.Net(Run(1000, 20)));
        Bench.Report(
            "STDP with 100 times the synapses and the same spikes",
            $"{costs[1].Seconds / costs[0].Seconds:F2} times as long as with 100 synapses",
            "about 1"
        );
        Bench.Report(
            "STDP with 10 times the synapses and the spikes",
            $"{costs[2].Seconds / costs[0].Seconds:F1} times as long as with 100 synapses",
            "10 or less"
        );
    }
}
