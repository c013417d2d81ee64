using Workflow.Dynamics.Models;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Tests.Stages;

public class NonSmoothExponentTests
{
    private const string Forced = "dv/dt = 2 - v + 0.5*sin(2*pi*t/0.7)";

    [Theory]
    [InlineData("(c >= 2)*(1.5 - v - w)/10")]
    [InlineData("if(c < 2, 0, (1.5 - v - w)/10)")]
    [InlineData("heaviside(t - last - 2)*(1.5 - v - w)/10")]
    [InlineData("min(floor(c/2), 1)*(1.5 - v - w)/10")]
    public void ALimitCycleWithAGateHasTheExponentZero(string rate)
    {
        string model = $$"""
            initial: {v: 0, w: 0, c: 100, last: -100}, equations: "dv/dt = {{rate}}; dw/dt = -w/50; dc/dt = 1",
            events: {e: {when: v >= 1, do: v = 0; w += 0.1; c = 0; last = t} }
            """;
        Near.Equal([0], Exponents(model, "dt: 0.02, duration: 1e4"), 0.001);
    }

    /// <summary>The saltation at y = 0 undoes half of the damping, since the force jumps from x - 1 to x + 1.</summary>
    [Theory]
    [InlineData("sign(y)")]
    [InlineData("(y > 0) - (y < 0)")]
    public void ARelayOscillatorHasItsExactSpectrum(string force)
    {
        string model = $"initial: {{x: 1.5, y: 0}}, equations: dx/dt = y; dy/dt = -x - 0.5*y + {force}";
        Near.Equal([0, -0.25], Exponents(model, "dt: 0.01, transient: 50, duration: 2000", 2), 0.002);
    }

    [Theory]
    [InlineData("if(x < 1.8, -1.5*x, if(x <= 4, 0.2*x - 3.06, 4.14 - 1.6*x))", false)]
    [InlineData("if(x > a, a + y*(x - a), x)", false)]
    [InlineData("(x > 0)*x", false)]
    [InlineData("if(x < 1.8, -1.5*x, 0.2*x - 3)", true)]
    [InlineData("if(x > 0, max(y - 100, 0), 0)", true)]
    [InlineData("(x > 0)*x + y*(x > 0)", true)]
    [InlineData("x > 0", true)]
    public void OnlyASwitchThatJumpsIsLocated(string rate, bool jumps)
    {
        var rig = new Dynamics.Rig($"dx/dt = {rate}; dy/dt = -y", "x = 0; y = 1") { Parameters = "a = 2" };
        DynamicalSystem system = rig.Read(new Mistakes()).System;
        Assert.Equal(jumps, Workflow.Dynamics.Lyapunov.Spectrum.WithTangents(system, 1).Events.Count > 0);
    }

    [Fact]
    public void ARefractoryPeriodKeepsThePhaseNeutral()
    {
        const string Model = """
            initial: {v: 0, w: 0}, equations: dv/dt = 2 - v - w; dw/dt = -w/5,
            events: {e: {when: v >= 1, do: v = 0; w += 0.1, refractory: 0.5}}
            """;
        double[] exponents = Exponents(Model, "dt: 0.01, transient: 50, duration: 3000", 2);
        Near.Equal(0, exponents[0], 0.001);
        Assert.InRange(exponents[1], -0.3, -0.1);
    }

    [Theory]
    [InlineData("n += 1", "")]
    [InlineData("n += v + t", "")]
    [InlineData("", "; dn/dt = 1")]
    public void ACounterChangesNoExponent(string count, string timer)
    {
        const string Settings = "dt: 0.002, transient: 100, duration: 500";
        double[] plain = Exponents(
            $"initial: {{v: 0}}, equations: {Forced}, events: {{e: {{when: v > 1, do: v = 0}}}}",
            Settings
        );
        string model =
            $"initial: {{v: 0, n: 0}}, equations: {Forced}{timer}, events: {{e: {{when: v > 1, do: v = 0; {count}}}}}";
        Near.Equal([-0.258], plain, 0.003);
        Assert.Equal(plain, Exponents(model, Settings));
    }

