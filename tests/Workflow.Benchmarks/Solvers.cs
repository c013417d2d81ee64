using Workflow.Numerics;

namespace Workflow.Benchmarks;

/// <summary>
/// Steps that choose themselves, against Boost.odeint and CVODE at equal achieved error; and a delay, against C.
/// </summary>
internal static class Solvers
{
    private const int Points = 256;

    /// <summary>
    /// The error at which times are compared: the median over the points, relative to the variable's size.
    /// </summary>
    private const double Error = 1e-6;

    private static readonly double[] Tolerances = [1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11];

    private static readonly Problem HodgkinHuxley = new(
        "hodgkin-huxley",
        """
        model: {parameters: {p: 0}, initial: {x: -65, m: 0.05, h: 0.6, n: 0.32}, equations: "
        dx/dt = p - 120*m^3*h*(x - 50) - 36*n^4*(x + 77) - 0.3*(x + 54.4);
        dm/dt = 0.1*(x + 40)/(1 - exp(-(x + 40)/10))*(1 - m) - 4*exp(-(x + 65)/18)*m;
        dh/dt = 0.07*exp(-(x + 65)/20)*(1 - h) - h/(1 + exp(-(x + 35)/10));
        dn/dt = 0.01*(x + 55)/(1 - exp(-(x + 55)/10))*(1 - n) - 0.125*exp(-(x + 65)/80)*n"}, final: [x], duration: 200
        """,
        "from: 10, to: 35",
        1e-2
    );

    private static readonly Problem Burster = new(
        "burster",
        """
        model: {parameters: {p: 0}, initial: {x: -60, n: 0, s: 0.18}, equations: "
        20*dx/dt = -3.6*gate(-20, 12)*(x - 25) - (10*n + p*s)*(x + 75); 20*dn/dt = 0.93*(gate(-16, 5.6) - n);
        35000*ds/dt = gate(-38.34, 10) - s; gate(half, slope) = 1/(1 + exp((half - x)/slope))"},
        final: [x], duration: 2e4
        """,
        "from: 3.9, to: 4.1",
        1e-2
    );

    private static readonly Problem VanDerPol = new(
        "van-der-pol",
        "model: {parameters: {p: 0}, initial: {x: 2, dx/dt: 0}, equations: d^2x/dt^2 = p*(1 - x^2)*dx/dt - x}, "
            + "final: [x], duration: 3000",
        "from: 1000, to: 1050",
        1e-2
    );

    private static readonly Problem Robertson = new(
        "robertson",
        "model: {parameters: {p: 0}, initial: {x: 1, b: 0, c: 0}, equations: dx/dt = -p*x + 1e4*b*c; "
            + "db/dt = p*x - 1e4*b*c - 3e7*b^2; dc/dt = 3e7*b^2}, final: [x], duration: 1e7",
        "from: 0.04, to: 0.05",
        1e-6
    );

    public static void AgainstPeers(Bench bench)
    {
        string peer = Path.Combine(bench.Folder, "adaptive");
        bench.Run(
            "g++",
            ["-std=c++17", "-O3", "-march=native", "-o", peer, Bench.Beside("Peers/adaptive.cpp"), "-lsundials_cvode"]
        );
        List<string> curves = ["problem,solver,error,cost"];
        Compare(bench, peer, HodgkinHuxley, curves, ("odeint", 3), ("cvode", 10));
        Compare(bench, peer, Burster, curves, ("odeint", 3), ("cvode", 10));
        Compare(bench, peer, VanDerPol, curves, ("cvode", 3));
        Compare(bench, peer, Robertson, curves, ("cvode", 3));
        Compare(bench, peer, VanDerPol with { IsAlone = true }, curves, ("cvode", 1));
        Draw(bench, curves);
    }

    public static void Cable(Bench bench)
    {
        static Func<double, string> Run(int compartments) =>
            share =>
                $$"""
                    stages:
                      s:
                        kind: simulate
                        model:
                          indices: {i: {size: {{compartments}}, edge: clamp} }
                          initial: {"v[i]": -1.2, "w[i]": -0.6}
                          equations: |
                            dv[i]/dt = v[i] - v[i]^3/3 - w[i] + (i <= {{compartments}}/2) + axial[i]
                            axial[i] = {{compartments}}^2*(v[i-1] + v[i+1] - 2*v[i])
                            dw[i]/dt = 0.08*(v[i] + 0.7 - 0.8*w[i])
                        duration: {{share}}*4e3
                        final: {v: "v[1]"}
                    """;

        Cost[] costs = Bench.Race(bench.Net(Run(1000)), bench.Net(Run(100)));
        Bench.ReportCost(
            "A stiff cable of 1,000 compartments",
            "the time of 100",
            costs[0].Seconds,
            costs[1].Seconds,
            "s",
            15
        );
    }

