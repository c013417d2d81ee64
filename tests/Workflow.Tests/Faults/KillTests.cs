namespace Workflow.Tests.Faults;

public class KillTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void AfterKillsAtRandomMomentsTheNextRunEndsInTheBytesOfACleanOne(int seed)
    {
        using var study = new Study(Overnight.Pipeline);
        var random = new Random(seed);
        for (int round = 0; round < 4; round++)
        {
            using var run = new Child(study.Running());
            run.WaitUntil(() => Directory.Exists(study.PathOf("cache")) || run.HasEnded);
            Thread.Sleep(random.Next(100, 1200));
            run.Kill();
        }

        Overnight.Finish(study);
        study.Call("gc", "--cache", study.PathOf("cache")).Succeeded();
        Assert.Empty(
            Directory
                .GetFiles(study.PathOf("cache/v1/scratch"))
                .Concat(Directory.GetFiles(study.PathOf("cache/v1/leases")))
        );
    }

    [Fact]
    public void TheFinishedPointsOfAKilledRunOutliveGc()
    {
        using var study = new Study(Overnight.Pipeline);
        using (var run = new Child(study.Running("--jobs", "1")))
        {
            run.WaitUntil(() => Overnight.IsUnderWay(study));
        }

        int finished = study.Run("--dry-run")["spikes"].Cached;
        Child.Run(study.Program("gc", "--cache", "cache")).Succeeded();
        Assert.InRange(finished, 1, Overnight.Points);
        Assert.Equal(finished, Overnight.Finish(study)["spikes"].Cached);
    }

    [Fact]
    public void WhatAKilledRunPublishedGoesWithItsStage()
    {
        using var study = new Study(
            """
            stages:
              quick: {kind: simulate, model: izhikevich, dt: 0.1, duration: 10, final: true}
              slow: {like: quick, duration: 1e12, events: {spike: {when: v >= 30, do: v = c, table: false} } }
            """
        );
        using (var run = new Child(study.Running()))
        {
            run.WaitUntil(() => File.Exists(study.ResultOf("quick.final.parquet")));
        }

        File.WriteAllText(study.ResultOf($".slow.parquet.{Guid.NewGuid():N}.part"), "what a kill leaves of a table");
        study.Text = "stages: {other: {kind: simulate, model: izhikevich, dt: 0.1, duration: 10} }";
        Child.Run(study.Running()).Succeeded();
        using Study clean = Study.Of(study.Text);
        Assert.Equal(clean.Snapshot(), study.Snapshot());
    }
}
