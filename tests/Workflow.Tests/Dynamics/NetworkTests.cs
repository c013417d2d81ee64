using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Terms;

namespace Workflow.Tests.Dynamics;

public class NetworkTests
{
    private static readonly (string, int, Edge)[] Indices =
    [
        ("k", 3, Edge.Zero),
        ("l", 3, Edge.Clamp),
        ("i", 13, Edge.Wrap),
        ("j", 13, Edge.None),
        ("n", 13, Edge.Zero),
        ("c", 13, Edge.Clamp),
    ];

    /// <summary>
    /// Each is the next value of y[k,i], from x[k,i] = 100 k + i, z[i] = i^2 and s = 7, with the same thing in C#.
    /// </summary>
    private static readonly Dictionary<string, Func<int, int, double>> Forms = new()
    {
        ["x[k,i-1] + 2*x[k,i+2]"] = (k, i) => X(k, Wrap(i - 1)) + 2 * X(k, Wrap(i + 2)),
        ["x[k-1,i] + x[k+1,i+1]"] = (k, i) => X(k - 1, i) + X(k + 1, Wrap(i + 1)),
        ["x[k,i+11] + x[k,14-i]"] = (k, i) => X(k, Wrap(i + 11)) + X(k, 14 - i),
        ["x[2,i] + x[k,5] + x[k+1,5] + z[3]*s"] = (k, i) => X(2, i) + X(k, 5) + X(k + 1, 5) + 63,
        ["zero[i] + 100*clamped[i] + z[i-1]"] = (_, i) =>
            (i > 2 ? Z(i - 2) : 0) + 100 * Z(Math.Min(i + 1, 13)) + Z(Wrap(i - 1)),
        ["sum(j, x[k,j]) + sum(l, x[l,i]) + sum(l, j, x[l,j])"] = (k, i) =>
            Sum(13, j => X(k, j)) + Sum(3, l => X(l, i)) + Sum(3, l => Sum(13, j => X(l, j))),
        ["sum(j, z[j] - z[i]) + sum(j, s)"] = (_, i) => Sum(13, j => Z(j) - Z(i)) + 13 * 7,
        ["sum(j, abs(z[j] - x[k,i]))"] = (k, i) => Sum(13, j => Math.Abs(Z(j) - X(k, i))),
        ["sum(j, W[i,j]*z[j]) - sum(j, W[j,i]*x[k,j])/2"] = (k, i) =>
            Sum(13, j => W(i, j) * Z(j)) - Sum(13, j => W(j, i) * X(k, j)) / 2,
        ["sum(j, s*W[i,j]*abs(z[j] - z[i]))"] = (_, i) => Sum(13, j => 7 * W(i, j) * Math.Abs(Z(j) - Z(i))),
        ["sum(l, (k - l)*x[l,i]) + sum(l, x[l+1,1])"] = (k, i) => Sum(3, l => (k - l) * X(l, i)) + 201 + 301 + 301,
        ["sum(j, 0*p*W[i,j]*z[j]) + sum(j, (i > j + 20)*z[j])"] = (_, _) => 0,
        ["z[partner[i]] + W[i,i]"] = (_, i) => Z(5 * i % 13 + 1) + W(i, i),
        ["sum(j, W[i,j]/sum(n, W[i,n])*s)"] = (_, _) => 7,
    };

    public static TheoryData<string> FormTexts => [.. Forms.Keys];

    [Theory]
    [MemberData(nameof(FormTexts))]
    public void IndexNotationMeansWhatItSays(string form)
    {
        const string Constants = "W[i,j] = if(abs(i - j) <= 1, i + 2*j, 0); zero[n] = z[n-2]; clamped[c] = z[c+1]";
        var rig = new Rig(
            $"y[k,i](t+1) = {form}; x[k,i](t+1) = -1; z[i](t+1) = -1; s(t+1) = -1; {Constants}",
            "y[k,i] = 0; x[k,i] = 100*k + i; z[i] = i^2; s = 7"
        )
        {
            Indices = Indices,
            Parameters = "partner[i] = mod(5*i + floor(rand()), 13) + 1",
        };
        double[] expected =
        [
            .. from k in Enumerable.Range(1, 3) from i in Enumerable.Range(1, 13) select Forms[form](k, i),
        ];
        Assert.All(Rig.EveryWayToRun(Method.Euler), options =>
            Near.Equal(expected, (rig with { Options = options }).Run(1, "y")[0].Final, 1e-12)
        );

        // The same in an action, which the interpreter computes.
        Rig acting = new(
            $"y[k,i](t+1) = 0; x[k,i](t+1) = x[k,i]; z[i](t+1) = z[i]; s(t+1) = s; {Constants}",
            rig.Initial
        )
        {
            Indices = Indices,
            Parameters = rig.Parameters,
            Events = [("t >= 1", $"y[k,i] = {form}", null)],
        };
        Near.Equal(expected, acting.Run(1, "y")[0].Final, 1e-12);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(5)]
    public void ADiffusiveRingDecaysAtItsExactModes(int mode)
    {
        var ring = new Rig("dx[i]/dt = x[i-1] - 2*x[i] + x[i+1]", "x[i] = cos(2*pi*p*i/20)")
        {
            Indices = [("i", 20, Edge.Wrap)],
            Dt = 0.002,
            Points = [mode],
        };
        double decay = Math.Exp(2 * Math.Cos(Math.Tau * mode / 20) - 2);
        Near.Equal(
            Enumerable.Range(1, 20).Select(i => decay * Math.Cos(Math.Tau * mode * i / 20)),
            ring.Run(1)[0].Final,
            1e-11
        );
    }

