namespace Workflow.Benchmarks;

/// <summary>
/// Other neurons against Brian2, core for core. Where there is noise, the two must agree on the number of spikes.
/// </summary>
internal static class Neurons
{
    private const string Couplings = "set: {M: 16, eps_EE: 1.2, eps_IE: 1.55}";

    public static void HodgkinHuxley(Bench bench) =>
        Race(
            bench,
            new Contest("Hodgkin-Huxley, 256 points, RK4", "hodgkin-huxley", 256, 5e4, 6),
            steps =>
                $"model: hodgkin-huxley, sweep: {{I0: {{from: 10, to: 35.5, count: 256}} }}, dt: "
                + $"0.01, duration: {steps}*0.01, final: [V]",
            () => bench.Column("s.final", "V").Average(),
            1e-8
        );

    public static void Izhikevich(Bench bench) =>
        Race(
            bench,
            new Contest("Noisy Izhikevich, 256 points, Euler", "izhikevich", 256, 1e5, 20),
            steps =>
                $"model: izhikevich, set: {{D: 2}}, sweep: {{I: {{from: 3, to: 15.75, count: "
                + $"256}} }}, method: euler, resets: grid, dt: 0.01, duration: {steps}*0.01",
            () => bench.Column("s.spike", "t").Length,
            0.02
        );

    public static void Theta(Bench bench)
    {
        var contest = new Contest("32,000 noisy theta neurons, Heun", "theta", 32_000, 600, 20);
        static string Settings(double steps) =>
            $"model: theta-modules, {Couplings}, method: heun, dt: 0.04, resets: grid, duration: {steps}*0.04";
        Race(bench, contest, Settings, () => bench.Column("s.spike", "t").Length, 0.1);
        Cost[] costs = Bench.Race(bench.Net(contest.Ours(Settings)), bench.Net(contest.Ours(Settings), jobs: 2));
        Bench.ReportLead(
            "The same one network on two cores",
            "on one",
            contest.Nanoseconds(costs[1]) / contest.Longer,
            contest.Nanoseconds(costs[0]) / contest.Longer,
            "ns",
            1.6
        );
    }

    public static void Density(Bench bench)
    {
        static string Run(double share) =>
            $$"""
                stages: {s: {kind: simulate, model: theta-density, {{Couplings}}, dt: 0.025, duration: {{share}}*1e4,
                  final: {J: "J[1,1]"} } }
                """;
        string peer = bench.Compile("density.c", Bench.Vectorising);

        // The motion is chaotic, so the answers are compared early.
        bench.Cold(Run(0.005));
        Bench.Agree(bench.Column("s.final", "J")[0], bench.Run(peer, "2000"));
        Cost[] costs = Bench.Race(bench.Net(Run), () => bench.Run(peer, "400000"));
        Bench.ReportCost(
            "16-module Fokker-Planck system, 400,000 steps",
            "the time of vectorised C",
            costs[0].Seconds,
            costs[1].Seconds,
            "s",
            2
        );
    }

    private static void Race(
        Bench bench,
        Contest contest,
        Func<double, string> settings,
        Func<double> answer,
        double tolerance
    )
    {
        Brian[] brians =
        [
            new(bench, contest.Model, contest.Steps),
            new(bench, contest.Model, contest.Steps, Bench.Vectorising),
        ];
        bench.Cold(contest.Ours(settings)(1 / contest.Longer));
        Array.ForEach(brians, brian => Bench.Agree(answer(), brian.Answer, tolerance));
        double[] ns =
        [
            .. Bench
                .Race(bench.Net(contest.Ours(settings)), brians[0].Loop, brians[1].Loop)
                .Select(contest.Nanoseconds),
        ];
        Bench.ReportLead(contest.Work, "Brian2", ns[0] / contest.Longer, Math.Min(ns[1], ns[2]), "ns", 5);
        Bench.ReportLead(contest.Work, "Brian2 with its default flags", ns[0] / contest.Longer, ns[1], "ns", null);
    }

    /// <param name="Longer">We take so many times Brian2's steps, so that our run is long enough to time.</param>
    private sealed record Contest(string Work, string Model, int Units, double Steps, double Longer)
    {
        public Func<double, string> Ours(Func<double, string> settings) =>
            share => $"stages: {{s: {{kind: simulate, {settings(Math.Round(share * Steps * Longer))} }} }}";

        public double Nanoseconds(Cost cost) => cost.Seconds * 1e9 / (Units * Steps);
    }
}
