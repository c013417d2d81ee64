namespace Workflow.Tests.Stages;

public class AnalysisStageTests
{
    /// <summary>Unit i spikes at the squares 1, 4, 9, .., i - 1 times.</summary>
    private const string Trains = """
        stages:
          cells:
            kind: simulate
            model:
              indices: {i: 4}
              initial: {"n[i]": 1}
              equations: n[i](t+1) = n[i]
              events: {spike: {when: "t >= n[i]^2 and n[i] < i", do: "n[i] += 1"} }
            duration: 10

        """;

    [Fact]
    public void TrainsOfNoneOneAndTwoSpikesKeepTheirRows()
    {
        using Study study = Study.Of(
            Trains
                + """
                  each: {kind: intervals, from: cells.spike, period: 2.5}
                  all: {kind: intervals, from: cells.spike, pool: true}
                  cycle: {kind: cycle-histogram, from: cells.spike, period: 4, bins: 4}
                  cycles: {like: cycle, pool: false}
                  responses: {kind: response, from: cycles}
                """
        );
        Assert.Equal("i,count,rate,mean,cv,p1|1,0,0,,,|2,1,0.1,,,|3,2,0.2,3,,1|4,3,0.3,4,0.25,0.5", study.Csv("each"));
        Near.Equal(
            [6, 0.15, 11.0 / 3],
            new[] { "count", "rate", "mean" }.Select(column => study.Column("all", column).Single()),
            1e-15
        );
        Assert.Equal("phase,count|0.125,2|0.375,4|0.625,0|0.875,0", study.Csv("cycle"));
        Assert.StartsWith("i,correlation,lag,information|1,,,|2,0.577", study.Csv("responses"));
    }

    [Fact]
    public void AFilterNarrowsTheWindowAndTheUnits()
    {
        using Study study = Study.Of(
            Trains
                + """
                  late: {kind: table, from: cells.spike, where: t > 2 and i != 3}
                  rates: {kind: intervals, from: late}
                  odd: {kind: table, from: cells.spike, where: "mod(t, 2) == 1 and i == 4"}
                  unknown: {kind: intervals, from: odd}
                """
        );
        Assert.Equal("i,count,rate,mean,cv|1,0,0,,|2,0,0,,|4,2,0.25,5,", study.Csv("rates"));
        Assert.Equal("i,count,rate,mean,cv|4,2,,8,", study.Csv("unknown"));
    }

    [Fact]
    public void AnEventAndTheSpikesOfTheFullTraceAgree()
    {
        using Study study = Study.Of(
            """
            stages:
              cell:
                kind: simulate
                model: inferior-olive
                set: {h: -2.8, D: 0.1}
                events: {spike: {when: u >= 3, dead_time: 2} }
                dt: 5e-3
                transient: 20
                duration: 300
                record: {variables: [u]}
              spikes: {kind: spikes, from: cell, variable: u, threshold: 3, dead_time: 2}
              levels: {kind: spikes, from: cell, variable: u - level, threshold: 0, dead_time: 2,
                sweep: {level: [3, 99]} }
            """
        );
        Assert.True(study.Column("spikes", "t").Length > 20);
        Near.Equal(study.Column("spikes", "t"), study.Column("cell.spike", "t"), 1e-10);
        Near.Equal(study.Column("spikes", "t"), study.Column("levels", "t"), 1e-10);
    }

    /// <summary>
    /// The autocorrelation of an Ornstein-Uhlenbeck process is exp(-lag), whose square has the integral 1/2.
    /// </summary>
    [Fact]
    public void CorrelationTimesHaveTheirKnownValues()
    {
        using var study = new Study(
            """
            stages:
              traces:
                kind: simulate
                model: {initial: {x: 0}, equations: dx/dt = -x + xi}
                dt: 0.05
                duration: 4e4
                record: {variables: {x: x, wave: 7 + sin(pi*t), flat: 1} }
                keep: false
              noise: {kind: correlation-time, from: traces, variable: x, max_lag: 6}
              wave: {like: noise, variable: wave}
              flat: {like: noise, variable: flat}
            """
        );
        Assert.Contains(
            "note: flat: the correlation time of a series is missing, since it is constant.",
            study.Run().Succeeded().Messages
        );
        Near.Equal([0.5], study.Column("noise", "tau"), 0.02);
        Near.Equal([0.5], study.Column("wave", "mean_square"), 1e-4);
        Assert.Equal("tau,mean_square|,", study.Csv("flat"));
    }

    [Fact]
    public void UnevenSamplesAndMixedPointsAreRefused()
    {
        using var study = new Study(
            """
            stages:
              ramp: {kind: simulate, model: {parameters: {a: 1}, initial: {x: 0}, equations: x(t+1) = x + a},
                sweep: {a: [1, 2]}, duration: 9}
              holed: {kind: table, from: ramp, where: t != 4}
              memory: {kind: correlation-time, from: holed, variable: x, max_lag: 2}
              mixed: {kind: table, from: ramp, sort: a}
              spikes: {kind: spikes, from: mixed, variable: x, threshold: 1}
            """
        );
        string messages = study.Run("--keep-going").Messages;
        Assert.Contains(
            "error: memory at a = 1 and 1 more point: this stage needs evenly spaced samples, "
                + "but the step at t = 5 is 2",
            messages
        );
        Assert.Contains("error: spikes: in 'mixed' the time runs backwards at t = 0", messages);
    }
}
