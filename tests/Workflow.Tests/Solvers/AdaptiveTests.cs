using Workflow.Tests.Events;

namespace Workflow.Tests.Solvers;

public class AdaptiveTests
{
    public static TheoryData<string> Methods => ["method: adaptive", "method: stiff"];

    [Theory]
    [MemberData(nameof(Methods))]
    public void TheErrorFollowsTheToleranceOverSixDecades(string method)
    {
        // The solution is exp(sin t), also between the steps.
        using Study study = OneStage.Run(
            "initial: {x: 1}, equations: dx/dt = x*cos(t)",
            $"{method}, sweep: {{tol: [1e-5, 1e-7, 1e-9, 1e-11]}}, rtol: tol, atol: 0, duration: 10, "
                + "record: {variables: {error: abs(x/exp(sin(t)) - 1)}, every: 0.01}"
        );

        var errors = study
            .Column("s", "tol")
            .Zip(study.Column("s", "error"))
            .GroupBy(row => row.First, row => row.Second);
        Assert.Equal(4, errors.Count());
        Assert.All(errors, error => Assert.InRange(error.Max() / error.Key, 0.05, 30));
    }

    [Fact]
    public void StiffProblemsNeedNoAdvice()
    {
        const string Robertson = """
            initial: {a: 1, b: 0, c: 0},
            equations: da/dt = -0.04*a + 1e4*b*c; db/dt = 0.04*a - 1e4*b*c - 3e7*b^2; dc/dt = 3e7*b^2
            """;
        const string VanDerPol = "initial: {x: 2, dx/dt: 0}, equations: 1e-6*d^2x/dt^2 - (1 - x^2)*dx/dt + x = 0";

        Near.Equal([2.083340149701255e-8], OneStage.Final(Robertson, "atol: 1e-20, duration: 1e11", "a"), 1e-14);
        Near.Equal([-0.8928097010247975], OneStage.Final(VanDerPol, "duration: 2", "dx/dt"), 1e-7);
    }

    /// <summary>v = -log(1 - t) blows up at t = 1. Above 40, its rise takes less than a rounding of t.</summary>
    [Theory]
    [MemberData(nameof(Methods))]
    public void AResetEndsABlowUpThatIsTooQuickForTheTimeToShow(string method)
    {
        using Study study = OneStage.Run(
            "initial: {v: 0}, equations: dv/dt = exp(v), events: {e: {when: v > 100, do: v = 0, record: [v]}}",
            $"{method}, duration: 1200.5"
        );

        double[] times = study.Column("s.e", "t");
        Assert.Equal(1200, times.Length);
        Assert.All(times.Index(), spike => Assert.Equal(1, spike.Item / (spike.Index + 1), 1e-7));
        Assert.All(study.Column("s.e", "v"), v => Assert.Equal(100, v, 1e-3));
    }

    [Fact]
    public void AFixedStepThatOvershootsSuchASpikeGetsAdviceThatWorks()
    {
        const string Model = "initial: {v: 0}, equations: dv/dt = exp(v), events: {e: {when: v > 100, do: v = 0}}";
        using var study = new Study(OneStage.Text(Model, "method: rk4, resets: grid, dt: 0.01, duration: 10.5"));

        Assert.Contains("write 'method: euler'", study.Run().Messages);
        study.Edit("rk4", "euler").Run().Succeeded();
        Assert.InRange(study.Column("s.e", "t").Length, 9, 10);
    }

    [Fact]
    public void AnUpstrokeHasFewRejectedSteps()
    {
        using var study = new Study(
            OneStage.Text(
                "initial: {v: 0}, equations: dv/dt = exp(v), events: {e: {when: v > 20, do: v = 0}}",
                "duration: 1.5"
            )
        );

        Assert.Matches(@"\d{3} steps taken, and \d rejected", study.Run().Succeeded().Messages);
    }

    [Fact]
    public void ANoteTellsTheSteps()
    {
        using var study = new Study(
            OneStage.Text("initial: {x: 0}, equations: dx/dt = -1e6*(x - cos(t))", "duration: 10")
        );

        Assert.Matches(
            @"note: s: \d{2,4} steps taken \(\d+ by the stiff method\), and \d+ rejected",
            study.Run().Succeeded().Messages
        );
    }

