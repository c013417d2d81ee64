using Workflow.Dynamics.Lyapunov;
using Workflow.Dynamics.Terms;

namespace Workflow.Tests.Dynamics;

/// <summary>The spectra of the chaotic systems are those that J. C. Sprott lists.</summary>
public class SpectrumTests
{
    [Fact]
    public void LogisticMap() =>
        Matches([Math.Log(2)], new Rig("x(t+1) = 4*x*(1 - x)", "x = 0.3") { Transient = 100 }.Spectrum(1e5, 1), 1e-3);

    [Fact]
    public void HenonMap() =>
        Matches(
            [0.41922, -1.62319],
            new Rig("x(t+1) = 1 - 1.4*x^2 + y; y(t+1) = 0.3*x", "x = 0; y = 0") { Transient = 100 }.Spectrum(1e6, 2),
            1.5e-3
        );

    [Fact]
    public void LorenzFlow()
    {
        var lorenz = new Rig("dx/dt = 10*(y - x); dy/dt = x*(28 - z) - y; dz/dt = x*y - 8/3*z", "x = 1; y = 1; z = 1")
        {
            Dt = 0.005,
            Transient = 50,
        };
        Exponent[] found = lorenz.Spectrum(2e4, 3);
        Matches([0.9056, 0, -14.5723], found, 0.006);
        Near.Equal(-41.0 / 3, found.Sum(exponent => exponent.Value), 1e-4);
        Assert.InRange(found[0].Error, 2e-4, 3e-3);
    }

    [Fact]
    public void RosslerFlow() =>
        Matches(
            [0.0714, 0, -5.3943],
            new Rig("dx/dt = -y - z; dy/dt = x + 0.2*y; dz/dt = 0.2 + z*(x - 5.7)", "x = 1; y = 1; z = 1")
            {
                Dt = 0.02,
                Transient = 200,
            }.Spectrum(1e5, 3),
            0.003
        );

    /// <summary>
    /// The slope is e^2 or 1 by a fair coin, so the mean of n steps has the standard error 1/sqrt(n).
    /// </summary>
    [Fact]
    public void TheStandardErrorIsThatOfTheMean()
    {
        var coin = new Rig("x(t+1) = if(rand() < 0.5, exp(2), 1)*x", "x = 0");
        double[] errors =
        [
            .. Enumerable.Range(0, 20).Select(p => (coin with { Points = [p] }).Spectrum(1e4, 1)[0].Error),
        ];
        Near.Equal(0.01, errors.Average(), 0.0015);
    }

    [Fact]
    public void ASuperstableOrbitHasMinusInfinityAndNoError() =>
        Assert.Equal(
            new Exponent(double.NegativeInfinity, double.NaN),
            new Rig("x(t+1) = 2*x*(1 - x)", "x = 0.5").Spectrum(100, 1)[0]
        );

    [Fact]
    public void ASaturatedSigmoidKeepsAFiniteExponent() =>
        Matches(
            [Math.Log(0.5)],
            new Rig("y(t+1) = 0.5*y - 50 + 1/(1 + exp(-y/0.01))", "y = -100").Spectrum(100, 1),
            1e-12
        );

    /// <summary>Without the jump of the tangent vector, the exponent would be -1.</summary>
    [Fact]
    public void ALeakyIntegrateAndFireNeuronHasExponentZero() =>
        Matches(
            [0],
            new Rig("dv/dt = 2 - v", "v = 0") { Dt = 0.01, Events = [("v >= 1", "v = 0", null)] }.Spectrum(1000, 1),
            1e-3
        );

    /// <summary>
    /// Held at 0 for its dead time, the neuron passes its phase on through the time at which that ends.
    /// </summary>
    [Fact]
    public void ANeuronThatWaitsForItsDeadTimeHasExponentZero() =>
        Matches(
            [0],
            new Rig("dv/dt = 2 - v", "v = 0") { Dt = 0.01, Events = [("v >= 1", "v = 0", "1.005")] }.Spectrum(2000, 1),
            4e-3
        );

    [Theory]
    [InlineData(-11, 0, -0.0141, 3e-4)]
    [InlineData(5, 0, -0.2676, 3e-4)]
    [InlineData(-16, 0.0985, 0, 4e-3)]
    public void IzhikevichNeuron(double d, double first, double second, double tolerance)
    {
        var neuron = new Rig("dv/dt = 0.04*v^2 + 5*v + 140 - u - 99; du/dt = 0.2*(2*v - u)", "v = -56; u = -112")
        {
            Events = [("v >= 30", "v = -56; u += p", null)],
            Points = [d],
            Dt = 0.02,
            Transient = 1000,
        };
        Matches([first, second], neuron.Spectrum(4e4, 2), tolerance);
    }

    /// <summary>
    /// Two leaky neurons that inhibit each other by pulses of size 0.2 alternate. From one spike to the next, the
    /// voltage of the other maps as v -> 2 - 0.2 - 2/(2 - v), which gives the period and the multiplier in closed form.
    /// </summary>
    [Fact]
    public void PulseCoupledNeuronsHaveTheExponentOfTheirReturnMap()
    {
        var pair = new Rig("dv[i]/dt = 2 - v[i]", "v[i] = 0.4*(i - 1)")
        {
            Indices = [("i", 2, Edge.Wrap)],
            Events = [("v[i] >= 1", "v[i] = 0; v[i+1] -= 0.2", null)],
            Dt = 0.01,
            Transient = 300,
        };
        double distance = (0.2 + Math.Sqrt(0.04 + 8)) / 2;
        Matches([0, Math.Log(2 / (distance * distance)) / Math.Log(distance)], pair.Spectrum(3000, 2), 1e-3);
    }

    [Fact]
    public void ADiffusiveRingHasTheRatesOfItsModes()
    {
        var ring = new Rig("dx[i]/dt = x[i-1] - 2*x[i] + x[i+1]", "x[i] = 0")
        {
            Indices = [("i", 6, Edge.Wrap)],
            Dt = 0.01,
            Transient = 30,
        };
        Matches([0, -1, -1, -3, -3, -4], ring.Spectrum(50, 6), 1e-6);
    }

    private static void Matches(double[] expected, Exponent[] found, double tolerance) =>
        Near.Equal(expected, found.Select(exponent => exponent.Value), tolerance);
}
