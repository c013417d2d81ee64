using Workflow.Analysis.Spikes;
using Workflow.Numerics;

namespace Workflow.Tests.Events;

public class TriggerTests
{
    public static TheoryData<string> Resets => ["located", "grid"];

    [Fact]
    public void EveryAdditionToARepeatedTargetArrives()
    {
        const string Model = """
            parameters: {"post[i,k]": [[1,1,2,2],[1,1,1,3],[2,3,3,3]]}, indices: {i: 3, k: 4},
            initial: {"v[i]": 0, "g[i]": 0}, equations: "dv[i]/dt = 1",
            events: {e: {when: "v[i] > 0.5", do: "g[post[i,k]] += 1"}}
            """;
        Assert.Equal([5, 3, 4], OneStage.Final(Model, "dt: 0.1, duration: 1", "g"));
    }

    [Theory]
    [MemberData(nameof(Resets))]
    public void ATimerCatchesUpWithinAStep(string resets)
    {
        const string Model = """
            initial: {next: 0.05}, events: {e: {when: t >= next, do: "next += -log(1 - rand())/2"}}
            """;
        Near.Equal(20_000, OneStage.Firings(Model, $"resets: {resets}, dt: 0.1, duration: 1e4").Length, 600);
    }

    [Theory]
    [InlineData(50, 400)]
    [InlineData(500, 1000)]
    [InlineData(1000, 0)]
    public void AConditionWithADrawIsANewTrialAtEachStep(double rate, double tolerance)
    {
        string model = $"events: {{e: {{when: rand() < {rate}*dt}}, other: {{every: 0.0007, record: {{x: t}}}}}}";
        Near.Equal(rate * 100, OneStage.Firings(model, "dt: 0.001, duration: 100").Length, tolerance);
    }

    [Theory]
    [InlineData("v = 0", "", new[] { 0, 1.0 })]
    [InlineData("v -= 1", "", new[] { 0, 0, 0.5, 1.5 })]
    [InlineData("v += 1", "", new double[0])]
    [InlineData("v = 0", ", trigger: edge", new double[0])]
    [InlineData("v += 1", ", trigger: level", new[] { 0, 0.5, 1, 1.5 })]
    public void WhatHoldsAtTheStartFiresIfItsActionPushesItBack(string action, string more, double[] times)
    {
        string model =
            $"initial: {{v: 2.5}}, equations: dv/dt = 1, events: {{e: {{when: v >= 1, do: {action}{more}}}}}";
        Assert.Equal(times, OneStage.Firings(model, "method: euler, resets: grid, dt: 0.5, duration: 1.5"));
    }

    [Fact]
    public void AResetOntoItsThresholdClampsOnTheGrid()
    {
        const string Model = "initial: {v: 0}, equations: dv/dt = 1, events: {e: {when: v >= 1, do: v = 1}}";
        Assert.Equal([1], OneStage.Final(Model, "resets: grid, dt: 0.25, duration: 3", "v"));
    }

    [Theory]
    [InlineData("mod(t, 10.003) < 1", ", do: n += 1")]
    [InlineData("mod(t, 10.003) < 1", "")]
    [InlineData("mod(x, 10.003) < 1", "")]
    [InlineData("floor(x/10.003) > n", ", do: n += 1")]
    public void AConditionThatJumpsFiresAtItsJump(string when, string action)
    {
        string model = $$"""
            initial: {x: 0, n: 0}, equations: dx/dt = 1,
            events: {e: {when: "{{when}}"{{action}} }, never: {at: 99, do: n = 0} }
            """;
        Near.Equal([10.003, 20.006, 30.009], OneStage.Firings(model, "dt: 0.01, duration: 35"), 1e-9);
    }