    [Theory]
    [InlineData("parameters: {mu: 1}, initial: {x: 2, dx/dt: 0}, equations: d^2x/dt^2 = mu*(1 - x^2)*dx/dt - x")]
    [InlineData(
        "parameters: {mu: 1}, initial: {x: 0}, equations: dx/dt = 2 - x + sin(mu*t/50)*(t > 1), "
            + "events: {e: {when: x > 1, do: x = rand()/2, refractory: 0.1}, k: {rate: 1, do: x += 0.1}}"
    )]
    [InlineData("parameters: {mu: 1}, history: {x: 0.5}, equations: dx/dt = mu*(sin(3*x(t - 1 - mu/999)) - x)")]
    [InlineData(
        "parameters: {mu: 1}, indices: {i: {size: 5, edge: wrap}}, initial: {'x[i]': i}, "
            + "equations: 'dx[i]/dt = mu*(x[i-1] + x[i+1] - 2*x[i]) + sin(x[i])'"
    )]
    public void APointAloneEqualsItselfInASweep(string model)
    {
        // There are more points than lanes, so most of them take a lane over.
        using var swept = new Study(OneStage.Text(model, "sweep: {mu: {from: 1, to: 281, step: 4}}, duration: 6"));
        swept.Run("--jobs", "1").Succeeded();
        foreach (double mu in new[] { 1, 141, 281 })
        {
            IEnumerable<double> among = swept
                .Column("s.final", "x")
                .Where((_, row) => swept.Column("s.final", "mu")[row] == mu);
            Assert.Equal(OneStage.Final(model, $"sweep: {{mu: [{mu}]}}, duration: 6", "x"), among);
        }
    }

