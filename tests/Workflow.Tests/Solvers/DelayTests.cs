namespace Workflow.Tests.Solvers;

public class DelayTests
{
    private const string Linear = "history: {x: 1}, equations: dx/dt = -x(t-1)";
    private const double AtTen = 10493.0 / 518400;

    [Theory]
    [InlineData("method: adaptive")]
    [InlineData("method: stiff")]
    public void TheErrorFollowsTheTolerance(string method)
    {
        double[] x = OneStage.Final(
            Linear,
            $"{method}, sweep: {{tol: [1e-5, 1e-8, 1e-11]}}, rtol: tol, atol: tol, duration: 10",
            "x"
        );

        Assert.All(x.Zip([1e-5, 1e-8, 1e-11]), point => Near.Equal(AtTen, point.First, 3 * point.Second));
    }

    [Theory]
    [InlineData("euler", 1)]
    [InlineData("heun", 2)]
    [InlineData("rk4", 4)]
    public void AFixedStepKeepsItsOrder(string method, int order)
    {
        // The history jumps at 0, and the delay is no multiple of any of the steps.
        const string Model = "initial: {x: 2}, history: {x: cos(t)}, equations: dx/dt = -x(t - 0.7)*x/2 + sin(t)";
        double exact = OneStage.Final(Model, "rtol: 1e-13, atol: 1e-13, duration: 6", "x")[0];
        using var study = new Study(
            OneStage.Text(Model, $"method: {method}, sweep: {{n: [101, 1601]}}, dt: 6/n, duration: 6")
        );
        study.Run().Succeeded();
        double[] errors = [.. study.Column("s.final", "x").Select(x => Math.Abs(x - exact))];

        Assert.InRange(Math.Log(errors[0] / errors[1], 16), order - 0.4, order + 0.6);
    }

    [Theory]
    [InlineData("dt: 0.01")]
    [InlineData("rtol: 1e-10")]
    public void ADelayMayDependOnTheState(string step)
    {
        // The forcing is chosen to make sin(t) + 2 the solution.
        const string Model = "history: {x: sin(t) + 2}, equations: dx/dt = cos(t) + x(t - x) - sin(t - sin(t) - 2) - 2";

        Near.Equal([Math.Sin(6) + 2], OneStage.Final(Model, $"{step}, duration: 6", "x"), 1e-7);
    }

    [Fact]
    public void ADelayMayVanish()
    {
        // The pantograph equation, whose series has the terms t^n/(n! 2^(n(n-1)/2)).
        double exact = Enumerable
            .Range(0, 15)
            .Sum(n =>
                Math.Pow(3, n) / Enumerable.Range(1, n).Aggregate(1.0, (a, k) => a * k) / Math.Pow(2, n * (n - 1) / 2)
            );

        Near.Equal([exact], OneStage.Final("initial: {x: 1}, equations: dx/dt = x(t/2)", "duration: 3", "x"), 1e-6);
    }

    [Theory]
    [InlineData("dt: 0.125")]
    [InlineData("rtol: 1e-10")]
    public void EachPairHasItsDelay(string step)
    {
        const string Model = """
            indices: {i: 3, j: 3}, history: {"x[i]": i*t}, initial: {"y[i]": 0, m: 0},
            equations: "dx[i]/dt = i; r[i] = 2*x[i]; dy[i]/dt = sum(j, r[j](t - abs(i - j)/2));
            all = sum(j, x[j]); dm/dt = all(t - 1)"
            """;
        using Study study = OneStage.Run(Model, $"{step}, duration: 4");

        static double Exact(int i) => Enumerable.Range(1, 3).Sum(j => 2 * j * (8 - 4 * Math.Abs(i - j) / 2.0));
        Near.Equal([Exact(1), Exact(2), Exact(3)], study.Column("s.final", "y"), 1e-9);
        Near.Equal(24, study.Column("s.final", "m")[0], 1e-9);
    }

    [Theory]
    [InlineData("dt: 0.07, duration: 4.2")]
    [InlineData("duration: 4.2")]
    public void AResetComesBackAfterTheDelay(string step)
    {
        const string Model =
            "initial: {v: 0, y: 0}, equations: dv/dt = 1; dy/dt = 0, events: {e: {when: v >= 1, do: v = 0}}";
        using Study study = OneStage.Run(Model, $"{step}, record: {{variables: {{past: v(t - 0.515)}}, every: 0.07}}");

        Near.Equal(study.Column("s", "t").Select(t => Math.Max(t - 0.515, 0) % 1), study.Column("s", "past"), 1e-8);
    }

