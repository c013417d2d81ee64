using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Terms;

namespace Workflow.Tests.Dynamics;

public class EventTests
{
    private static readonly KernelOptions OnGrid = new(Method.Euler) { LocateEvents = false };
    private static readonly Rig Leaky = new("dv/dt = 2 - v", "v = 0")
    {
        Dt = 0.01,
        Events = [("v >= 1", "v = 0", null)],
    };

    private static readonly Rig Izhikevich = new(
        "dv/dt = 0.04*v^2 + 5*v + 140 - u + p; du/dt = 0.2*(2*v - u)",
        "v = -56; u = -112"
    )
    {
        Events = [("v >= 30", "v = -56; u = u - 16", null)],
        Dt = 0.01,
    };

    [Fact]
    public void SineRisesThroughZeroAtMultiplesOfTwoPi() =>
        Near.Equal(
            [Math.Tau, 2 * Math.Tau, 3 * Math.Tau],
            new Rig("dx/dt = 0", "x = 0") { Dt = 0.01, Events = [("sin(t) >= 0", null, null)] }
                .Run(20)[0]
                .Times,
            1e-7
        );

    [Fact]
    public void AConditionThatHoldsFromTheStartDoesNotFire() =>
        Near.Equal(
            [Math.Tau * 5 / 6],
            new Rig("dx/dt = -sin(t)", "x = 1") { Dt = 0.001, Events = [("x > 0.5", null, null)] }
                .Run(7)[0]
                .Times,
            1e-6
        );

    [Fact]
    public void ALocatedResetGivesTheExactPeriod() =>
        Near.Equal(Enumerable.Range(1, 14).Select(n => n * Math.Log(2)), Leaky.Run(10)[0].Times, 1e-8);

    [Fact]
    public void ALocatedResetKeepsTheOrderOfTheMethod()
    {
        double Error(double dt) => (Leaky with { Dt = dt }).Run(200)[0].Times[200] - 201 * Math.Log(2);
        Near.Equal(4, Math.Log2(Error(0.04) / Error(0.02)), 0.2);
    }

    [Fact]
    public void AResetOnTheGridRoundsThePeriodUp() =>
        Assert.Equal([0.69, 1.38, 2.07], (Leaky with { Options = OnGrid }).Run(2.5)[0].Times);

    [Fact]
    public void WatchingAnEventLeavesTheTrajectoryAlone() =>
        Assert.Equal(
            Leaky.Run(10)[0].Final,
            (Leaky with { Events = [.. Leaky.Events, ("v > 0.5", null, null), ("t >= 3.333", null, null)] })
                .Run(10)[0]
                .Final
        );

    [Theory]
    [InlineData(0.1, true)]
    [InlineData(0.1, false)]
    [InlineData(0.007, true)]
    [InlineData(0.007, false)]
    [InlineData(1.0 / 3, false)]
    public void ADeadTimeOfTenStepsIsAlwaysTenSteps(double dt, bool located)
    {
        Rig rig = new("dv/dt = 1000", "v = 0") { Dt = dt, Options = OnGrid with { LocateEvents = located } };
        foreach (
            (string, string?, string?) e in new (string, string?, string?)[]
            {
                ("v >= 1", "v = 0", "10*dt"),
                ("cos(pi*t/dt) > 0", null, "10*dt"),
            }
        )
        {
            double[] intervals = (rig with { Events = [e] }).Run(20_000 * dt)[0].Intervals;
            Assert.InRange(intervals.Length, 1998, 2000);
            Assert.All(intervals, interval => Near.Equal(10, interval / dt, 1e-6));
        }
    }

    [Fact]
    public void ACrossingInTheDeadTimeIsDropped() =>
        Near.Equal(
            [Math.Tau, 3 * Math.Tau],
            new Rig("dx/dt = 0", "x = 0; n = 0") { Dt = 0.01, Events = [("sin(t) >= 0", "n += 1", "7")] }
                .Run(20)[0]
                .Times,
            1e-9
        );

    [Fact]
    public void SeveralResetsInOneStepAreAllFound() =>
        Near.Equal(
            Enumerable.Range(1, 33).Select(n => n * 0.03),
            new Rig("dv/dt = 1", "v = 0") { Dt = 0.1, Events = [("v >= 0.03", "v = 0", null)] }
                .Run(1)[0]
                .Times,
            1e-9
        );

    [Fact]
    public void VeryFastFiringWorks()
    {
        Trace trace = (Izhikevich with { Points = [-93], Transient = 2000 }).Run(200)[0];
        Assert.Null(trace.Outcome.Failure);
        Assert.InRange(trace.Intervals.Average(), 0.1, 0.3);
    }

