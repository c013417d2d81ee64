namespace Workflow.Tests.Stages;

public class MeasureStageTests
{
    /// <summary>A fair bit and its copy three steps later, and normal values with the correlation 0.8.</summary>
    private const string Source = """
        seed: 1
        stages:
          data:
            kind: simulate
            model:
              initial: {bit: 0, b1: 0, b2: 0, copy: 0, x: 0, z: 0}
              equations: |
                bit(t+1) = rand() < 0.5; b1(t+1) = bit; b2(t+1) = b1; copy(t+1) = b2
                x(t+1) = randn(); z(t+1) = randn()
            transient: 5
            duration: 1e4
            keep: false

        """;

    [Theory]
    [InlineData("binned", 0.002)]
    [InlineData("kraskov", 0.03)]
    public void ACopiedFairBitGivesOneBitAtItsDelay(string estimator, double tolerance)
    {
        using Study study = Study.Of(
            Source
                + $"  m: {{kind: mutual-information, from: data, variable: bit, with: copy, max_lag: "
                + $"4, estimator: {estimator}}}"
        );
        Near.Equal([0, 0, 0, 1, 0], study.Column("m", "information"), tolerance);
        Near.Equal([0, 0, 0, 0, 0], study.Column("m", "baseline"), tolerance);
    }

    [Theory]
    [InlineData("estimator: kraskov", 0.04)]
    [InlineData("bins: 24", 0.05)]
    public void CorrelatedGaussiansGiveTheirExactInformation(string settings, double tolerance)
    {
        using Study study = Study.Of(
            Source
                + $"  m: {{kind: mutual-information, from: data, variable: x, with: 1000*(0.8*x + 0.6*z), {settings}}}"
        );
        Near.Equal([-Math.Log2(1 - 0.64) / 2], study.Column("m", "information"), tolerance);
    }

    [Fact]
    public void TheBaselineFollowsTheSeed()
    {
        using Study study = Study.Of(
            """
            stages:
              data: {kind: simulate, model: {initial: {x: 0.3}, equations: x(t+1) = 4*x*(1 - x)}, duration: 300}
              m: {kind: mutual-information, from: data, variable: x}
            """
        );
        double[] first = study.Column("m", "baseline");
        Assert.Equal((1, 0, 0, "seed: 0 -> 5"), study.Run("--set", "seed=5")["m"]);
        Assert.NotEqual(first, study.Column("m", "baseline"));
    }

    [Theory]
    [InlineData("kind: mutual-information, variable: x, with: 2", "lag,information,baseline|0,,", "it is constant")]
    [InlineData(
        "kind: fit, x: t, y: x, where: t == 9",
        "slope,intercept,slope_error,intercept_error,r2,rows|,,,,,1",
        "fewer than two different values of x"
    )]
    [InlineData(
        "kind: fit, x: t, y: 2*t, where: t < 7",
        "slope,intercept,slope_error,intercept_error,r2,rows|2,0,,,1,2",
        "only two rows"
    )]
    [InlineData("kind: peaks, variable: t", "t,value", "no such peak")]
    [InlineData("kind: cycle", "period,transient|,", "no cycle was found")]
    [InlineData("kind: spectrum, variable: 1", "frequency,power|,", "it is constant")]
    [InlineData("kind: cross-correlation, variable: x, max_lag: 1e9", "lag,correlation|0,", "shorter than 'max_lag'")]
    public void TooLittleDataGivesAMissingValueAndSaysWhy(string settings, string table, string why)
    {
        using var study = new Study(Source + $"  m: {{from: data, {settings}}}");
        Assert.Contains(why, study.Run().Succeeded().Messages);
        Assert.Equal(table, study.Csv("m"));
    }

    [Fact]
    public void APowerLawIsFittedOnTheLogarithms()
    {
        using Study study = Study.Of(
            Source + "  m: {kind: fit, from: data, x: t - 5, y: 100*(t - 5)^-1.5, form: power}"
        );
        Near.Equal(
            [-1.5, 2, 1e4],
            new[] { "slope", "intercept", "rows" }.Select(column => study.Column("m", column)[0]),
            1e-10
        );
    }

    [Fact]
    public void APopulationRateCountsSilentUnits()
    {
        using Study study = Study.Of(
            """
            stages:
              cells:
                kind: simulate
                model:
                  indices: {k: 2, i: 4}
                  initial: {"v[k,i]": 0.1}
                  equations: dv[k,i]/dt = k*(i <= 2)
                  events: {spike: {when: "v[k,i] >= 1", do: "v[k,i] = 0"} }
                dt: 0.25
                duration: 5
              each: {kind: population-rate, from: cells.spike, bin: 2, by: k}
              all: {kind: population-rate, from: cells.spike, bin: 2}
            """
        );
        Assert.Equal("k,t,rate|1,1,0.5|2,1,1|1,3,0.5|2,3,1", study.Csv("each"));
        Assert.Equal("t,rate|1,0.75|3,0.75", study.Csv("all"));
    }
}
