namespace Workflow.Tests.Dynamics;

/// <summary>The values are exact, or those of AUTO-07p 0.9.2.</summary>
public class BifurcationTests
{
    private const string MorrisLecar = """
parameters: {I: 0, phi: 0.067, gCa: 4, V3: 12, V4: 17.4}, initial: {V: -60, w: 0}, equations: "
20*dV/dt = I - 2*(V + 60) - 8*w*(V + 84) - gCa*(1 + tanh((V + 1.2)/18))/2*(V - 120);
dw/dt = phi*((1 + tanh((V - V3)/V4))/2 - w)*cosh((V - V3)/(2*V4))"
""";

    private const string Lorenz =
        "parameters: {r: 0}, initial: {x: 1, y: 1, z: 1}, equations: dx/dt = 10*(y - x); dy/dt = x*(r - z) - y; "
        + "dz/dt = x*y - 8/3*z";

    [Fact]
    public void MorrisLecarBeginsToFireOnAnInvariantCircle()
    {
        using Study study = Diagram(MorrisLecar, "vary: {I: [-30, 150]}");
        Near.Equal([-9.949039, 39.963153], At(study, "fold", "I"), 1e-6);
        Near.Equal([39.963153], At(study, "snic", "I"), 1e-6);
        Near.Equal([115.949], At(study, "cycle-fold", "I"), 1e-3);

        // The neutral saddle at 36.64 is none.
        Near.Equal([97.646164], At(study, "hopf", "I"), 1e-6);
        Assert.Equal([1], At(study, "hopf", "subcritical"));
    }

    [Fact]
    public void TwoParametersMarkTheCuspAndBogdanovTakens()
    {
        using Study study = Diagram(MorrisLecar, "vary: {I: [-30, 150], gCa: [1, 5]}");
        Near.Equal([55.074916], At(study, "cusp", "I"), 1e-6);
        Near.Equal([2.463035], At(study, "bogdanov-takens", "gCa"), 1e-6);
    }

    [Fact]
    public void LorenzIsFollowedThroughItsPitchforkToItsHomoclinicOrbits()
    {
        using Study study = Diagram(Lorenz, "vary: {r: [0, 30]}");
        Near.Equal([1], At(study, "branch", "r"), 1e-7);
        Near.Equal([470.0 / 19, 470.0 / 19], At(study, "hopf", "r"), 1e-7);
        Near.Equal([13.9266, 13.9266], At(study, "homoclinic", "r"), 1e-4);
    }

    [Fact]
    public void TheLogisticMapDoublesAndHasAnIsolatedPeriodOfThree()
    {
        using Study study = Diagram(
            "parameters: {r: 3}, initial: {x: 0.3}, equations: x(t+1) = r*x*(1 - x)",
            "vary: {r: [2.5, 3.84]}, doublings: 1"
        );
        Near.Equal([3, 1 + Math.Sqrt(6)], At(study, "period-doubling", "r").Take(2), 1e-8);
        Near.Equal(1 + Math.Sqrt(8), At(study, "cycle-fold", "r").Max(), 1e-8);
    }

    /// <summary>In polar form r' = r (mu + 2 r^2 - r^4) and theta' = 3, so the cycles have mu = r^4 - 2 r^2.</summary>
    [Fact]
    public void CyclesOfTheNormalFormHaveTheirExactSizeAndStability()
    {
        using Study study = Diagram(
            "parameters: {mu: 0}, initial: {x: 0.1, y: 0}, equations: g = mu + 2*(x^2 + y^2) - (x^2 + y^2)^2; "
                + "dx/dt = g*x - 3*y; dy/dt = g*y + 3*x",
            "vary: {mu: [-2, 1]}"
        );
        Near.Equal([-1], At(study, "cycle-fold", "mu"), 1e-7);
        Near.Equal([Math.Tau / 3], At(study, "cycle-fold", "period"), 1e-7);
        var cycles = study
            .Column("s", "x_max")
            .Zip(study.Column("s", "mu"), study.Column("s", "stable"))
            .Where(row => row.First > 0.01)
            .ToList();
        Assert.True(cycles.Count > 20);
        foreach ((double r, double mu, double stable) in cycles)
        {
            Near.Equal(Math.Pow(r, 4) - 2 * r * r, mu, 1e-5);
            Assert.True(Math.Abs(r - 1) < 1e-3 || stable == (r > 1 ? 1 : 0));
        }
    }

