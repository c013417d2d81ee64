namespace Workflow.Tests.Networks;

public class SynapseTests
{
    private const string Pair = "indices: {i: 2, j: 3}, connections: {E: {from: i, to: j}}";

    [Theory]
    [InlineData("0.5", new[] { 1.5, 1.5, 1.5, 2.5, 2.5, 2.5 })]
    [InlineData("0", new[] { 1.0, 1, 1, 2, 2, 2 })]
    [InlineData("0.1*(j - 1)*i", new[] { 1, 1.1, 1.2, 2, 2.2, 2.4 })]
    public void ASpikeArrivesAfterItsSynapsesDelay(string delay, double[] times)
    {
        string model = $$"""
            {{Pair}}, initial: {"arrived[E]": 0},
            events: {spike: {at: i}, e: {after: spike, along: E, delay: {{delay}}, do: "arrived[E] = t"} }
            """;
        using Study study = OneStage.Run(model, "dt: 0.1, duration: 3");

        Near.Equal(times, study.Column("s.E", "arrived"), 1e-12);
        Assert.False(File.Exists(study.ResultOf("s.e.parquet")));
    }

    [Fact]
    public void ArrivalsHaveATableIfAsked()
    {
        using Study study = OneStage.Run(
            $"{Pair}, events: {{spike: {{at: j}}, e: {{after: spike, against: E, delay: 0.5*i, table: true}}}}",
            "dt: 0.5, duration: 2"
        );

        Assert.Equal("E,i,j,t|1,1,1,1.5|4,2,1,2", study.Csv("s.e"));
    }

    [Fact]
    public void RoundedDelaysGetOneWarning()
    {
        string model = $$"""
            {{Pair}}, initial: {"g[j]": 0},
            events: {spike: {at: i}, a: {after: spike, along: E, delay: 1 + 0.01*j, do: "g[j] += 1"},
            b: {after: spike, along: E, delay: 0.26, do: "g[j] += 1"} }
            """;

        Assert.Contains(
            "by at most 0.04: 0.26 becomes 0.3",
            Assert.Single(OneStage.Warnings(OneStage.Text(model, "dt: 0.1, duration: 1")))
        );
    }

    [Theory]
    [InlineData("along: E, delay: -1", "negative")]
    [InlineData("along: E, delay: i - j", "negative")]
    [InlineData("along: F", "connection 'F'")]
    [InlineData("against: E", "'against' at the targets")]
    public void AnImpossibleSynapticEventIsRefused(string settings, string message)
    {
        string model = $$"""
            {{Pair}}, initial: {"g[j]": 0}, events: {spike: {at: i}, e: {after: spike, {{settings}}, do: "g[j] += 1"} }
            """;
        using var study = new Study(OneStage.Text(model, "dt: 0.1, duration: 3"));
        Ending ending = study.Run();

        Assert.Contains(message, ending.Messages + ending.Output);
        Assert.Equal(2, ending.Code);
    }

    [Fact]
    public void APairOfSpikesChangesItsWeightByTheWindow()
    {
        const string Model = """
            indices: {i: 1, j: 4}, connections: {E: {from: i, to: j}},
            initial: {"x[i]": 0, "y[j]": 0, "w[E]": 0}, equations: "dx[i]/dt = -x[i]/17; dy[j]/dt = -y[j]/34",
            events: {pre: {at: 25, for: i, do: "x[i] += 1"}, post: {at: 10*j, do: "y[j] += 1"},
            depress: {after: pre, along: E, do: "w[E] -= 0.5*y[j]"},
            potentiate: {after: post, against: E, do: "w[E] += x[i]"}}
            """;
        using Study study = OneStage.Run(Model, "method: exponential, dt: 0.5, duration: 50");

        double[] window =
        [
            -0.5 * Math.Exp(-15.0 / 34),
            -0.5 * Math.Exp(-5.0 / 34),
            Math.Exp(-5.0 / 17),
            Math.Exp(-15.0 / 17),
        ];
        Near.Equal(window, study.Column("s.E", "w"), 1e-13);
    }

    [Fact]
    public void TheModesOfARingOfGapJunctionsDecayAtTheirRates()
    {
        const string Model = """
            indices: {i: 12, j: 12}, connections: {G: {from: i, to: j, where: "abs(i - j) == 1 or abs(i - j) == 11"}},
            initial: {"v[i]": "cos(2*pi*i/12) + sin(2*pi*3*i/12)"},
            equations: "gap[j] = sum(G, 0.3*(v[i] - v[j])); dv[i]/dt = gap[i]"
            """;
        static double Rate(int mode) => 0.3 * (2 * Math.Cos(2 * Math.PI * mode / 12) - 2);
        static double Exact(int i) =>
            Math.Exp(2 * Rate(1)) * Math.Cos(Math.PI * i / 6) + Math.Exp(2 * Rate(3)) * Math.Sin(Math.PI * i / 2);

        Near.Equal(Enumerable.Range(1, 12).Select(Exact), OneStage.Final(Model, "dt: 0.01, duration: 2", "v"), 1e-9);
        using Study study = OneStage.Run(Model, "dt: 0.05, transient: 100, duration: 200, exponents: 4", "lyapunov");
        Near.Equal([0, Rate(1), Rate(1), Rate(2)], Exponents(study, "s", 4), 1e-3);
    }

