using System.Diagnostics;
using Workflow.Dynamics.Linear;

namespace Workflow.Benchmarks;

/// <summary>Continuation, against AUTO-07p.</summary>
internal static class Diagrams
{
    private const string HodgkinHuxley = """
        stages:
          s:
            kind: bifurcations
            model:
              parameters: {I: 0}
              initial: {V: -65, m: 0.05, h: 0.6, n: 0.32}
              equations: |
                dV/dt = I - 120*m^3*h*(V - 50) - 36*n^4*(V + 77) - 0.3*(V + 54.4)
                dm/dt = 0.1*(V + 40)/(1 - exp(-(V + 40)/10))*(1 - m) - 4*exp(-(V + 65)/18)*m
                dh/dt = 0.07*exp(-(V + 65)/20)*(1 - h) - h/(1 + exp(-(V + 35)/10))
                dn/dt = 0.01*(V + 55)/(1 - exp(-(V + 55)/10))*(1 - n) - 0.125*exp(-(V + 65)/80)*n
            vary: {I: [0, 200]}
        """;

    /// <summary>AUTO is given its start, and stops its cycles just before the second Hopf point.</summary>
    private const string Script = """
        gfortran -O2 -fopenmp -o membrane "$1" /usr/lib/auto-07p/lib/*.o
        common='NDIM=4, ILP=1, ISP=2, NTST=60, NCOL=4, NMX=2000, NPR=2000, EPSL=1e-7, EPSU=1e-7, EPSS=1e-5, DS=0.1'
        echo "$common, IPS=1, IRS=0, ICP=[1], DSMAX=2, UZSTOP={1: 200}" > fort.2
        ./membrane > equilibria.txt
        mv fort.8 fort.3
        echo "$common, IPS=2, IRS=2, ICP=[1, 11], DSMAX=1, UZSTOP={1: 154.5}" > fort.2
        ./membrane | awk '$3 == "LP" { fold = $5 } END { print fold }'
        """;

    public static void AgainstAuto(Bench bench)
    {
        Cost[] costs = Bench.Race(
            () => bench.Cold(HodgkinHuxley, jobs: 2),
            () => bench.Run("sh", "-ec", Script, "auto", Bench.Beside("Peers/hodgkin-huxley.f90"))
        );
        Bench.Agree(bench.Column("s.points", "I").Min(), costs[1], 1e-5);
        Bench.ReportCost(
            "The Hodgkin-Huxley diagram, the whole command, cold",
            "the time of AUTO with its compilation",
            costs[0].Seconds,
            costs[1].Seconds,
            "s",
            1
        );
    }

    /// <summary>All else in a step along a cycle is done cell by cell.</summary>
    public static void ByMesh()
    {
        Cost[] costs = Bench.Race(() => Solving(cells: 2000), () => Solving(cells: 200));
        Bench.ReportCost(
            "The linear system of a cycle with 2,000 cells",
            "the time of 200",
            1e3 * costs[0].Seconds,
            1e3 * costs[1].Seconds,
            "ms",
            10
        );
    }

    private static Cost Solving(int cells)
    {
        const int Size = 4;
        int repeats = 400_000 / cells;
        var random = new Random(1);
        double[] Row(int length) => [.. Enumerable.Range(0, length).Select(_ => random.NextDouble() - 0.5)];
        double[][] Rows(int count, int length) => [.. Enumerable.Range(0, count).Select(_ => Row(length))];
        double[][][] links = [.. Enumerable.Range(0, cells).Select(_ => Rows(Size, Size + 2))];
        CyclicSystem.Border[] borders = [new(Rows(cells, Size), Row(1), 0, 1)];

        long began = Stopwatch.GetTimestamp();
        for (int n = 0; n < repeats; n++)
        {
            _ = CyclicSystem.Solve(links, borders) ?? throw new InvalidOperationException("It is singular.");
        }

        return new Cost(Stopwatch.GetElapsedTime(began).TotalSeconds / repeats, 0, "");
    }
}