    [Theory]
    [InlineData(false, 0)]
    [InlineData(true, 1e-5)]
    public void AnUncoupledNetworkEqualsItsSingleNeurons(bool located, double tolerance)
    {
        var options = new KernelOptions(Method.Rk4) { LocateEvents = located };
        Trace[] alone = new Rig("dv/dt = 0.04*v^2 + 5*v + 140 - u + p; du/dt = 0.02*(0.2*v - u)", "v = -65; u = -13")
        {
            Events = [("v >= 30", "v = -65; u += 8", null)],
            Points = [.. Enumerable.Range(6, 10).Select(n => (double)n)],
            Options = options,
            Dt = 0.01,
        }.Run(200);
        Trace together = new Rig(
            "dv[i]/dt = 0.04*v[i]^2 + 5*v[i] + 140 - u[i] + (5 + i) + p*(v[i-1] - v[i]); "
                + "du[i]/dt = 0.02*(0.2*v[i] - u[i])",
            "v[i] = -65; u[i] = -13"
        )
        {
            Indices = [("i", 10, Edge.Wrap)],
            Events = [("v[i] >= 30", "v[i] = -65; u[i] += 8", null)],
            Options = options with { Lanes = Lanes.Units },
            Dt = 0.01,
        }.Run(200)[0];
        Assert.All(alone.Index(), neuron =>
            Near.Equal(
                neuron.Item.Times,
                together.Firings.Where(f => f.Element == neuron.Index).Select(f => f.Time),
                tolerance
            )
        );
    }

    [Fact]
    public void EachUnitHasItsOwnNoiseUnlessItIsNamedOnce()
    {
        var rig = new Rig("dx[i]/dt = xi; dy[i]/dt = common; common = xi_all", "x[i] = 0; y[i] = 0")
        {
            Indices = [("i", 5000, Edge.None)],
            Dt = 0.1,
            Options = new(Method.Euler) { Lanes = Lanes.Units },
        };
        Near.Equal(1, rig.Run(1, "x")[0].Final.Variance(), 0.07);
        Assert.NotEqual(0, Assert.Single(rig.Run(1, "y")[0].Final.Distinct()));
    }

    [Fact]
    public void ARandomArrayIsDrawnOnce()
    {
        Trace trace = new Rig("x[i](t+1) = h[i]; h[i] = randn()", "x[i] = 0")
        {
            Indices = [("i", 9, Edge.None)],
            Transient = 1,
            Every = 1,
        }.Run(3)[0];
        Assert.Equal(9, trace.Final.Distinct().Count());
        Assert.All(trace.Samples, sample => Assert.Equal(trace.Final, sample.Values));
    }

    [Fact]
    public void AShuffleIsAnOrderOfItsIndexForEachValueOfTheOthers()
    {
        double[][] orders =
        [
            .. new Rig("x[k,i](t+1) = order[k,i]; order[k,i] = shuffle(i)", "x[k,i] = 0")
            {
                Indices = [("k", 6000, Edge.None), ("i", 3, Edge.None)],
            }
                .Run(1)[0]
                .Final.Chunk(3),
        ];
        Assert.All(orders, order => Assert.Equal([1, 2, 3], order.Order()));
        Near.Equal(
            Enumerable.Repeat(1000.0, 6),
            orders.CountBy(order => string.Concat(order)).Select(count => (double)count.Value),
            100
        );
    }

    [Fact]
    public void ADrawnSubscriptOutOfRangeFailsItsPointOnly()
    {
        Trace[] traces = new Rig("x[i](t+1) = x[to[i]]", "x[i] = i")
        {
            Indices = [("i", 4, Edge.None)],
            Parameters = "to[i] = p + floor(rand())",
            Points = [2],
        }.Run(1);
        Assert.Equal([2, 2, 2, 2], traces[0].Final);
        traces = new Rig("x[i](t+1) = x[to[i]]", "x[i] = i")
        {
            Indices = [("i", 4, Edge.None)],
            Parameters = "to[i] = 5 + floor(rand())",
        }.Run(1);
        Assert.StartsWith("a subscript is 5, but i runs", traces[0].Outcome.Failure?.Message);
    }

    private static int Wrap(int i) => (i + 12) % 13 + 1;

    private static double X(int k, int i) => k is >= 1 and <= 3 ? 100 * k + i : 0;

    private static double Z(int i) => i * i;

    private static double W(int i, int j) => Math.Abs(i - j) <= 1 ? i + 2 * j : 0;

    private static double Sum(int count, Func<int, double> term) => Enumerable.Range(1, count).Sum(term);
}
