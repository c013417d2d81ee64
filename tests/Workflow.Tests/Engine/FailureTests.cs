namespace Workflow.Tests.Engine;

public class FailureTests
{
    private const string Pipeline = """
        params: {limit: 0.1}
        stages:
          growth:
            kind: simulate
            model: {parameters: {a: 0}, initial: {x: 1}, equations: dx/dt = a*x^2}
            sweep: {a: [-1, limit, 0.2]}
            dt: 0.01
            duration: 2
            record: {every: 1}
          spikes: {kind: spikes, from: growth, variable: x, threshold: 1.1}
          rates: {kind: intervals, from: spikes}
          other: {kind: simulate, model: {initial: {x: limit}, equations: x(t+1) = x}, duration: 1}
        """;

    [Fact]
    public void ADivergingPointFailsAloneAndLeavesNoStaleResult()
    {
        using Study study = Study.Of(Pipeline);
        Ending run = study.Run("--set", "limit=1", "--jobs", "1");
        Assert.Equal((1, (0, 2, 1, "1 new point")), (run.Code, run["growth"]));
        Assert.Contains("error: growth at a = 1: diverged: x is infinite at t = 1.03. Try a smaller dt", run.Messages);
        Assert.Equal("input growth has no result", run["spikes"].Reason);
        Assert.Equal("stopped after growth failed", run["other"].Reason);
        Assert.Empty(study.Results);
        Assert.Contains(": 0 points computed", study.Run().Succeeded().Messages);
    }

    [Fact]
    public void PointsThatFinishBesideAFailureStayCached()
    {
        using var study = new Study(Pipeline);
        Assert.Equal((2, 0, 1, "first run"), study.Run("--set", "limit=1")["growth"]);
        Assert.Equal((1, 2, 0, "1 new point"), study.Run().Succeeded()["growth"]);
    }

    [Fact]
    public void KeepGoingRunsWhatDoesNotDependOnTheFailure()
    {
        using var study = new Study(Pipeline);
        Assert.Equal(1, study.Run("--set", "limit=1", "--jobs", "1", "--keep-going").Code);
        Assert.Equal(["other.parquet"], study.Results.Keys);
    }

    [Fact]
    public void AScanCanKeepDivergedPointsAsMissingValues()
    {
        using Study study = new Study(Pipeline)
            .Edit("limit: 0.1", "limit: 1")
            .Edit("dt: 0.01", "dt: 0.01\n    diverged: missing");
        Assert.Contains("note: growth at a = 1: kept as missing, since it diverged", study.Run().Succeeded().Messages);
        Assert.Equal("a,count,rate,mean,cv|-1,0,0,,|1,,,,|0.2,1,0.5,,", study.Csv("rates"));
        Assert.Equal(
            (0, 2, 1),
            study.Edit("diverged: missing", "").Run()["growth"] is var growth
                ? (growth.Computed, growth.Cached, growth.Failed)
                : default
        );
    }

    [Fact]
    public void WhateverIsDamagedInTheCacheIsComputedAgain()
    {
        using Study study = Study.Of(Pipeline.Replace("duration: 1}", "duration: 1e5}", StringComparison.Ordinal));
        SortedDictionary<string, string> clean = study.Results;
        var random = new Random(3);
        for (int round = 0; round < 30; round++)
        {
            string[] files =
            [
                .. Directory
                    .GetFiles(study.PathOf("cache"), "*", SearchOption.AllDirectories)
                    .Where(file => new FileInfo(file).Length > 0)
                    .OrderBy(file => new FileInfo(file).Length),
            ];
            string file = files[^(1 + round % Math.Min(5, files.Length))];
            byte[] bytes = File.ReadAllBytes(file);
            bytes[random.Next(bytes.Length)] ^= 4;
            File.WriteAllBytes(file, round % 3 == 0 ? bytes[..random.Next(bytes.Length)] : bytes);
            if (round % 7 == 0)
            {
                File.Delete(file);
            }

            Directory.Delete(study.ResultOf(""), recursive: true);
            study.Run().Succeeded();
            Assert.Equal(clean, study.Results);
        }
    }
}
