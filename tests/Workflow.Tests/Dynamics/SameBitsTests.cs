using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Terms;

namespace Workflow.Tests.Dynamics;

/// <summary>
/// A point's result depends on that point alone. The systems are chaotic or noisy, so one wrong bit would grow.
/// </summary>
public class SameBitsTests
{
    private static readonly Dictionary<string, Rig> Systems = new()
    {
        ["driven pendulum"] = new(
            "dx/dt = y; dy/dt = -0.1*y - sin(x) + 1.2*cos(p*t) + exp(-x^2)*tanh(y) + 0.1*xi",
            "x = rand(); y = 0"
        )
        {
            Events = [("y > 0.5", null, "1")],
        },
        ["resets"] = new("dv/dt = 2 + sin(t) - v + 0.3*xi", "v = 0") { Events = [("v >= p", "v = rand()/10", "0.3")] },
        ["lattice"] = new(
            "dx[k,i]/dt = sin(3*x[k-1,i]) - x[k,i+1]^3/4 + p*cos(x[k,i-1]) - x[k,i] + m[k] + xi/9; "
                + "m[k] = sum(j, x[k,j])/50",
            "x[k,i] = randn()"
        )
        {
            Indices = [("k", 3, Edge.Wrap), ("i", 11, Edge.Clamp), ("j", 11, Edge.None)],
        },
        ["sparse pulses"] = new(
            "dv[i]/dt = 1.5 - v[i] + s + sum(j, W[i,j]*tanh(v[j] - v[i])); ds/dt = -s; "
                + "W[i,j] = (rand() < 0.2*p)*randn()",
            "v[i] = rand(); s = 0"
        )
        {
            Indices = [("i", 19, Edge.None), ("j", 19, Edge.None)],
            Events = [("v[i] >= 1", "v[i] = 0; s += 0.01", null)],
        },
    };

    public static TheoryData<string> Names => [.. Systems.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void WidthLanesAndNeighboursChangeNoBit(string name)
    {
        Rig rig = Systems[name] with { Dt = 0.05, Every = 7, Options = new(Method.Heun) };
        long[] alone = (rig with { Points = [0.7] }).Run(30)[0].Bits;
        Assert.True(alone.Distinct().Count() > 80);
        foreach (var options in Rig.EveryWayToRun(Method.Heun))
        {
            Assert.Equal(
                alone,
                (rig with { Options = options, Points = [0.5, 0.6, 1e200, 0.8, 0.9, 1, 1.1, 1.2, 1.3, 1.4, 0.7] })
                    .Run(30)[10]
                    .Bits
            );
        }
    }

    [Fact]
    public void RecordingMoreChangesNoBit()
    {
        var lorenz = new Rig(
            "dx/dt = 10*(y - x); dy/dt = q - y; dz/dt = x*y - 8/3*z; q = x*(28 - z)",
            "x = 1; y = 1; z = 1"
        )
        {
            Dt = 0.01,
        };
        Assert.Equal(
            lorenz.Run(100, "x")[0].Final[0],
            (lorenz with { Every = 3 }).Run(100, "x", "q", "x*y")[0].Final[0]
        );
    }

    [Fact]
    public void TheOrderOfEquationsChangesNoBit()
    {
        var henon = new Rig(
            "x(t+1) = 1 - 1.4*x^2 + y + rand()/1000; y(t+1) = 0.3*x + randn()/1000",
            "x = 0; y = rand()/10"
        );
        Rig turned = henon with { Equations = string.Join(";", henon.Equations.Split(';').Reverse()) };
        Assert.Equal(henon.Spectrum(500, 2), turned.Spectrum(500, 2));
    }

    /// <summary>So large that its passes are split.</summary>
    [Fact]
    public void AChainWrittenOutInFullEqualsTheSameWithAnIndex()
    {
        int[] units = [.. Enumerable.Range(1, 60)];
        var written = new Rig(
            string.Join(";", units.Select(i => $"dx{i}/dt = sin(x{i % 60 + 1}) - x{i}")),
            string.Join(";", units.Select(i => $"x{i} = {i}"))
        )
        {
            Dt = 0.1,
        };
        var indexed = new Rig("dx[i]/dt = sin(x[i+1]) - x[i]", "x[i] = i")
        {
            Indices = [("i", 60, Edge.Wrap)],
            Dt = 0.1,
        };
        Assert.Equal(indexed.Run(3)[0].Final, written.Run(3)[0].Final);
    }
}