    [Theory]
    [InlineData("dv/dt = 1", "v = 0", "v >= 1", "v = 1 - 1e-13")]
    [InlineData("dx/dt = v; dv/dt = -10", "x = 1; v = 0", "x <= 0", "v = -0.5*v")]
    public void EventsThatFireWithoutEndStopWithAMessage(
        string equations,
        string initial,
        string when,
        string action
    ) =>
        Assert.Contains(
            "the event 'event0' fires without end at t = ",
            new Rig(equations, initial) { Dt = 0.01, Events = [(when, action, null)] }
                .Run(3)[0]
                .Outcome.Failure?.Message
        );

    [Fact]
    public void EventsThatSetEachOtherOffWithoutEndStopWithAMessage() =>
        Assert.Contains(
            "fires without end",
            new Rig("dv[i]/dt = i", "v[i] = 0")
            {
                Dt = 0.01,
                Indices = [("i", 2, Edge.Wrap)],
                Events = [("v[i] >= 1", "v[i] = 0; v[i+1] += 2", null)],
            }
                .Run(3)[0]
                .Outcome.Failure?.Message
        );

    [Fact]
    public void AStepTooCoarseForItsEventSaysSo()
    {
        Assert.Null((Izhikevich with { Points = [-99], Dt = 0.05 }).Run(100)[0].Outcome.Notice);
        Assert.StartsWith(
            "the step is too coarse to locate 'event0' well",
            (Izhikevich with { Points = [-99], Dt = 0.5 }).Run(100)[0].Outcome.Notice
        );
    }

    [Fact]
    public void AKickOverTheThresholdFiresAtOnce()
    {
        Rig rig = Leaky with { Events = [.. Leaky.Events, ("t >= 0.255", "v += 5", null)] };
        Assert.Equal([(1, 0L), (0, 0L)], rig.Run(0.5)[0].Firings.Select(firing => (firing.Event, firing.Element)));
        Near.Equal([0.255, 0.255], rig.Run(0.5)[0].Times, 1e-14);
    }

    [Fact]
    public void AnEventMayChangeAParameter() =>
        Near.Equal(
            [0.25 * 3 + 0.75 * 6],
            new Rig("dx/dt = a", "x = 0")
            {
                Parameters = "a = p",
                Points = [3],
                Dt = 0.1,
                Events = [("t >= 0.25", "a *= 2", null)],
            }
                .Run(1, "x")[0]
                .Final,
            1e-14
        );

    [Fact]
    public void SpikesAddToAVariableWithFewerIndices()
    {
        var modules = new Rig("dv[k,i]/dt = k*i", "v[k,i] = 0; count[k] = 0; all = 0")
        {
            Indices = [("k", 2, Edge.None), ("i", 3, Edge.None)],
            Events = [("v[k,i] >= 1", "v[k,i] = 0; count[k] += 1; all = all + 1", null)],
            Dt = 0.01,
        };
        Assert.Equal([6, 12, 18], modules.Run(1.05, "count", "all")[0].Final);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void TimersFireAsTheSameConditionWouldIfItWereWatched(bool located)
    {
        Trace Run(string when) =>
            new Rig("dx/dt = 0", "x = 0; next[i] = 0.1*i")
            {
                Indices = [("i", 11, Edge.None)],
                Events = [(when, "next[i] += 0.3 + 0.013*i; x += i", null)],
                Options = OnGrid with { LocateEvents = located },
                Dt = 0.1,
            }.Run(20.0)[0];
        Trace queued = Run("t >= next[i]");
        Trace watched = Run("t - next[i] >= 0");
        Assert.True(queued.Firings.Count > 500);
        Assert.Equal(watched.Final, queued.Final);
        Near.Equal(watched.Times, queued.Times, 1e-9);
    }

    /// <summary>The traces decay only on paper: each is brought up to date when a spike needs it.</summary>
    [Theory]
    [InlineData(5)]
    [InlineData(-12.5)]
    public void APairOfSpikesChangesAWeightByTheStdpCurve(double delay)
    {
        var synapses = new Rig("dv/dt = 0", "v = 0; w[i] = 10; x[i] = 0; y = 0")
        {
            Parameters = "pre[i] = 50*i^2; post = 50 + p",
            Indices = [("i", 2, Edge.None)],
            Events =
            [
                ("t >= pre[i]", "w[i] -= y*exp((post - t)/20); x[i] = 0.1", null),
                ("t >= post", "w[i] += x[i]*exp((pre[i] - t)/20); y = 0.12", null),
            ],
            Points = [delay],
            Dt = 0.1,
        };
        Near.Equal(
            [10 + (delay > 0 ? 0.1 : -0.12) * Math.Exp(-Math.Abs(delay) / 20), 10],
            synapses.Run(100, "w")[0].Final,
            1e-14
        );
    }
}
