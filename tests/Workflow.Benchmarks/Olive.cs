namespace Workflow.Benchmarks;

/// <summary>
/// The olive neuron with RK4. Without input these neurons are periodic, so all must agree however long they run.
/// </summary>
internal static class Olive
{
    private const int Points = 64;
    private const double Steps = 8e6;
    private const double SlowSteps = 4e5;
    private const double XppautSteps = 2e6;
    private const string Work = "Olive neuron, 64 points, RK4";
    private const string Plain = "kind: simulate, final: [u]";

    public static void AgainstPeers(Bench bench)
    {
        string[] vectorised =
        [
            bench.Compile("olive-vector.c", Bench.Vectorising),
            bench.Compile("olive-vector.c", [.. Bench.Vectorising, "-DSTAGED"]),
        ];
        string scalar = bench.Compile("olive-scalar.c", Bench.Vectorising);
        string gsl = bench.Compile("olive-gsl.c", [.. Bench.Vectorising, "-lgsl"]);
        var brian = new Brian(bench, "olive", SlowSteps, Bench.Vectorising);
        Cost[] costs = Bench.Race(
            bench.Net(Sweep(Plain)),
            () => bench.Run(vectorised[0], $"{Steps}"),
            () => bench.Run(vectorised[1], $"{Steps}"),
            () => bench.Run(scalar, $"{Points}", $"{SlowSteps}"),
            () => bench.Run(gsl, $"{Points}", $"{SlowSteps}"),
            brian.Loop,
            () => bench.Run("xppaut", Bench.Beside("Peers/olive.ode"), "-silent")
        );

        double Ours(double steps, int points = Points)
        {
            bench.Cold(Sweep(Plain, points)(steps / Steps));
            return bench.Column("sweep.final", "u").Average();
        }

        Array.ForEach(costs[1..3], peer => Bench.Agree(Ours(Steps), peer, 1e-6));
        Array.ForEach([costs[3], costs[4], brian.Answer], peer => Bench.Agree(Ours(SlowSteps), peer));

        // XPPAUT prints t and the six variables, in single precision.
        Bench.Agree(
            Ours(XppautSteps, 1),
            costs[6] with
            {
                Output = File.ReadLines(Path.Combine(bench.Folder, "output.dat")).Last().Split(' ')[5],
            },
            1e-6
        );

        static double Nanoseconds(Cost cost, double steps) => cost.Seconds * 1e9 / steps;
        double ours = Nanoseconds(costs[0], Points * Steps);
        double vectorC = Math.Min(Nanoseconds(costs[1], Points * Steps), Nanoseconds(costs[2], Points * Steps));
        Bench.ReportCost(Work, "the time of vectorised C", ours, vectorC, "ns", 1.25);
        Bench.ReportLead(Work, "scalar C", ours, Nanoseconds(costs[3], Points * SlowSteps), "ns", null);
        Bench.ReportLead(Work, "Brian2", ours, Nanoseconds(costs[5], Points * SlowSteps), "ns", 10);
        Bench.ReportLead(Work, "GSL", ours, Nanoseconds(costs[4], Points * SlowSteps), "ns", 20);
        Bench.ReportLead(Work, "XPPAUT", ours, Nanoseconds(costs[6], XppautSteps), "ns", null);
    }

    public static void AgainstItself(Bench bench)
    {
        Cost[] costs = Bench.Race(
            bench.Net(Sweep(Plain)),
            bench.Net(Sweep("kind: simulate, set: {A: 0.1, D: 0.03}, events: {spike: {when: u >= 3, dead_time: 2} }")),
            bench.Net(Sweep("kind: lyapunov")),
            bench.Net(Sweep(Plain), jobs: 2),
            bench.Net(Sweep(Plain, 2 * Points), jobs: 2)
        );
        double[] ns = [.. costs.Select(cost => cost.Seconds * 1e9 / (Points * Steps))];
        Bench.ReportCost(
            "The same with a sine input, noise and spike events",
            "the time without them",
            ns[1],
            ns[0],
            "ns",
            1.6
        );
        Bench.ReportCost("The same with the largest exponent", "the time without it", ns[2], ns[0], "ns", 2.5);
        Bench.ReportLead("The same on two cores", "on one", ns[3], ns[0], "ns", 1.8);
        Bench.ReportLead("128 points on two cores", "64 on one", ns[4] / 2, ns[0], "ns", 1.8);
    }

    public static void OnePoint(Bench bench)
    {
        const double Shares = 5;
        string scalar = bench.Compile("olive-scalar.c", Bench.Vectorising);
        bench.Cold(Sweep(Plain, 1)(SlowSteps / Steps));
        Bench.Agree(bench.Column("sweep.final", "u")[0], bench.Run(scalar, "1", $"{SlowSteps}"));
        Cost[] costs = Bench.Race(bench.Net(share => Sweep(Plain, 1)(share * Shares)), () =>
            bench.Run(scalar, "1", $"{Shares * Steps}")
        );
        Bench.ReportCost(
            "One olive neuron alone",
            "the time of scalar C",
            costs[0].Seconds * 1e9 / (Shares * Steps),
            costs[1].Seconds * 1e9 / (Shares * Steps),
            "ns",
            1.5
        );
    }

    private static Func<double, string> Sweep(string settings, int points = Points) =>
        share =>
        {
            double steps = share * Steps;
            return $$"""
                stages:
                  sweep: {model: inferior-olive, sweep: {h: {from: -3, to: -2.37, count: {{points}}} },
                    dt: 5e-3, duration: {{steps}}*5e-3, {{settings}} }
                """;
        };
}
