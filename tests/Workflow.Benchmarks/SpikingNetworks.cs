namespace Workflow.Benchmarks;

/// <summary>The field's standard networks, in steps of 0.1 ms. Times are for one simulated second.</summary>
internal static class SpikingNetworks
{
    private const string Cuba = "model: cuba, method: euler";
    private const string Brunel = "model: brunel, method: euler";
    private const string Hodgkin = "model: cobahh, method: exponential";

    /// <summary>CUBA's neurons, without their synapses.</summary>
    private const string Neurons = """
        indices: {i: 4000, j: 4000}, equations: "dv[i]/dt = (ge[i] + gi[i] - (v[i] + 49))/20;
        dge[i]/dt = -ge[i]/5; dgi[i]/dt = -gi[i]/10
        """;

    private const string Matrix = $$"""
        method: euler, resets: grid, model: { {{Neurons}}",
        parameters: {"We[i,j]": 1.62*(i <= 3200)*(rand() < 0.02), "Wi[i,j]": -9*(i > 3200)*(rand() < 0.02)},
        initial: {"v[i]": -60 + 10*rand(), "ge[i]": 0, "gi[i]": 0},
        events: {spike: {when: "v[i] > -50", do: "v[i] = -60; ge[j] += We[i,j]; gi[j] += Wi[i,j]", refractory: 5} } }
        """;

    private const string Plastic = $$"""
        method: euler, model: { {{Neurons}}; dx[i]/dt = -x[i]/20",
        connections: {E: {from: i, to: j, where: i <= 3200, probability: 0.02},
        I: {from: i, to: j, where: i > 3200, probability: 0.02} },
        initial: {"v[i]": -60 + 10*rand(), "ge[i]": 0, "gi[i]": 0, "x[i]": 0, "w[E]": 1.62},
        events: {spike: {when: "v[i] > -50", do: "v[i] = -60; x[i] += 1", refractory: 5},
        excite: {after: spike, along: E, do: "ge[j] += w[E]; w[E] = min(max(w[E] - 0.0105*x[j], 0), 3.24)"},
        learn: {after: spike, against: E, do: "w[E] = min(max(w[E] + 0.01*x[i], 0), 3.24)"},
        inhibit: {after: spike, along: I, do: "gi[j] -= 9"} } }
        """;

    public static void AgainstBrian(Bench bench)
    {
        Race(bench, "CUBA", "cuba", Cuba, seconds: 10, goal: 3);
        Race(bench, "CUBA with STDP on every excitatory synapse", "stdp", Plastic, seconds: 10, goal: 2);
        Race(bench, "Brunel's network", "brunel", Brunel, seconds: 0.5, goal: 3);
        Race(bench, "COBAHH", "cobahh", Hodgkin, seconds: 1, goal: 1.5);

        Cost[] cold = Bench.Race(() => bench.Cold(Stage(Cuba, 1)), () => new Brian(bench, "cuba", 1e4).Answer);
        Bench.ReportLead(
            "One second of CUBA, the whole command, cold",
            "Brian2's script",
            cold[0].Seconds,
            cold[1].Seconds,
            "s",
            5
        );
    }

    public static void AgainstC(Bench bench)
    {
        const double Seconds = 100;
        string peer = bench.Compile("cuba.c", Bench.Vectorising);
        foreach (string form in new[] { Cuba, Matrix })
        {
            bench.Cold(Stage(form, 10));
            Bench.Agree(bench.Column("s.spike", "t").Length, bench.Run(peer, "1e5"), 0.1);
        }

        Cost[] costs = Bench.Race(
            Net(bench, Cuba, Seconds),
            Net(bench, Matrix, Seconds),
            () => bench.Run(peer, $"{1e4 * Seconds}"),
            () => bench.Run(peer, "0")
        );
        double inC = (costs[2].Seconds - costs[3].Seconds) / Seconds;
        Bench.ReportCost("CUBA", "the time of tuned C", costs[0].Seconds / Seconds, inC, "s", 3);
        Bench.ReportCost(
            "CUBA with `ge[j] += We[i,j]`",
            "the time of tuned C",
            costs[1].Seconds / Seconds,
            inC,
            "s",
            4
        );
    }

    public static void BySize(Bench bench)
    {
        const double Synapses = 125_000 * 1250;
        const string Large = $"{Brunel}, set: {{NE: 1e5, CE: 1000}}";
        Cost[] costs = Bench.Race(
            () => bench.Cold(Stage($"{Brunel}, set: {{NE: 40, CE: 4}}", 1e-4)),
            () => bench.Cold(Stage(Large, 1e-4)),
            () => bench.Cold(Stage(Brunel, 0.5)),
            () => bench.Cold(Stage(Large, 0.5)),
            Net(bench, Brunel, 2),
            Net(bench, Brunel, 2, jobs: 2)
        );
        double rate = Synapses / (costs[1].Seconds - costs[0].Seconds) / 1e6;
        double bytes = (costs[1].Mebibytes - costs[0].Mebibytes) * (1 << 20) / Synapses;
        Bench.Report(
            "Setting up 156 million synapses",
            $"{rate:F0} million a second, and {bytes:F1} bytes each",
            "20 or more, and 8 or less",
            rate >= 20 && bytes <= 8
        );

        double time = (costs[3].Seconds - costs[0].Seconds) / (costs[2].Seconds - costs[0].Seconds);
        double memory = (costs[3].Mebibytes - costs[0].Mebibytes) / (costs[2].Mebibytes - costs[0].Mebibytes);
        Bench.Report(
            "Brunel's network with 125,000 neurons against 12,500, set-up and half a second",
            $"{time:F1} times the time, and {memory:F1} times the memory ({costs[3].Mebibytes:F0} MiB)",
            "15 and 11, or less",
            time <= 15 && memory <= 11
        );
        Bench.ReportLead(
            "Brunel's network on two cores",
            "on one",
            costs[5].Seconds / 2,
            costs[4].Seconds / 2,
            "s",
            1.6
        );
    }

    private static string Stage(string settings, double seconds) =>
        $"stages: {{s: {{kind: simulate, {settings.ReplaceLineEndings(" ")}, dt: 0.1, duration: {1000 * seconds}}} }}";

    private static Func<Cost> Net(Bench bench, string settings, double seconds, int jobs = 1) =>
        bench.Net(share => Stage(settings, share * seconds), jobs);

    /// <summary>The two draw different networks, so their rates agree only to a tenth.</summary>
    private static void Race(Bench bench, string work, string model, string settings, double seconds, double goal)
    {
        // Our run is longer, to be long enough to time.
        const double Longer = 6;
        Brian[] brians = [new(bench, model, 1e4 * seconds), new(bench, model, 1e4 * seconds, Bench.Vectorising)];
        bench.Cold(Stage(settings, seconds));
        Bench.Agree(bench.Column("s.spike", "t").Length, brians[0].Answer, 0.1);
        Cost[] costs = Bench.Race(Net(bench, settings, Longer * seconds), brians[0].Loop, brians[1].Loop);
        double theirs = Math.Min(costs[1].Seconds, costs[2].Seconds) / seconds;
        Bench.ReportLead(work, "Brian2", costs[0].Seconds / (Longer * seconds), theirs, "s", goal);
    }
}