    [Fact]
    public void AnExponentIsThatOfTheSameNetworkAsAMatrix()
    {
        using Study study = OneStage.Strictly(
            """
            stages:
              matrix:
                kind: lyapunov
                model:
                  indices: {i: 7, j: 7}
                  initial: {"v[i]": i/8, "g[i]": 0}
                  equations: dv[i]/dt = 1.3 + i/50 - v[i] + g[i]; dg[i]/dt = -g[i]
                  events: {spike: {when: "v[i] >= 1", do: "v[i] = 0; g[j] -= 0.2*(mod(i*j, 3) == 1)"}}
                resets: located
                dt: 0.02
                duration: 40
                exponents: 3
              synapses:
                like: matrix
                model:
                  indices: {i: 7, j: 7}
                  initial: {"v[i]": i/8, "g[i]": 0}
                  equations: dv[i]/dt = 1.3 + i/50 - v[i] + g[i]; dg[i]/dt = -g[i]
                  connections: {E: {from: i, to: j, where: "mod(i*j, 3) == 1"}}
                  events:
                    spike: {when: "v[i] >= 1", do: "v[i] = 0"}
                    kick: {after: spike, along: E, do: "g[j] -= 0.2"}
            """
        );

        Near.Equal(Exponents(study, "matrix", 3), Exponents(study, "synapses", 3), 1e-7);
    }

    [Fact]
    public void ExponentsRefuseDelayedSynapses()
    {
        using var study = new Study("stages: {s: {kind: lyapunov, model: brunel, dt: 0.1, duration: 1}}");

        Assert.Contains("no exponents for a model with 'after' and 'delay'", study.Validate().Messages);
    }

    [Theory]
    [InlineData("brunel, set: {NE: 8000, CE: 400, J: 0.3}, duration: 20")]
    [InlineData("cuba, set: {N: 10000, p: 0.05}, duration: 60")]
    public void TheThreadsChangeNoBit(string settings)
    {
        string text = $"stages: {{s: {{kind: simulate, model: {settings}, method: euler, dt: 0.1, final: true}} }}";
        using var one = new Study(text);
        using var two = new Study(text);
        one.Run("--jobs", "1").Succeeded();
        two.Run("--jobs", "2").Succeeded();

        Assert.True(one.Column("s.spike", "t").Length > 1000);
        Assert.Equal(one.Results, two.Results);
    }

    [Fact]
    public void SynapsesAndBothWaysToAddAMatrixGiveTheSameBits()
    {
        static double[] Run(string connections, string kick, string events) =>
            OneStage.Final(
                $$"""
                indices: {i: 99, j: 99}, connections: { {{connections}} },
                initial: {"v[i]": i/99, "g[i]": 0, one: 1},
                equations: "dv[i]/dt = 1.2 - v[i] + g[i]; dg[i]/dt = -g[i]; done/dt = 0;
                W[i,j] = (mod(i*j + i, 17) < 2)*sin(i + j)/9",
                events: {spike: {when: "v[i] > 1", do: "v[i] = 0{{kick}}", refractory: 0.1}{{events}} }
                """,
                "method: euler, resets: grid, dt: 0.02, duration: 20",
                "v"
            );

        // A factor that is a variable keeps the matrix from being listed.
        double[] dense = Run("", "; g[j] += one*W[i,j]", "");
        Assert.Equal(dense, Run("", "; g[j] += W[i,j]", ""));
        Assert.Equal(
            dense,
            Run("E: {from: i, to: j, where: 'W[i,j] != 0'}", "", ", e: {after: spike, along: E, do: 'g[j] += W[i,j]'}")
        );
    }

    [Theory]
    [InlineData("delay: 0.1,")]
    [InlineData("")]
    public void RunawayActivityEndsWithAMessage(string delay)
    {
        string model = $$"""
            indices: {i: 200, j: 200}, connections: {E: {from: i, to: j, indegree: 20} }, initial: {"v[i]": 2*rand()},
            equations: "dv[i]/dt = -v[i]",
            events: {spike: {when: "v[i] > 1", do: "v[i] = 0"},
            e: {after: spike, along: E, {{delay}} do: "v[j] += 0.5"} }
            """;
        using var study = new Study(OneStage.Text(model, "dt: 0.1, duration: 1e5"));
        Ending ending = study.Run();

        Assert.Equal(1, ending.Code);
        Assert.Contains("the activity has run away", ending.Messages + ending.Output);
    }

    [Fact]
    public void ExponentialEulerIsExactForADecayAtAnyStep()
    {
        const string Model = """indices: {i: 3}, initial: {"x[i]": 1}, equations: "dx[i]/dt = 2 - (i - 1)*40*x[i]" """;

        Near.Equal([3, 0.05, 0.025], OneStage.Final(Model, "method: exponential, dt: 0.5, duration: 1", "x"), 1e-15);
    }

    private static IEnumerable<double> Exponents(Study study, string stage, int count) =>
        Enumerable.Range(1, count).Select(n => study.Column(stage, $"lambda{n}")[0]);
}