    [Fact]
    public void ACycleWithAResetHasItsExactPeriod()
    {
        using Study study = Diagram(
            "parameters: {I: 2}, initial: {v: 0}, equations: dv/dt = I - v, events: {e: {when: v >= 1, do: "
                + "v = 0, refractory: 0.5} }",
            "vary: {I: [1.1, 3]}"
        );
        double[] currents = study.Column("s", "I");
        Assert.True(currents.Length > 20);
        Near.Equal(
            currents.Select(current => 0.5 + Math.Log(current / (current - 1))),
            study.Column("s", "period"),
            1e-7
        );
    }

    /// <summary>The response of x' = -x + A sin t has the amplitude A over the root of 2.</summary>
    [Fact]
    public void AForcedFlowHasItsResponse()
    {
        using Study study = Diagram(
            "parameters: {A: 1}, initial: {x: 0}, equations: dx/dt = -x + A*sin(t)",
            "vary: {A: [0.5, 2]}"
        );
        Assert.NotEmpty(study.Column("s", "A"));
        Near.Equal(
            study.Column("s", "A").Select(strength => strength / Math.Sqrt(2)),
            study.Column("s", "x_max"),
            1e-5
        );
    }

    /// <summary>The modes of a chain of N between two zeros grow from mu = 2 - 2 cos(k pi/(N + 1)).</summary>
    [Fact]
    public void AChainBranchesAtEachOfItsModes()
    {
        using Study study = Diagram(
            """
            parameters: {mu: 0}, indices: {i: {size: 12, edge: zero} }, initial: {"x[i]": 0},
            equations: "dx[i]/dt = mu*x[i] - x[i]^3 + x[i-1] + x[i+1] - 2*x[i]"
            """,
            "vary: {mu: [0, 0.3]}"
        );
        Near.Equal(
            [2 - 2 * Math.Cos(Math.PI / 13), 2 - 2 * Math.Cos(2 * Math.PI / 13)],
            At(study, "branch", "mu").Distinct(),
            1e-7
        );
    }

    [Fact]
    public void APulseOfTheHeight0IsNoForcingAndASuperscriptIsAPower()
    {
        using Study study = Diagram(
            "parameters: {a: 1, pulse: 0}, initial: {x: 1}, equations: dx/dt = a - x² + pulse*(1 < t < 2)",
            "vary: {a: [-1, 1]}"
        );
        Near.Equal([0], At(study, "fold", "a"), 1e-9);
    }

    [Fact]
    public void ADelayIsRefusedByName()
    {
        using var study = new Study(
            OneStage.Text(
                "parameters: {a: 1}, initial: {x: 1}, equations: dx/dt = -a*x(t - 1)",
                "vary: {a: [0, 2]}",
                "bifurcations"
            )
        );
        Assert.Contains("there are no equilibria or cycles for a model with a delay", study.Validate().Messages);
    }

    [Fact]
    public void ThePlotDashesWhatIsUnstableAndNamesThePoints()
    {
        using Study study = OneStage.Strictly(
            OneStage.Text(
                "parameters: {a: 1}, initial: {x: 1}, equations: dx/dt = a - x^2 + 0.1*xi",
                "vary: {a: [-1, 1]}",
                "bifurcations"
            ) + "  p: {kind: plot, from: s, x: a, y: x}\n"
        );
        string figure = File.ReadAllText(study.ResultOf("p.svg"));
        Assert.Contains("stroke-dasharray", figure);
        Assert.Contains(">fold<", figure);
    }

    [Fact]
    public void EquilibriaHaveTheirTypesAndStartARun()
    {
        using Study study = OneStage.Strictly(
            $$"""
stages:
  e: {kind: equilibria, model: { {{Lorenz}} }, set: {r: 10} }
  one: {kind: table, from: e, where: x > 1}
  run: {kind: simulate, like: e, from: one, duration: 1, final: true}
"""
        );
        double x = Math.Sqrt(8.0 / 3 * 9);
        Near.Equal([-x, 0, x], study.Column("e", "x"), 1e-10);
        Assert.Equal([0, 1, 0], study.Column("e", "unstable"));
        Assert.Contains("stable focus", study.Csv("e"));
        Near.Equal([x], study.Column("run.final", "x"), 1e-9);
    }