    public static void MackeyGlass(Bench bench)
    {
        const double Steps = 4e6;
        static string Run(double share) =>
            "stages: {s: {kind: simulate, model: {parameters: {beta: 0}, history: {x: 1.2}, equations: "
            + "dx/dt = beta*x(t - 17)/(1 + x(t - 17)^10) - 0.1*x}, sweep: {beta: {from: 0.18, to: 0.22, count: 256}}, "
            + $"dt: 0.1, duration: {Math.Round(share * Steps)}*0.1, final: true}}}}";

        string peer = bench.Compile("mackey-glass.c", Bench.Vectorising);
        bench.Cold(Run(2000 / Steps));
        Bench.Agree(bench.Column("s.final", "x").Average(), bench.Run(peer, "2000"), 1e-6);
        Cost[] costs = Bench.Race(bench.Net(Run), () => bench.Run(peer, $"{Steps}"));
        double[] ns = [.. costs.Select(cost => cost.Seconds * 1e9 / Steps / Points)];
        Bench.ReportCost("Mackey-Glass, 256 points, RK4", "the time of vectorised C", ns[0], ns[1], "ns", 2);
    }

    private static void Compare(
        Bench bench,
        string peer,
        Problem problem,
        List<string> curves,
        params (string Name, double Goal)[] rivals
    )
    {
        int points = problem.IsAlone ? 1 : Points;
        bench.Cold(problem.Stage(1e-13, 1));
        double[] reference = bench.Column("s.final", "x");
        double ErrorOf(IEnumerable<double> values) =>
            values.Zip(reference, (value, exact) => Math.Abs(value / exact - 1)).Order().ElementAt(points / 2);

        (double Error, double Seconds) Ours(double rtol)
        {
            Cost[] costs = Bench.Race(
                () => bench.Cold(problem.Stage(rtol, problem.Repeats + 1)),
                () => bench.Cold(problem.Stage(0.01, problem.IsAlone ? 1 : problem.Repeats + 1, brief: true))
            );
            bench.Cold(problem.Stage(rtol, 1));
            return (
                ErrorOf(bench.Column("s.final", "x")),
                (costs[0].Seconds - costs[1].Seconds) / (problem.Repeats + 1)
            );
        }

        (double Error, double Seconds) Theirs(string solver, double rtol)
        {
            int repeats = problem.IsAlone ? 100 : 1;
            Cost cost = Bench.Race(() =>
                bench.Run(
                    peer,
                    problem.Name,
                    solver,
                    $"{points}",
                    $"{repeats}",
                    $"{rtol}",
                    $"{rtol * problem.Absolute}"
                )
            )[0];
            return (
                ErrorOf(cost.Output.Split('\n').Take(points).Select(line => Numbers.Parse(line))),
                cost.Seconds / repeats
            );
        }

        double AtEqualError(string solver, Func<double, (double Error, double Seconds)> run)
        {
            (double Error, double Seconds)[] curve = [.. Tolerances.Select(run)];
            curves.AddRange(
                curve.Select(point => $"{problem.Title},{solver},{point.Error},{1e3 * point.Seconds / points}")
            );
            int finer = Math.Max(Array.FindLastIndex(curve, point => point.Error > Error), 0) + 1;
            (var a, var b) = (curve[finer - 1], curve[finer]);
            return 1e3
                / points
                * a.Seconds
                * Math.Pow(b.Seconds / a.Seconds, Math.Log(Error / a.Error) / Math.Log(b.Error / a.Error));
        }

        double ours = AtEqualError("workflow", Ours);
        foreach ((string solver, double goal) in rivals)
        {
            Bench.ReportLead(
                problem.Title,
                solver,
                ours,
                AtEqualError(solver, rtol => Theirs(solver, rtol)),
                "ms a point",
                goal
            );
        }
    }

    private static void Draw(Bench bench, List<string> curves)
    {
        File.WriteAllLines(Path.Combine(bench.Folder, "curves.csv"), curves);
        bench.Cold(
            """
            stages:
              curves: {kind: load, file: curves.csv, text: [problem, solver]}
              figure:
                {kind: plot, from: curves, x: error, y: cost, log: [x, y], series: solver, split: problem,
                style: line-points, xlabel: achieved error, ylabel: ms for a point, height: 40}
            """
        );
        File.Copy(Path.Combine(bench.Folder, "results", "study", "figure.svg"), "work-precision.svg", overwrite: true);
    }

    /// <param name="Absolute">atol over rtol.</param>
    private sealed record Problem(string Name, string Settings, string Range, double Absolute)
    {
        public bool IsAlone { get; init; }

        public string Title => IsAlone ? $"{Name} alone" : Name;

        /// <summary>Our work is done so many more times, to be long enough to time.</summary>
        public int Repeats => IsAlone ? 1499 : 15;

        /// <summary>Repeats of one point would share a vector, so a point alone runs so many times as long.</summary>
        public string Stage(double rtol, int times, bool brief = false)
        {
            string settings = Settings.ReplaceLineEndings(" ");
            string sweep = IsAlone ? $"set: {{p: 1000}}" : $"sweep: {{p: {{{Range}, count: {Points * times}}}}}";
            string stretch =
                brief ? "*1e-12"
                : IsAlone ? $"*{times}"
                : "";
            string tolerances = $"rtol: {rtol}, atol: {rtol * Absolute}";
            return $"stages: {{s: {{kind: simulate, {sweep}, {tolerances}, {settings}{stretch}}}}}";
        }
    }
}
