using System.Numerics;
using Workflow.Analysis;
using Workflow.Analysis.Series;
using Workflow.Numerics;

namespace Workflow.Tests.Analysis;

public class SeriesTests
{
    [Theory]
    [InlineData(5, 4)]
    [InlineData(256, 0)]
    [InlineData(1000, 85)]
    [InlineData(3001, 700)]
    public void LaggedProductsEqualTheirDefinition(int count, int lags)
    {
        var random = new Random(count);
        (double X, double Y)[] samples =
        [
            .. Enumerable.Range(0, count).Select(_ => (random.NextDouble(), random.NextDouble() - 0.5)),
        ];
        var products = new LaggedProducts(lags);
        Array.ForEach(samples, sample => products.Add(sample.X, sample.Y));
        Near.Equal(
            Enumerable.Range(0, lags + 1).Select(lag => samples.Zip(samples[lag..], (a, b) => a.X * b.Y).Average()),
            products.Means(),
            1e-13
        );
    }

    [Theory]
    [InlineData(3)]
    [InlineData(64)]
    [InlineData(97)]
    public void TheTransformOfAnyLengthEqualsItsDefinition(int count)
    {
        var random = new Random(count);
        Complex[] x =
        [
            .. Enumerable.Range(0, count).Select(_ => new Complex(random.NextDouble(), random.NextDouble())),
        ];
        Assert.All(Fourier.OfAnyLength([.. x]), (found, k) =>
            Near.Equal(
                0,
                (
                    found
                    - x.Select(
                            (value, n) => value * Complex.FromPolarCoordinates(1, -Math.Tau * (k * n % count) / count)
                        )
                        .Aggregate(Complex.Add)
                ).Magnitude,
                1e-12
            )
        );
    }

    [Fact]
    public void HysteresisIgnoresSmallSwingsAndTheFirstStayHasNoLength()
    {
        var states = new TwoStates(-1, 1);
        Assert.Equal(
            [(3.5, true, double.NaN), (6.75, false, 3.25)],
            new[] { 0, 2, -0.5, 0, -2, 0.9, -2, 2, 0 }
                .Select((value, time) => states.Next(time, value))
                .OfType<(double, bool, double)>()
        );
    }

    [Theory]
    [InlineData(0, new[] { 2.0, 5, 7 })]
    [InlineData(1, new[] { 7.0 })]
    public void APeakIsRisenToAndFallenFrom(double margin, double[] times)
    {
        var detector = new PeakDetector(margin);
        Assert.Equal(
            times,
            new[] { 3, 1, 2, 2, 1.5, 4, 3.5, 5, 0, 9 }
                .Select((value, time) => detector.Next(time, value)?.Time)
                .OfType<double>()
        );
    }

    [Fact]
    public void ARunningMaximumForgetsWhatLeavesItsWindow()
    {
        var maximum = new RunningMaximum(2);
        Assert.Equal(
            [5, 5, 5, 3, 3, 2, 7],
            new[] { 5.0, 1, 3, 2, double.NaN, 0, 7 }.Select((value, time) => maximum.Next(time, value))
        );
    }

    [Fact]
    public void ACycleHasItsShortestPeriodAndItsTransient()
    {
        double[] states = [9, 9, 8, 8, 1, 1, 2, 1, 1, 2, 1, 1, 2, 1, 1, 2, 1, 1];
        Assert.Equal(new Cycle(3, 4), Cycle.Find(states, 1, 0, 100, null));
        Assert.Equal(new Cycle(3, 2), Cycle.Find(states, 2, 0, 100, 2));
        Assert.Equal(new Cycle(1, 4), Cycle.Find(states, 1, 1, 100, null));
        Assert.Null(Cycle.Find(states, 1, 0, 2, null));
    }

    /// <summary>The first of Anscombe's four data sets, with its published fit.</summary>
    [Fact]
    public void ALineFitHasItsKnownCoefficientsAndErrors()
    {
        LineFit fit = LineFit.Of(
            [10, 8, 13, 9, 11, 14, 6, 4, 12, 7, 5],
            [8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68]
        );
        Near.Equal(
            [0.5001, 3.0001, 0.1179, 1.1247, 0.6665],
            [fit.Slope, fit.Intercept, fit.SlopeError, fit.InterceptError, fit.Explained],
            1e-4
        );
    }

    [Fact]
    public void AValueOnAnEdgeBelongsToTheBinThatStartsThere()
    {
        var even = new Bins(-3.2, -3.1, 100, false);
        var logarithmic = new Bins(1e-3, 1e3, 6, true);
        Assert.All(Enumerable.Range(0, 100), bin => Assert.Equal(bin, even.Of(Numbers.Parse($"-{3200 - bin}e-3"))));
        Assert.Equal([-1, 0, 1, 3, 5, 5, -1], new[] { 9e-4, 1e-3, 0.01, 1, 100, 1000, 1001 }.Select(logarithmic.Of));
    }
}