    [Theory]
    [MemberData(nameof(Resets))]
    public void UnitsThatFireTogetherStayAlike(string resets)
    {
        const string Model = """
            indices: {i: 2, j: 2}, initial: {"v[i]": 0.55}, equations: "dv[i]/dt = 1",
            events: {e: {when: "v[i] >= 1", do: "v[i] = 0; v[j] += 0.2*(j != i)"}}
            """;
        double expected = resets == "grid" ? 0.2 : 0.25;
        Near.Equal([expected, expected], OneStage.Final(Model, $"resets: {resets}, dt: 0.1, duration: 0.5", "v"), 1e-9);
    }

    [Theory]
    [InlineData("every: 0.3", new[] { 0.3, 0.6, 0.9 })]
    [InlineData("every: 0.4, start: 0", new[] { 0, 0.4, 0.8 })]
    [InlineData("at: [0.7, 0.25, 3*0.1, 5]", new[] { 0.3, 0.3, 0.7 })]
    public void TheClockFiresOnTheGridPointThatWasMeant(string trigger, double[] times) =>
        Assert.Equal(times, OneStage.Firings($"events: {{e: {{{trigger}}}}}", "resets: grid, dt: 0.1, duration: 1"));

    [Fact]
    public void AnyNumberOfDelayedFiringsMayBeUnderWay()
    {
        const string Model = """
            indices: {j: 2}, events: {source: {every: 0.01}, e: {after: source, delay: 0.5*j + 0.003}}
            """;
        IEnumerable<double> expected = Enumerable
            .Range(51, 99)
            .Concat(Enumerable.Range(101, 49))
            .Order()
            .Select(n => n * 0.01 + 0.003);
        Near.Equal(expected, [.. OneStage.Firings(Model, "dt: 0.1, duration: 1.5").Order()], 1e-12);
    }

    [Theory]
    [InlineData("located", 0.6931471805599453, 0.253)]
    [InlineData("grid", 0.7, 0.25)]
    public void ARefractoryPeriodAddsItsLengthAndDropsKicks(string resets, double rise, double period)
    {
        string model = $$"""
            initial: {v: 0}, equations: dv/dt = 2 - v,
            events: {e: {when: v >= 1, do: v = 0, refractory: {{Numbers.Format(period)}} },
              kick: {after: e, delay: 0.1, do: v += 0.5} }
            """;
        double[] times = OneStage.Firings(model, $"resets: {resets}, dt: 0.01, duration: 5");
        Near.Equal(Enumerable.Range(0, 5).Select(n => rise + n * (rise + period)), times, 1e-8);
    }

    [Fact]
    public void ARefractoryPeriodOfZeroDropsNoKick()
    {
        const string Model = """
            parameters: {T: 0}, initial: {v: 1},
            events: {e: {when: v >= 1, do: v = 0, refractory: T}, kick: {at: 0, do: v += 0.5}}
            """;
        Assert.Equal([0.5], OneStage.Final(Model, "dt: 0.1, duration: 1", "v"));
    }

    [Fact]
    public void HoldNamesOtherVariables()
    {
        const string Model = """
            initial: {v: 0, w: 0}, equations: dv/dt = 1; dw/dt = 1,
            events: {e: {when: v >= 1, do: v = 0, refractory: 0.25, hold: [w]}}
            """;
        using Study study = OneStage.Run(Model, "dt: 0.1, duration: 2.5");
        Near.Equal([1, 2], study.Column("s.e", "t"), 1e-9);
        Near.Equal([2], study.Column("s.final", "w"), 1e-9);
    }

    [Theory]
    [InlineData("located", "0.01")]
    [InlineData("located", "5")]
    [InlineData("grid", "5")]
    public void BirthAndDeathArePoissonAtAnyStep(string resets, string dt)
    {
        const string Model = """
            indices: {i: 2000}, initial: {"n[i]": 0},
            events: {birth: {rate: 20, for: i, do: "n[i] += 1", table: false},
              death: {rate: "2*n[i]", do: "n[i] -= 1", table: false}}
            """;
        double[] n = OneStage.Final(Model, $"resets: {resets}, dt: {dt}, duration: 5", "n");

        // Three standard errors.
        Near.Equal(10, n.Average(), 0.22);
        Near.Equal(10, n.Variance(), 1);
    }

