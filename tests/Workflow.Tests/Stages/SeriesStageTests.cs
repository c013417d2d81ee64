namespace Workflow.Tests.Stages;

public class SeriesStageTests
{
    /// <summary>A sine of amplitude 2 and period 10, and white noise of variance 1, sampled every 0.5.</summary>
    private const string Source = """
        stages:
          data:
            kind: simulate
            model: {initial: {x: 0}, equations: dx/dt = 0}
            dt: 0.5
            duration: 15000
            record: {variables: {wave: 2*sin(2*pi*t/10), later: 2*sin(2*pi*(t - 1.5)/10), noise: randn()} }
            keep: false

        """;

    [Theory]
    [InlineData("")]
    [InlineData("segment: 500")]
    [InlineData("segment: 500, window: hann")]
    public void ASpectrumHasItsPeakInPlaceAndTheVarianceAsItsIntegral(string settings)
    {
        using Study study = Study.Of(
            Source + $"  s: {{kind: spectrum, from: data, variable: 5 + wave + noise, {settings} }}"
        );
        double[] frequency = study.Column("s", "frequency");
        double[] power = study.Column("s", "power");
        Assert.Equal((0.1, 1), (frequency[Array.IndexOf(power, power.Max())], frequency[^1]));
        Near.Equal(3, power.Sum() * frequency[1], 0.06);
    }

    /// <summary>The sine has the power 2 in one bin of width 1/15000, and the noise the density 1.</summary>
    [Fact]
    public void TheSnrOfASineInNoiseIsKnown()
    {
        using Study study = Study.Of(
            Source
                + """
                  s: {kind: spectrum, from: data, variable: wave + noise}
                  snr: {kind: snr, from: s, frequency: 0.1, band: bins/15000, background: 0.09, sweep: {bins: [0, 2]} }
                """
        );
        Near.Equal([10 * Math.Log10(30_000), 10 * Math.Log10(30_000 / 5)], study.Column("snr", "snr"), 0.3);
    }

    [Fact]
    public void ACrossCorrelationPeaksAtTheDelay()
    {
        using Study study = Study.Of(
            Source + "  c: {kind: cross-correlation, from: data, variable: wave, with: 3 + later, max_lag: 4.2}"
        );
        Assert.Equal(Enumerable.Range(-8, 17).Select(n => n / 2.0), study.Column("c", "lag"));
        Near.Equal(
            study.Column("c", "lag").Select(lag => Math.Cos(Math.Tau * (lag - 1.5) / 10)),
            study.Column("c", "correlation"),
            3e-4
        );
    }

    [Fact]
    public void ASineStaysHalfAPeriodInEachState()
    {
        using Study study = Study.Of(
            Source
                + """
                  stays: {kind: residence, from: data, variable: wave + noise/9, hysteresis: 1}
                  sums: {kind: table, from: stays, group: state, aggregate: {n: count(), mean: mean(duration)} }
                """
        );
        Assert.Equal([1500, 1499], study.Column("sums", "n"));
        Near.Equal([5, 5], study.Column("sums", "mean"), 0.02);
    }

    [Fact]
    public void DensitiesAreThoseOfTheDistribution()
    {
        using Study study = Study.Of(
            Source
                + """
                  even: {kind: histogram, from: data, variable: noise, range: [-1, 1], bins: 4}
                  log: {kind: histogram, from: data, variable: exp(noise), range: [0.1, 10], bins: 2, log: true}
                  flat: {kind: histogram, from: data, variable: 7, bins: 1}
                """
        );
        Near.Equal([0.2998, 0.3829, 0.3829, 0.2998], study.Column("even", "density"), 0.015);
        Near.Equal([0.4893 / 0.9, 0.4893 / 9], study.Column("log", "density"), 0.01);
        Assert.Equal("value,low,high,count,density|7,6.5,7.5,30001,1", study.Csv("flat"));
    }

    [Fact]
    public void SectionsFindTheStateAtFlashesAndCrossings()
    {
        using Study study = Study.Of(
            """
            stages:
              circle: {kind: simulate, model: {initial: {x: 1, y: 0}, equations: dx/dt = -y; dy/dt = x}, dt: 0.01,
                duration: 14, keep: false}
              flashes: {kind: section, from: circle, period: 2*pi, phase: 0.25}
              on-samples: {kind: section, from: circle, period: 7}
              crossings: {kind: section, from: circle, variable: -y, threshold: -0.5}
              none: {like: crossings, where: x > 0}
              map: {kind: return-map, from: on-samples, variable: t}
            """
        );
        Near.Equal([1, 1], study.Column("flashes", "y"), 2e-5);
        Near.Equal([1, Math.Cos(7), Math.Cos(14)], study.Column("on-samples", "x"), 1e-8);
        Near.Equal([5 * Math.PI / 6, 17 * Math.PI / 6], study.Column("crossings", "t"), 2e-5);
        Assert.Equal("t,x,y", study.Csv("none"));
        Assert.Equal("t,value,next|7,0,7|14,7,14", study.Csv("map"));
    }

    [Fact]
    public void AnOrbitDiagramHasARowForEachPointOfACycle()
    {
        using Study study = Study.Of(
            """
            stages:
              logistic: {kind: simulate, model: {parameters: {r: 0}, initial: {x: 0.3},
                equations: x(t+1) = r*x*(1 - x)}, sweep: {r: [2.5, 3.2, 3.5, 3.835]}, duration: 2000}
              orbit: {kind: orbit-diagram, from: logistic, variable: x, last: 120}
            """
        );
        Assert.Equal([120, 60, 60, 30, 30, 30, 30, 40, 40, 40], study.Column("orbit", "visits"));
        Near.Equal(0.6, study.Column("orbit", "value")[0], 1e-12);
    }
}