    [Theory]
    [InlineData("when: t >= c + 1, do: v += 1; c += 1", "")]
    [InlineData("when: c >= 0.7, do: v += 1; c = 0", "; dc/dt = 1")]
    public void ATimerHidesNoExponent(string timer, string rate)
    {
        string model = $"initial: {{v: 0, c: 0}}, equations: dv/dt = -v/2{rate}, events: {{e: {{{timer}}}}}";
        Near.Equal([-0.5], Exponents(model, "dt: 0.01, duration: 50"), 1e-6);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(30)]
    [InlineData(999)]
    public void AParameterThatAnEventSwitchesHidesNoExponent(int time)
    {
        string model =
            $"parameters: {{I: 0}}, initial: {{v: 0}}, equations: dv/dt = I - v/2, events: {{e: {{at: "
            + $"{time}, do: I = 1}}}}";
        Near.Equal([-0.5], Exponents(model, "dt: 0.01, transient: 5, duration: 50"), 1e-6);
    }

    [Fact]
    public void AMapThatOnlyEventsIterateKeepsItsExponent()
    {
        const string Model = """
            initial: {v: 0, r: 0.3}, equations: dv/dt = r - v, events: {e: {every: 1, do: r = 4*r*(1 - r)}}
            """;
        Near.Equal([Math.Log(2)], Exponents(Model, "dt: 0.1, duration: 5000"), 0.01);
    }

    [Theory]
    [InlineData("sqrt(max(x - 1, 0))")]
    [InlineData("max(x - 1, 0)^0.3")]
    [InlineData("max(x - 1, 0)^x")]
    public void ARectifiedRootIsFlatWhereItIsOff(string term) =>
        Near.Equal(
            [-1],
            Exponents($"initial: {{x: 0.5}}, equations: 'dx/dt = -x + {term}'", "dt: 0.01, duration: 5"),
            1e-6
        );

    [Fact]
    public void StrongContractionIsResolved()
    {
        const string Model = "initial: {x: 1, y: 0.3}, equations: dx/dt = -x + 0.7*y; dy/dt = 0.001*x - 95*y";
        double[] exponents = Exponents(Model, "method: euler, dt: 0.01, transient: 5, duration: 20", 2);
        Near.Equal([Math.Log(0.99) / 0.01, Math.Log(0.05) / 0.01], exponents, 0.001);
    }

    [Fact]
    public void SlidingAlongASwitchIsTold()
    {
        string pipeline = OneStage.Text(
            "initial: {x: 1}, equations: dx/dt = -sign(x) + 0.5*sin(t)",
            "dt: 0.01, duration: 20",
            "lyapunov"
        );
        Assert.StartsWith("the orbit slides along a switch", Assert.Single(OneStage.Warnings(pipeline)));
    }

    [Fact]
    public void NoiseOnAHeldVariableIsAdditiveButHasNoExponent()
    {
        const string Model = """
            initial: {v: 0}, equations: dv/dt = 1.2 - v + 0.2*xi,
            events: {e: {when: v > 1, do: v = 0, refractory: 0.3, table: false}}
            """;
        const string Settings = "method: rk4, resets: grid, dt: 0.01, duration: 20";
        Assert.Empty(OneStage.Warnings(OneStage.Text(Model, Settings)));
        string warning = Assert.Single(OneStage.Warnings(OneStage.Text(Model, Settings, "lyapunov")));
        Assert.StartsWith("a refractory period or a switch turns white noise on and off", warning);
    }

    [Fact]
    public void DelayedFeedbackIsRefusedByName()
    {
        const string Model = """
            initial: {v: 0}, equations: dv/dt = 1,
            events: {e: {when: v > 1, do: v = 0}, echo: {after: e, delay: 3, do: v += 0.1}}
            """;
        using var study = new Study(OneStage.Text(Model, "dt: 0.1, duration: 9", "lyapunov"));
        Assert.Contains(
            "there are no exponents for a model with 'after' and 'delay', as in 'echo'",
            study.Validate().Messages
        );
    }

    private static double[] Exponents(string model, string settings, int count = 1)
    {
        using Study study = OneStage.Run(model, $"exponents: {count}, {settings}", "lyapunov");
        return [.. Enumerable.Range(1, count).Select(k => study.Column("s", $"lambda{k}")[0])];
    }
}
