namespace Workflow.Tests.Stages;

public class RecordedDataStageTests
{
    [Theory]
    [InlineData(
        "t,v\n0.05,1\n0.25,3\n0.25,7\n0.3,\n0.45,5\n",
        "",
        "kind: resample, every: 0.1",
        "v",
        "1.5 2.5 6.5 5.5"
    )]
    [InlineData("t,v\n0,0\n1,1\n4,4\n", "", "kind: resample, every: 1, max_gap: 2", "v", "0 1 NaN NaN 4")]
    [InlineData("0.1 0.3\n0.3\nNaN\n", "holds: trains, window: [0, 0.4]", "kind: psth, bin: 0.1", "count", "0 1 0 2")]
    [InlineData("0.5 1.5\n1.5\n", "holds: trains, window: [0, 2]", "kind: psth, bin: 1", "rate", "0.5 1")]
    [InlineData(
        "1\n10\n11\n20\n",
        "window: [0, 30]",
        "kind: psth, onsets: d, window: [-2, 2], bin: 1",
        "count",
        "0 1 3 1"
    )]
    [InlineData("1 2 3\n1\n", "holds: trains", "kind: fano", "fano", "0.5")]
    [InlineData("1\n2\n3\n12\n25\n", "window: [0, 29]", "kind: fano, bin: 10", "fano", "0.5")]
    [InlineData("1 2 5\n1 2 5\n", "holds: trains, window: [0, 8]", "kind: spike-distance", "isi_distance", "0")]
    [InlineData("1 2 5\n1 2 5\n", "holds: trains, window: [0, 8]", "kind: spike-distance", "spike_synchrony", "1")]
    [InlineData("0 1 2 3 4\n0 2 4\n", "holds: trains", "kind: spike-distance", "isi_distance", "0.5")]
    [InlineData("0 1 2 3 4\n0 2 4\n", "holds: trains", "kind: spike-distance", "spike_synchrony", "0.75")]
    public void SmallCasesWorkedOut(string text, string load, string stage, string column, string expected)
    {
        using Study study = Study.Loading(text, load).Edit("} }", $"}}, s: {{from: d, {stage}}} }}");
        study.Run().Succeeded();
        Assert.Equal(
            expected,
            string.Join(" ", study.Column("s", column).Select(value => Workflow.Numerics.Numbers.Format(value, 12)))
        );
    }

    [Fact]
    public void AColumnOfTextIsNoPartOfAState()
    {
        using Study study = Study
            .Loading("t,note,v\n0,a,1\n1,b,2\n2,c,1\n")
            .Edit("} }", "}, s: {kind: section, from: d, period: 2}, c: {kind: cycle, from: d, confirm: 1} }");
        study.Run().Succeeded();
        Assert.Equal(("t,v|0,1|2,1", "period,transient|2,0"), (study.Csv("s"), study.Csv("c")));
    }

    [Fact]
    public void AStageThatNeedsEvenSamplesOffersResampling()
    {
        using Study study = Study
            .Loading("t,v\n0,1\n1,2\n3,1\n4,2\n")
            .Edit("} }", "}, s: {kind: spectrum, from: d, variable: v} }");
        Assert.Contains("Put a 'resample' stage before it", study.Run().Messages);
    }

    [Fact]
    public void TheAverageAroundTheRisesOfASineIsThatSine()
    {
        using Study study = Study.Of(
            """
            stages:
              wave: {kind: simulate, model: {initial: {x: 0}, equations: dx/dt = cos(t)}, dt: 0.01, duration: 100,
                record: {variables: [x]}}
              rises: {kind: spikes, from: wave, variable: x, threshold: 0}
              average: {kind: spike-triggered-average, from: rises, stimulus: wave, variable: x, window: [-7, 1]}
            """
        );
        Near.Equal(study.Column("average", "lag").Select(Math.Sin), study.Column("average", "mean"), 1e-4);
        Assert.Equal((801, 14), (study.Column("average", "count").Length, study.Column("average", "count")[0]));
    }

    [Theory]
    [InlineData(
        "{initial: {x: 0.3}, equations: x(t+1) = 4*x*(1 - x)}, duration: 5000, record: {variables: [x]}",
        0.6931,
        0.02
    )]
    [InlineData(
        "{initial: {x: 0, y: 0}, equations: x(t+1) = 1 - 1.4*x^2 + y; y(t+1) = 0.3*x}, duration: "
            + "5000, record: {variables: [x]}",
        0.4192,
        0.02
    )]
    [InlineData(
        "{initial: {x: 1, y: 1, z: 1}, equations: dx/dt = 10*(y - x); dy/dt = x*(28 - z) - y; "
            + "dz/dt = x*y - 8/3*z}, dt: 0.01, duration: 1000, record: {variables: [x], every: 0.02}",
        0.9056,
        0.09
    )]
    [InlineData(
        "{initial: {x: 0}, equations: dx/dt = cos(t)}, dt: 0.1, duration: 1000, record: {variables: [x]}",
        0,
        0.002
    )]
    public void OneSeriesGivesTheLargestExponent(string model, double exponent, double tolerance)
    {
        using Study study = Study.Of(
            $"stages: {{s: {{kind: simulate, transient: 100, model: {model}}}, l: {{kind: series-lyapunov, "
                + $"from: s, variable: x}} }}"
        );
        Near.Equal(exponent, study.Column("l", "lambda1")[0], tolerance);
        double[] fitted =
        [
            .. study
                .Column("l.curve", "lag")
                .Zip(study.Column("l.curve", "fitted"))
                .Where(row => !double.IsNaN(row.Second))
                .Select(row => row.First),
        ];
        Assert.Equal((study.Column("l", "fit_from")[0], study.Column("l", "fit_to")[0]), (fitted[0], fitted[^1]));
    }

    [Theory]
    [InlineData("rand()", "shows noise")]
    [InlineData("1", "it is constant")]
    public void NoExponentIsMadeUp(string next, string why)
    {
        using var study = new Study(
            $"stages: {{s: {{kind: simulate, model: {{initial: {{x: 1}}, equations: x(t+1) = {next}}}, "
                + $"duration: 3000, record: {{variables: [x]}} }}, l: {{kind: series-lyapunov, "
                + $"from: s, variable: x}} }}"
        );
        Assert.Contains(why, study.Run().Succeeded().Messages);
        Assert.Equal([double.NaN], study.Column("l", "lambda1"));
    }
}