    [Theory]
    [InlineData("5e5 < t < 5e5 + 0.1", 0.1)]
    [InlineData("heaviside(t - 5e5) - heaviside(t - 500002)", 2)]
    [InlineData("mod(t, 1e5) < 1", 10)]
    [InlineData("abs(t - 7e5) < 0.5", 1)]
    [InlineData("exp(-(t - 7e5)^2)", 1.772453850905516)]
    [InlineData("sin(t/1e4) > cos(1e-3)", 16 * 20)]
    public void NoPulseIsSteppedOver(string pulse, double area)
    {
        foreach (string method in new[] { "adaptive", "stiff" })
        {
            Near.Equal(
                [area],
                OneStage.Final(
                    $"initial: {{x: 0}}, equations: 'dx/dt = {pulse}'",
                    $"method: {method}, duration: 1e6",
                    "x"
                ),
                1e-6 * area
            );
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void TwoCrossingsWithinOneStepAreBothFound(string method)
    {
        // A parabola is taken in steps as long as the run.
        const string Model = "initial: {y: 0, dy/dt: 2}, equations: d^2y/dt^2 = -2, events: {e: {when: y > 0.999999}}";
        const string Window = "initial: {x: 0}, equations: dx/dt = 1, events: {e: {when: 70 < x < 70.001}}";

        Near.Equal([0.999], OneStage.Firings(Model, $"{method}, duration: 50"), 1e-8);
        Near.Equal([70], OneStage.Firings(Window, $"{method}, duration: 1000"), 1e-7);
    }

    [Fact]
    public void SamplesAndWatchersLeaveTheOrbitAlone()
    {
        const string Model = "initial: {x: 2, dx/dt: 0}, equations: d^2x/dt^2 = (1 - x^2)*dx/dt - x";
        using Study looked = OneStage.Run(
            $"{Model}, events: {{e: {{when: x > 1}}}}",
            "transient: 0.1, duration: 29.9, record: {every: 0.1}"
        );

        Assert.Equal(OneStage.Final(Model, "duration: 30", "x"), looked.Column("s.final", "x"));
        Assert.Equal(Enumerable.Range(1, 300).Select(n => n / 10.0), looked.Column("s", "t"));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    [InlineData(6)]
    public void EventsAgreeWithThePlainSimulator(int seed)
    {
        RandomNetwork network = RandomNetwork.Draw(seed);
        using var study = new Study("stages: {s: {kind: simulate, model: a.yaml, duration: 12, final: true}}");
        File.WriteAllText(study.PathOf("a.yaml"), network.ToYaml(withSynapses: seed % 2 == 0));
        study.Run("--strict").Succeeded();
        PlainSimulator expected = new PlainSimulator(network, dt: null).Run();

        Near.Equal(expected.Spikes.Select(spike => spike.Time), study.Column("s.spike", "t"), 1e-7);
        Near.Equal(expected.V, study.Column("s.final", "v"), 1e-7);
    }

    [Theory]
    [InlineData("indices: {i: {size: 400, edge: clamp}}", "v[i-1] + v[i+1] - 2*v[i]")]
    [InlineData(
        "indices: {j: 400, i: 400}, connections: {G: {from: j, to: i, where: abs(i - j) == 1}}",
        "sum(G, v[j] - v[i])"
    )]
    [InlineData("indices: {j: 400, i: 400}", "sum(j, (abs(i - j) == 1)*(v[j] - v[i]))")]
    public void AStiffCableDecaysByItsMode(string wiring, string coupling)
    {
        string model =
            $"{wiring}, initial: {{'v[i]': 'cos(pi*(i - 0.5)/400)'}}, equations: 'dv[i]/dt = 1e5*({coupling})'";
        double rate = 2e5 * (Math.Cos(Math.PI / 400) - 1);
        using var study = new Study(OneStage.Text(model, "duration: 0.5"));

        Assert.Matches(@"note: s: \d{2,3} steps", study.Run("--strict").Succeeded().Messages);
        Near.Equal(
            Enumerable.Range(0, 400).Select(i => Math.Exp(rate / 2) * Math.Cos(Math.PI * (i + 0.5) / 400)),
            study.Column("s.final", "v"),
            1e-8
        );
    }

    [Theory]
    [InlineData("initial: {x: 1, y: 1}, equations: dx/dt = -0.5*x; dy/dt = x - 300*y", "exponents: 2", "lambda2", -300)]
    [InlineData("initial: {x: 1}, equations: dx/dt = -2*x", "method: stiff", "lambda1", -2)]
    [InlineData(
        "initial: {v: 0}, equations: dv/dt = 2 - v, events: {e: {when: v > 1, do: v = 0}}",
        "rtol: 1e-9",
        "lambda1",
        0
    )]
    [InlineData("initial: {x: 1, y: 0}, equations: dx/dt = y; dy/dt = -sign(x) - 1e-9*y", "rtol: 1e-9", "lambda1", 0)]
    public void ExponentsNeedNoStep(string model, string settings, string column, double exponent)
    {
        using Study study = OneStage.Run(model, $"{settings}, transient: 200*log(2), duration: 200*log(2)", "lyapunov");

        Near.Equal([exponent], study.Column("s", column), 0.01);
    }

    [Fact]
    public void TheSectionExponentOfACycleIsItsMultiplier()
    {
        const string Model =
            "initial: {x: 1, y: 0}, equations: dx/dt = 0.05*x*(1 - x^2 - y^2) - y; dy/dt = 0.05*y*(1 - x^2 - y^2) + x";
        using Study study = OneStage.Run(
            Model,
            "when: y > 0, variable: x, offset: 1e-5, transient: 10, duration: 100",
            "section-exponent"
        );

        Near.Equal([-0.2 * Math.PI], study.Column("s", "lambda"), 1e-3);
    }

    [Theory]
    [InlineData("initial: {x: 1}, equations: dx/dt = x^2", "", 1, "the step shrank to nothing at t = 1, where x is")]
    [InlineData("initial: {y: 0, x: 1}, equations: dy/dt = x; dx/dt = -1 + 0.1*sqrt(x)", "", 1, "where x is")]
    [InlineData("initial: {x: 1}, equations: dx/dt = x^2, events: {e: {when: x < 0, do: x = 1}}", "", 1, "it blows up")]
    [InlineData("initial: {x: 0}, equations: dx/dt = x/(1 - exp(-x))", "", 1, "is 0/0 there")]
    [InlineData("initial: {x: 1}, equations: dx/dt = -sign(x)", "", 1, "from t = 1 the orbit slides along a switch")]
    [InlineData(
        "initial: {y: 1, dy/dt: 0}, equations: d^2y/dt^2 = -2, events: {e: {when: y < 0, do: dy/dt *= -0.5}}",
        "",
        1,
        "without end at t = "
    )]
    [InlineData("initial: {x: 1}, equations: dx/dt = -x + xi", "", 2, "noise needs a fixed step")]
    [InlineData("initial: {x: 1}, equations: dx/dt = -x", "rtol: 1e-17, ", 2, "Doubles have 16 digits")]
    [InlineData("initial: {x: 1}, equations: d^2x/dt^2 = -x", "", 2, "initial: {dx/dt: 0}")]
    public void WhatCannotBeSolvedIsToldWithItsPlace(string model, string settings, int code, string message)
    {
        using var study = new Study(OneStage.Text(model, $"{settings}duration: 5"));
        Ending ending = study.Run();

        Assert.Contains(message, ending.Messages);
        Assert.Equal(code, ending.Code);
    }

    [Fact]
    public void ANoiseThatIsSwitchedOffNeedsNoStep() =>
        Near.Equal(
            [Math.Exp(-1)],
            OneStage.Final("parameters: {D: 0}, initial: {x: 1}, equations: dx/dt = -x + D*xi", "duration: 1", "x"),
            1e-8
        );

    [Fact]
    public void ANetworkMayBeOfSecondOrder()
    {
        const string Model =
            "indices: {i: 3}, initial: {'x[i]': 0, 'dx[i]/dt': i}, equations: 'd²x[i]/dt² = -i^2*x[i]'";

        Near.Equal(
            [Math.Sin(1), Math.Sin(2), Math.Sin(3)],
            OneStage.Final(Model, "dt: 0.001, duration: 1", "x"),
            1e-10
        );
    }
}
