namespace Workflow.Tests.Stages;

public class WarningTests
{
    private const string Circle = "initial: {x: 1, y: 0}, equations: dx/dt = y; dy/dt = -x";
    private const string Relaxation = "initial: {x: 2, y: 0}, equations: dx/dt = y; dy/dt = 1000*(1 - x^2)*y - x";
    private const string DrawnOnce = """
        indices: {i: 9}, initial: {"y[i]": 0}, equations: "I[i] = randn()/sqrt(dt); dy[i]/dt = I[i]"
        """;
    private const string Equality = "initial: {x: 0}, equations: dx/dt = 1, events: {e: {when: x == 0.55}}";
    private const string Rivals = """indices: {i: 2}, initial: {x: 0}, events: {e: {at: 1, for: i, do: x = i}}""";

    [Theory]
    [InlineData(Relaxation, "dt: 8e-4, duration: 2000", "the step is too coarse for y: the step at t = ")]
    [InlineData(Circle, "method: euler, dt: 0.2, duration: 100", "the step is too coarse for x: ")]
    [InlineData(Circle, "dt: 2, duration: 100", "the step is too coarse for x: ")]
    [InlineData(DrawnOnce, "dt: 0.1, duration: 1", "'I' depends on no variable, so it is drawn once")]
    [InlineData(Equality, "dt: 0.1, duration: 1", "a variable that flows steps over a value")]
    [InlineData(Rivals, "dt: 0.1, duration: 1", "'e' gives x several values in one instant")]
    [InlineData(
        "events: {e: {when: t == 0.55}}",
        "dt: 0.1, duration: 1",
        "the step misses the pulse in the condition of e"
    )]
    [InlineData(
        "events: {e: {when: 'mod(t + 0.5, 7.77) < 0.01'}}",
        "dt: 0.1, duration: 99",
        "the step misses 11 of the first 12"
    )]
    public void WhatMayBeWrongIsTold(string model, string settings, string warning) =>
        Assert.StartsWith(warning, Assert.Single(OneStage.Warnings(OneStage.Text(model, settings))));

    [Theory]
    [InlineData("(1.01 < t < 1.04)/0.03", "euler", "the step misses the pulse in the equation for q, from t = 1.01 on")]
    [InlineData("abs(t - 77.72) < 1e-4", "rk4", "the step misses the pulse in the equation for q, from t = 77.72 on")]
    [InlineData("mod(t, 1) < 0.1", "euler", "the step miscounts the pulses in the equation for q by ")]
    [InlineData("1 < t < 1.2", "rk4", "the step miscounts the pulses in the equation for q by 17%")]
    [InlineData("sin(t) > 0.99", "heun", "the step miscounts the pulses in the equation for q by ")]
    public void APulseThatTheStepGetsWrongIsTold(string rate, string method, string warning)
    {
        string pipeline = OneStage.Text(
            $"initial: {{q: 0}}, equations: 'dq/dt = {rate}'",
            $"method: {method}, dt: 0.1, duration: 100"
        );
        Assert.StartsWith(warning, Assert.Single(OneStage.Warnings(pipeline)));
    }

    [Theory]
    [InlineData(Circle, "dt: 0.3, duration: 100")]
    [InlineData(Circle, "method: euler, dt: 0.001, duration: 10")]
    [InlineData("initial: {x: 0}, equations: dx/dt = -x + xi", "method: euler, dt: 0.01, duration: 100")]
    [InlineData("initial: {x: 1}, equations: dx/dt = -x + sign(0.5 - x)", "dt: 0.01, duration: 100")]
    [InlineData("initial: {q: 0}, equations: dq/dt = (1 <= t < 1.2) + (10 < t < 40)", "dt: 0.1, duration: 50")]
    [InlineData("events: {e: {when: 'mod(t, 2) == 0'}, f: {when: t == 0.3}}", "dt: 0.1, duration: 50")]
    public void WhatIsRightGetsNoWarning(string model, string settings) =>
        Assert.Empty(OneStage.Warnings(OneStage.Text(model, settings)));