    /// <summary>Starts alone do not find the saddle between the two rests of a long chain.</summary>
    [Fact]
    public void EquilibriaAreFoundInManyDimensions()
    {
        using Study study = OneStage.Run(
            """
            indices: {i: {size: 60, edge: clamp} }, initial: {"x[i]": 1},
            equations: "dx[i]/dt = x[i] - x[i]^3 + 2000*(x[i-1] + x[i+1] - 2*x[i])"
            """,
            "set: {}",
            "equilibria"
        );
        Near.Equal([-1, 0, 1], study.Column("s", "x").Where((_, row) => row % 60 == 0), 1e-8);
    }

    /// <summary>A kick of u at each phase moves the tenth spike after it by the response.</summary>
    [Fact]
    public void ThePhaseResponseAcrossAResetIsThatOfSmallKicks()
    {
        using Study study = OneStage.Strictly(
            """
stages:
  prc: {kind: phase-response, model: izhikevich, variable: u, phases: 4}
  kicked:
    kind: simulate
    model:
      parameters: {share: 0, kick: 0}
      initial: {v: -65, u: -13, n: 0, last: 0, period: 1e9}
      equations: dv/dt = 0.04*v^2 + 5*v + 140 - u + 10; du/dt = 0.02*(0.2*v - u)
      events:
        spike: {when: v >= 30 and n < 40, do: v = -65; u += 8; n += 1; period = t - last; last = t}
        stop: {when: v >= 30 and n >= 40, do: v = -65}
        kicks: {when: n == 20 and t - last >= share*period, do: u += kick, trigger: edge}
    sweep: {share: [0.25, 0.5, 0.75], kick: [-0.001, 0.001]}
    rtol: 1e-11
    duration: 1800
    final: [last]
"""
        );
        double[] last = study.Column("kicked.final", "last");
        Near.Equal(
            last.Chunk(2).Select(pair => (pair[0] - pair[1]) / 0.002),
            study.Column("prc", "response")[1..4],
            1e-3
        );
    }

    [Fact]
    public void AQuantityHasItsMeanAndExtremesOverACycle()
    {
        // The cycle is a circle of the radius sqrt(p).
        using Study study = Diagram(
            "parameters: {p: 0}, initial: {x: 0.1, y: 0}, equations: r2 = x^2 + y^2; dx/dt = (p - r2)*x - y; "
                + "dy/dt = (p - r2)*y + x",
            "vary: {p: [-1, 2]}, quantities: {q: p + (x + y)^2}"
        );

        double[] p = study.Column("s", "p");
        double[] r2 = [.. study.Column("s", "period").Zip(p, (period, at) => double.IsNaN(period) ? 0 : at)];
        Assert.Contains(r2, square => square > 1.9);
        Near.Equal(p.Zip(r2, (at, square) => at + square), study.Column("s", "q"), 1e-5);
        Near.Equal(p.Zip(r2, (at, square) => at + 2 * square), study.Column("s", "q_max"), 1e-3);
        Near.Equal(p, study.Column("s", "q_min"), 1e-3);

        study.Edit("p + (x + y)^2", "2*p").Run().Succeeded();
        Near.Equal(p.Select(at => 2 * at), study.Column("s", "q"), 1e-8);
        Assert.Contains("'q' is not one number that the state", study.Edit("2*p", "t*x").Validate().Messages);
    }

    [Theory]
    [InlineData(10, 0)]
    [InlineData(100, 1)]
    public void ACycleThatNoMeshResolvesIsNotLeftOutInSilence(int peak, int warnings)
    {
        string model =
            "parameters: {I: 0}, initial: {v: -1}, equations: dv/dt = I - v + exp(v), "
            + $"events: {{e: {{when: v > {peak}, do: v = -1}}}}";
        string[] found = OneStage.Warnings(OneStage.Text(model, "vary: {I: [-0.5, 1]}", "bifurcations"));

        Assert.Equal(warnings, found.Length);
        Assert.All(found, warning => Assert.Contains("lower its threshold", warning));
    }

    private static Study Diagram(string model, string settings) => OneStage.Run(model, settings, "bifurcations");

    private static double[] At(Study study, string type, string column)
    {
        string[][] rows = [.. study.Csv("s.points").Split('|').Skip(1).Select(line => line.Split(','))];
        return [.. study.Column("s.points", column).Where((_, row) => rows[row].Contains(type)).Order()];
    }
}