    [Theory]
    [MemberData(nameof(Resets))]
    public void ARateMayFollowTheTime(string resets)
    {
        double[] times = OneStage.Firings(
            "events: {e: {rate: 10*(1 + sin(t))}}",
            $"resets: {resets}, dt: 0.02, duration: 400*pi"
        );
        Near.Equal(4000 * Math.PI, times.Length, 340);
        Near.Equal(0.5, times.Average(Math.Sin), 0.015);
    }

    [Theory]
    [InlineData("rate: 10")]
    [InlineData("rate: 10 + 1e-9*t")]
    public void ARefractoryPoissonProcessWaitsLonger(string rate)
    {
        double[] times = OneStage.Firings($"events: {{e: {{{rate}, refractory: 0.15}}}}", "dt: 0.1, duration: 2000");
        double[] intervals = [.. Intervals.Between(times)];
        Near.Equal(0.25, intervals.Average(), 0.004);
        Near.Equal(0.15, intervals.Min(), 2e-4);
    }

    [Theory]
    [InlineData("poisson(3)", 3, 3)]
    [InlineData("poisson(1e4)", 1e4, 1e4)]
    [InlineData("binomial(20, 0.9)", 18, 1.8)]
    [InlineData("binomial(1000, 0.3)", 300, 210)]
    public void CountsAreDrawnInEquationsAndActions(string draw, double mean, double variance)
    {
        string model = $$"""
            indices: {i: 10000}, initial: {"x[i]": 0, "y[i]": 0}, equations: "x[i](t+1) = {{draw}}",
            events: {e: {every: dt, for: i, do: "y[i] = {{draw}}", table: false} }
            """;
        using Study study = OneStage.Run(model, "duration: 2");
        foreach (double[] counts in new[] { study.Column("s.final", "x"), study.Column("s.final", "y") })
        {
            Near.Equal(mean, counts.Average(), 4 * Math.Sqrt(variance) / 100);
            Near.Equal(variance, counts.Variance(), 0.07 * variance);
        }
    }

    [Fact]
    public void AModelKeepsItsOwnFunctionsOfTheNewNames()
    {
        const string Model = "initial: {x: 0}, equations: 'erf(a) = 2*a; poisson(a) = a; x(t+1) = erf(poisson(3))'";
        Assert.Equal([6], OneStage.Final(Model, "duration: 1", "x"));
    }

    [Theory]
    [InlineData("e: {do: x = 0}", "'e' does not say when it fires")]
    [InlineData("e: {when: x > 1, every: 2}", "'e' has both 'when' and 'every'")]
    [InlineData("e: {every: 2, delay: 1}", "'delay' belongs to 'after', which 'e' does not have")]
    [InlineData("e: {every: x}", "'every' must not change with time or the state")]
    [InlineData("e: {every: 0}", "'every' cannot be 0")]
    [InlineData("e: {at: -1}", "a time cannot be negative")]
    [InlineData("e: {after: f}", "unknown event 'f'")]
    [InlineData("e: {after: e, delay: 1, do: x = 0}", "'e' follows only itself, so it never fires")]
    [InlineData("e: {every: 1, for: k}", "the model has no index 'k'")]
    [InlineData("e: {every: 1, refractory: 1, hold: y}", "the model has no variable 'y'")]
    [InlineData("e: {every: 1, for: i, refractory: 1, hold: x}", "'x' lacks an index of the event e")]
    public void AnEventThatMakesNoSenseIsRefused(string events, string message)
    {
        string model = $"indices: {{i: 2}}, initial: {{x: 0}}, equations: dx/dt = 1, events: {{{events}}}";
        using var study = new Study(OneStage.Text(model, "dt: 0.1, duration: 1"));
        Ending ending = study.Validate();
        Assert.Equal(2, ending.Code);
        Assert.Contains(message, ending.Messages);
    }
}