    [Fact]
    public void AMapReadsItsPast() =>
        Assert.Equal(
            [89],
            OneStage.Final("initial: {x: 1}, history: {x: 0}, equations: x(t+1) = x(t) + x(t-1)", "duration: 10", "x")
        );

    [Fact]
    public void ASweptDelayHasTheBitsThatItHasAlone()
    {
        const string Model =
            "parameters: {tau: 1}, history: {x: 0.5}, equations: dx/dt = 2*x(t - tau)/(1 + x(t - tau)^10) - x";
        double[] swept = OneStage.Final(
            Model,
            "sweep: {tau: {from: 0, to: 3, step: 0.125}}, dt: 0.05, duration: 40",
            "x"
        );

        Near.Equal(1, swept[0], 1e-9);
        Assert.Equal(OneStage.Final(Model, "set: {tau: 2.125}, dt: 0.05, duration: 40", "x")[0], swept[17]);
    }

    [Fact]
    public void ANoisyDelayHasItsVariance()
    {
        // (1 + sin(a tau))/(2 a cos(a tau)), by Küchler and Mensch.
        double[] x = OneStage.Final(
            "indices: {i: 4000}, history: {'x[i]': 0}, equations: 'dx[i]/dt = -x[i](t - 0.8) + xi'",
            "method: heun, dt: 0.02, duration: 20",
            "x"
        );

        Near.Equal((1 + Math.Sin(0.8)) / (2 * Math.Cos(0.8)), x.Variance(), 0.09);
    }

    [Theory]
    [InlineData("dt: 0.05")]
    [InlineData("rtol: 1e-6")]
    public void TheSpectrumIsThatOfTheCharacteristicRoots(string step)
    {
        using Study study = OneStage.Run(Linear, $"{step}, transient: 50, duration: 1000, exponents: 3", "lyapunov");

        Near.Equal(
            [-0.3181315, -0.3181315, -2.0622777],
            Enumerable.Range(1, 3).Select(n => study.Column("s", $"lambda{n}")[0]),
            3e-3
        );
    }

    [Theory]
    [InlineData(
        "parameters: {tau: -1}, initial: {x: 1}, equations: dx/dt = -x(t - tau)",
        "dt: 0.1",
        "the delay of 'x' is negative"
    )]
    [InlineData("initial: {x: 1}, equations: dx/dt = -x(t - 2 + t)", "dt: 0.1", "at t = 2.05, a delay is -0.05")]
    [InlineData("initial: {x: 1}, equations: dx/dt = -x(t - 2 + t)", "rtol: 1e-6", "at t = 2, a delay is")]
    [InlineData("initial: {x: 1}, equations: x(t+1) = x(t - 0.5)", "transient: 0", "a map has only whole steps")]
    [InlineData("initial: {x: 1}, equations: dx/dt = x(1 - x)", "dt: 0.1", "For a product write x*(...)")]
    [InlineData("initial: {x: 1}, history: {x: x}, equations: dx/dt = x(t-1)", "dt: 0.1", "depends on the state")]
    [InlineData(
        "initial: {x: 1}, equations: 'dx/dt = -x(t - if(t < 4, 1e-3, 3))'",
        "dt: 1e-4",
        "further than the past is kept"
    )]
    public void AnImpossibleDelayIsAnError(string model, string settings, string message)
    {
        using var study = new Study(OneStage.Text(model, $"{settings}, duration: 5"));
        Ending ending = study.Run();

        Assert.Contains(message, ending.Messages);
        Assert.NotEqual(0, ending.Code);
    }

    [Fact]
    public void AContinuedRunSaysThatItHasLostItsPast()
    {
        string pipeline =
            OneStage.Text("initial: {x: 1}, equations: dx/dt = -x(t-1)", "duration: 5")
            + "  on: {like: s, from: s.final}\n";

        Assert.Contains("cannot be continued with its past", Assert.Single(OneStage.Warnings(pipeline)));
    }

    [Fact]
    public void ASignalCanCarryThePastOver()
    {
        using Study study = OneStage.Strictly(
            $$"""
            stages:
              first: {kind: simulate, model: { {{Linear}} }, duration: 5, record: {every: 0.001} }
              on:
                kind: simulate
                model: {history: {x: before(t + 5)}, equations: dx/dt = -x(t-1)}
                signals: {before: {from: first, column: x} }
                duration: 5
                final: true
            """
        );

        Near.Equal([AtTen], study.Column("on.final", "x"), 1e-6);
    }
}
