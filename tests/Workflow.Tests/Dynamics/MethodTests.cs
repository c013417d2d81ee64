using Workflow.Dynamics.Integration;

namespace Workflow.Tests.Dynamics;

public class MethodTests
{
    private static readonly double[] Trials = [.. Enumerable.Range(0, 4000).Select(n => (double)n)];

    /// <summary>The equation is nonlinear and driven, so that a wrong stage time shows too.</summary>
    [Theory]
    [InlineData("euler", 1)]
    [InlineData("heun", 2)]
    [InlineData("rk4", 4)]
    public void ErrorFallsWithTheOrderOfTheMethod(string method, int order)
    {
        double Error(double dt) =>
            (With(method, new Rig("dx/dt = x^2*cos(t)", "x = 0.5")) with { Dt = dt }).Run(2)[0].Final[0]
            - 1 / (2 - Math.Sin(2));
        Near.Equal(order, Math.Log2(Error(0.01) / Error(0.005)), 0.1);
    }

    [Theory]
    [InlineData("euler", 0.02)]
    [InlineData("euler", 0.005)]
    [InlineData("heun", 0.02)]
    [InlineData("heun", 0.005)]
    [InlineData("rk4", 0.02)]
    [InlineData("rk4", 0.005)]
    public void OrnsteinUhlenbeckVarianceDoesNotDependOnTheStep(string method, double dt)
    {
        Rig rig = With(method, new Rig("dx/dt = -x + 3*xi", "x = 0")) with
        {
            Dt = dt,
            Points = Trials[..1000],
            Transient = 5,
            Every = (long)(2 / dt),
        };
        double[] samples = [.. rig.Run(40).SelectMany(trace => trace.Samples).Select(sample => sample.Values[0])];
        Near.Equal(4.5, samples.Variance(), 0.2);
    }

    /// <summary>For dx = x dW, log x drifts at -1/2 in Ito's calculus and not at all in Stratonovich's.</summary>
    [Theory]
    [InlineData("euler", -1)]
    [InlineData("heun", 0)]
    public void EulerIsItoAndHeunIsStratonovich(string method, double meanLog)
    {
        Rig rig = With(method, new Rig("dx/dt = x*xi", "x = 1")) with { Dt = 0.002, Points = Trials };
        Near.Equal(meanLog, rig.Run(2, "log(x)").Average(trace => trace.Final[0]), 0.09);
    }

    [Fact]
    public void NoisesAreIndependentByNameAndSharedWithinOne()
    {
        double[][] ends =
        [
            .. (new Rig("dx/dt = xi; dy/dt = xi_2; dz/dt = xi", "x = 0; y = 0; z = 0") { Dt = 0.25, Points = Trials })
                .Run(1)
                .Select(trace => trace.Final),
        ];
        Near.Equal(0, ends.Average(end => end[0] * end[1]), 0.06);
        Assert.All(ends, end => Assert.Equal(end[0], end[2]));
    }

    [Fact]
    public void DrawsHaveTheirDistributionsAndNoMemory()
    {
        Trace trace = new Rig("u(t+1) = rand(); z(t+1) = randn()", "u = 0; z = 0") { Transient = 1, Every = 1 }.Run(
            100_000
        )[0];
        double[] u = [.. trace.Samples.Select(s => s.Values[0])];
        double[] z = [.. trace.Samples.Select(s => s.Values[1])];
        Near.Equal([0.5, 1.0 / 12, 0, 1], [u.Average(), u.Variance(), z.Average(), z.Variance()], 0.015);
        Near.Equal(3, z.Average(value => Math.Pow(value, 4)), 0.12);
        Near.Equal(0, z.Zip(z[1..], (a, b) => a * b).Average(), 0.012);
        Near.Equal(1, z.Zip(z[1..], (a, b) => a * a * b * b).Average(), 0.05);
    }

    [Fact]
    public void TimesAreTheDecimalsThatAUserWouldType()
    {
        Trace trace = new Rig("dx/dt = 0", "x = 0")
        {
            Dt = 0.1,
            Transient = 0.1,
            Every = 2,
        }.Run(0.6, "t")[0];
        Assert.Equal([0.1, 0.3, 0.5, 0.7], trace.Samples.Select(sample => sample.Time));
        Assert.Equal([0.1, 0.3, 0.5, 0.7], trace.Samples.Select(sample => sample.Values[0]));
    }

    [Fact]
    public void AMapUpdatesAllVariablesAtOnce() =>
        Assert.Equal([55, 89], new Rig("a(t+1) = b(t); b(t+1) = a + b", "a = 0; b = 1").Run(10)[0].Final);

    [Fact]
    public void ADivergingPointNamesItsVariableAndTimeAndHarmsNoOther()
    {
        var rig = new Rig("dy/dt = -y; dx/dt = p*x^2", "x = 1; y = 1") { Dt = 0.01, Points = [-1, 1, 0.1] };
        Trace[] traces = rig.Run(2);
        Assert.Equal(
            "diverged: x is infinite at t = 1.03. Try a smaller dt, or check the parameters",
            traces[1].Outcome.Failure?.Message
        );
        Assert.Equal((rig with { Points = [0.1] }).Run(2)[0].Bits, traces[2].Bits);
        Near.Equal(1.0 / 3, traces[0].Final[1], 1e-9);
    }

    private static Rig With(string method, Rig rig) =>
        rig with
        {
            Options = new(Method.All.Single(m => m.Name == method)),
        };
}