    [Theory]
    [InlineData("-40", "0.125")]
    [InlineData("-40.0625", "0.125")]
    [InlineData("-41", "1")]
    public void ZeroOverZeroPointsToItsPlace(string start, string time)
    {
        string model = $"initial: {{V: {start}, m: 0}},\nequations: dV/dt = 1; dm/dt = (V + 40)/(1 - exp(-V - 40))";
        using var study = new Study(OneStage.Text(model, "dt: 0.125, duration: 2"));
        Assert.Contains(
            $"m is not a number at t = {time}. (V + 40)/(1 - exp(-V - 40)) at study.yaml:3:35 is 0/0 there. "
                + "Write its limit: x/(1 - exp(-x)) is 1/exprel(-x)",
            study.Run().Messages
        );
    }

    [Theory]
    [InlineData("w")]
    [InlineData("weight")]
    public void AColumnThatLeavesAMatrixEmptyIsTold(string column)
    {
        const string Model = """
            parameters: {"W[i,j]": 0, "L[i,j]": 0}, indices: {i: 2, j: 2}, initial: {"x[i]": 0},
            equations: "dx[i]/dt = sum(j, W[i,j]*L[i,j])"
            """;
        using var study = new Study(
            OneStage.Text(Model, "from: edges, dt: 0.1, duration: 1") + "  edges: {kind: load, file: edges.csv}"
        );
        File.WriteAllText(study.PathOf("edges.csv"), $"i,j,{column},L\n1,2,3,10\n2,1,3,10\n");
        Assert.StartsWith(
            $"the column '{column}' of 'edges' sets nothing, and W keeps its default",
            Assert.Single(study.Run().Warnings())
        );
    }

    [Fact]
    public void SpikesThatATraceHidesAreCounted()
    {
        const string Pipeline = """
            stages:
              s: {kind: simulate, model: izhikevich, dt: 0.1, duration: 2000, record: {variables: [v]} }
              high: {kind: spikes, from: s, variable: v, threshold: 20}
              low: {kind: spikes, from: s, variable: v, threshold: -30}
            """;
        Assert.Equal(
            "29 of about 46 spikes are reset before a sample reaches the threshold, and are missed. "
                + "Read the event's table, 's.spike'. [measure]",
            Assert.Single(OneStage.Warnings(Pipeline))
        );
    }

    [Fact]
    public void ACorrelationBeyondOneIsTold()
    {
        const string Pipeline = """
            stages:
              s: {kind: simulate, model: {initial: {x: 0}, equations: dx/dt = xi}, dt: 0.1, duration: 100}
              c: {kind: cross-correlation, from: s, variable: x, max_lag: 95}
            """;
        Assert.StartsWith("276 of 1901 correlations lie beyond 1 or -1", Assert.Single(OneStage.Warnings(Pipeline)));
    }

    [Theory]
    [InlineData(Circle, "dt: 2, duration: 100", "step", "the step is too coarse")]
    [InlineData(Equality, "dt: 0.1, duration: 1", "event", "this equality may never hold")]
    public void AWarningStaysWithItsResultUntilItIsAccepted(string model, string settings, string topic, string text)
    {
        using var study = new Study(OneStage.Text(model, settings));

        // Computed, answered from the receipt, and looked up in the cache.
        foreach (string[] flags in new string[][] { [], [], ["s"] })
        {
            Ending ending = study.Run(["--strict", .. flags]);
            Assert.Equal(1, ending.Code);
            Assert.Contains(text, ending.Messages);
            Assert.Contains(text, Assert.Single(ending.Warnings()));
            Assert.Contains(text, File.ReadAllText(study.ResultOf("index.html")));
        }

        study.Run().Succeeded();
        Assert.Equal(1, study.Edit("final: true", "final: true, accept: {cost: no matter}").Run("--strict").Code);

        Ending accepted = study.Edit("cost: no matter", $"{topic}: it is the point").Run("--strict").Succeeded();
        Assert.Equal(0, accepted["s"].Computed);
        Assert.Contains(
            $"a warning on '{topic}' is accepted: it is the point",
            File.ReadAllText(study.ResultOf("index.html"))
        );
    }
}
