namespace Workflow.Tests.Engine;

public class StreamTests
{
    private const string Pipeline = """
        seed: 3
        stages:
          trace:
            kind: simulate
            model:
              parameters: {w: 1, blow: 0}
              indices: {i: 2}
              initial: {"x[i]": i, "y[i]": 0}
              equations: |
                dx[i]/dt = w*y[i] + blow*x[i]^2
                dy[i]/dt = -w*x[i] + 0.1*xi
              events: {top: {when: "x[i] > 0.9"} }
            sweep: {w: {from: 1, to: 3, count: 11} }
            dt: 0.01
            duration: 100
            record: {variables: [x, y]}
            stream: true
          spikes: {kind: spikes, from: trace, variable: x + w/100, threshold: level, sweep: {level: [0, 0.5]} }
          peaks: {kind: peaks, from: trace, variable: y, above: 1.5}
          cuts: {kind: section, from: trace, period: 1/w}
          memory: {kind: correlation-time, from: trace, variable: x, max_lag: 1}
          ends: {kind: table, from: trace, where: w > 2 and t > 99.9}
          cycle: {kind: cycle-histogram, from: spikes, period: 2*pi/w, bins: 8}
          response: {kind: response, from: cycle}
          tops: {kind: intervals, from: trace.top}
        """;

    private static readonly string[] Tables =
    [
        "trace.top",
        "spikes",
        "peaks",
        "cuts",
        "memory",
        "ends",
        "response",
        "tops",
    ];

    [Theory]
    [InlineData("dt: 0.01", "dt: 0.01")]
    [InlineData("dt: 0.01", "dt: 0.01\n    diverged: missing\n    set: {blow: 9*(w == 3)}")]
    public void AStreamedTraceGivesTheBitsOfAStoredOneAndTakesNoDisk(string before, string after)
    {
        using Study streamed = Study.Of(Pipeline.Replace(before, after, StringComparison.Ordinal));
        using Study stored = Study.Of(streamed.Text.Replace("stream: true", "", StringComparison.Ordinal));
        Assert.Equal(Tables.Select(stored.Csv), Tables.Select(streamed.Csv));
        Assert.False(File.Exists(streamed.ResultOf("trace.parquet")));
        Assert.InRange(streamed.CacheSize, 1, stored.CacheSize / 10);
    }

    [Fact]
    public void AChangedReaderRunsTheModelAgainForItsPointsOnly()
    {
        using Study study = Study.Of(Pipeline).Edit("w > 2 and", "w > 2.7 and").Edit("t > 99.9", "t > 99.8");
        foreach (Ending run in new[] { study.Run("--dry-run"), study.Run().Succeeded() })
        {
            Assert.Equal((2, 9, 0, "ends needs its streamed table again"), run["trace"]);
            Assert.Equal((2, 0), (run["ends"].Computed, run["spikes"].Computed));
        }

        Ending added = study
            .Edit("{w: {from: 1, to: 3, count: 11} }", "{w: [7, {from: 1, to: 3, count: 11}]}")
            .Run()
            .Succeeded();
        Assert.Equal((1, 2, 2), (added["trace"].Computed, added["spikes"].Computed, added["response"].Computed));
        Ending later = study.Edit("bins: 8", "bins: 9").Run().Succeeded();
        Assert.Equal((0, 0, 24), (later["trace"].Computed, later["spikes"].Computed, later["cycle"].Computed));
    }

    [Fact]
    public void AReaderThatFailsLeavesTheOthersTheirResults()
    {
        using Study study = new Study(Pipeline).Edit("period: 1/w}", "period: \"if(w == 3, 1e-9, 1/w)\"}");
        Ending run = study.Run("--keep-going");
        Assert.Equal((1, (10, 0, 1, "first run"), 22), (run.Code, run["cuts"], run["response"].Computed));
        Assert.Contains("error: cuts at w = 3: the 'period' is far shorter", run.Messages);
    }

    [Fact]
    public void APointThatFailsLeavesNothingOfItsReaders()
    {
        using Study study = new Study(Pipeline).Edit("dt: 0.01", "dt: 0.01\n    set: {blow: 9*(w == 3)}");
        Ending run = study.Run();
        Assert.Equal(
            (1, 20, "input trace has no result"),
            (run["trace"].Failed, run["spikes"].Computed, run["spikes"].Reason)
        );
        Assert.Empty(Directory.GetFiles(study.PathOf("cache/v1/scratch")));
    }

    [Theory]
    [InlineData("{kind: plot, from: trace, x: t, y: x}", "'trace' is streamed, but 'ends' reads it whole")]
    [InlineData(
        "{kind: spike-triggered-average, from: trace.top, stimulus: trace, variable: x, window: [-1, 0]}",
        "reads it together with another table"
    )]
    public void WhatCannotFollowAStreamIsAMistake(string stage, string message)
    {
        using Study study = new Study(Pipeline).Edit("{kind: table, from: trace, where: w > 2 and t > 99.9}", stage);
        Assert.Contains(message, study.Validate().Messages);
    }

    [Fact]
    public void AHugeStoredTraceGetsAWarning()
    {
        using Study study = new Study(Pipeline).Edit("duration: 100", "duration: 1e5").Edit("stream: true", "");
        Assert.Contains(
            "warning: the trace of 'trace' takes about 7 GB of disk",
            study.Validate().Succeeded().Messages
        );
    }
}
