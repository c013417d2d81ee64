using Workflow.Analysis.Spikes;
using Workflow.Numerics;

namespace Workflow.Tests.Analysis;

public class SpikesTests
{
    [Theory]
    [InlineData(new[] { 0.0, 4, 0, 1, 1, 0, 2 }, 0, new[] { 0.25, 3, 5.5 })]
    [InlineData(new[] { 5.0, 4, 0, 2 }, 0, new[] { 2.5 })]
    [InlineData(new[] { 1.0, 2, 3 }, 0, new double[0])]
    [InlineData(new[] { 0, double.NaN, 2, 0, 2 }, 0, new[] { 3.5 })]
    [InlineData(new[] { 0.0, 2, 0, 2, 0, 2, 0, 2 }, 4, new[] { 0.5, 4.5 })]
    public void ASpikeIsARiseToTheThreshold(double[] trace, double deadTime, double[] expected)
    {
        var detector = new SpikeDetector(1, deadTime);
        Assert.Equal(expected, trace.Select((value, time) => detector.Next(time, value)).OfType<double>());
    }

    /// <summary>The plain floor of time / width puts many of these into the bin before.</summary>
    [Theory]
    [InlineData(1, 10, 1)]
    [InlineData(0.05, 50, 3)]
    [InlineData(0.7, 7, 1)]
    public void ASpikeOnAnEdgeBelongsToTheBinThatStartsThere(double period, int bins, int decimals)
    {
        for (int edge = -20; edge < 100_000; edge++)
        {
            double time = Numbers.Parse($"{edge}e-{decimals}");
            Assert.Equal((edge + 10 * bins) % bins, CycleHistogram.BinOf(time, period, bins));
            Assert.Equal((edge - 1 + 10 * bins) % bins, CycleHistogram.BinOf(time - 1e-9, period, bins));
        }
    }

    [Fact]
    public void AShiftedSineIsAPerfectResponse()
    {
        Response response = Response.Of(
            [.. Enumerable.Range(0, 50).Select(bin => 100 + 100 * Math.Sin(Math.Tau * (bin + 15.5) / 50))],
            10
        );
        Near.Equal([1, 0.3], [response.Correlation, response.Lag], 1e-14);
    }

    [Fact]
    public void FiringInOneHalfOfTheCycleCarriesOneBit() =>
        Near.Equal(
            1,
            Response.Of([.. Enumerable.Range(0, 40).Select(bin => bin < 20 ? 30.0 : 0)], 10).Information,
            1e-14
        );

    [Fact]
    public void CoherenceIsTheMeanOverPairs()
    {
        Near.Equal(
            1,
            Coherence.Of(
                [
                    [1, 12],
                    [2, 3, 13],
                    [9, 19],
                ],
                0,
                10
            ),
            1e-15
        );
        Near.Equal(
            1 / Math.Sqrt(2 * 3) / 3,
            Coherence.Of(
                [
                    [1, 12],
                    [15, 25, 35],
                    [],
                ],
                0,
                10
            ),
            1e-15
        );
        Assert.Equal(
            double.NaN,
            Coherence.Of(
                [
                    [],
                    [],
                ],
                0,
                10
            )
        );
    }

    [Fact]
    public void AFlatHistogramHasNoCorrelationAndNoInformation() =>
        Assert.Equal(new Response(double.NaN, double.NaN, 0), Response.Of([7, 7, 7, 7], 10));
}
