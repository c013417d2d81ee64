using Workflow.Engine.Storage;

namespace Workflow.Tests.Faults;

/// <summary>Several runs, and gc, on one cache.</summary>
public class SharingTests
{
    private const string Small =
        "params: {n: 2000}\nstages: {orbit: {kind: simulate, model: cubic-map, duration: n}, top: {kind: "
        + "table, from: orbit, aggregate: {n: count()} } }";

    [Fact]
    public void TwoRunsAtOnceBothEndWell()
    {
        using var study = new Study(Overnight.Pipeline);
        using Child first = new(study.Running());
        using Child second = new(study.Running());
        Assert.All([first, second], run => run.Wait().Succeeded());
        Assert.Equal(Overnight.Clean, study.Snapshot());
        Assert.Contains(": 0 points computed", Overnight.Finish(study).Messages);
    }

    [Fact]
    public void GcBesideARunTakesNothingThatItNeeds()
    {
        using var study = new Study(Overnight.Pipeline);
        study.Run("--set", "noise=1").Succeeded();
        study.Run("long").Succeeded();
        using var run = new Child(study.Running("--jobs", "1"));
        int collections = 0;
        for (; !run.HasEnded; collections++)
        {
            Gc(study);
        }

        run.Wait().Succeeded();
        Assert.Equal(
            (Overnight.Clean.Length, true),
            (study.Snapshot().Intersect(Overnight.Clean).Count(), collections > 1)
        );
        Child.Run(study.Program("gc", "--cache", "cache")).Succeeded();
        Directory.Delete(study.ResultOf(""), recursive: true);
        Assert.Contains(": 0 points computed", Overnight.Finish(study).Messages);
    }

    [Fact]
    public void ARunFindsWhatGcHasMovedSinceItBegan()
    {
        using Study study = Study.Of(Small);
        var cache = new CacheFolder(study.PathOf("cache"));
        study.Edit("count()", "max(x)").Run().Succeeded();
        Digest key = Journal.Read(Directory.GetFiles(cache.Journals, "*.journal")[0]).KeysOf("orbit")![""];
        using var running = new Store(cache);
        running.Load();

        Assert.StartsWith("Removed 1 point and kept 2", Gc(study));
        Assert.NotNull(running.TryRead(running.Find(key)!.Files[0].Blob));
    }

    [Fact]
    public void GcKeepsWhatEachPipelinesLastRunUsedAndNothingElse()
    {
        using Study study = Study.Of(Small);
        File.WriteAllText(study.PathOf("other.yaml"), Small.Replace("2000", "6e5", StringComparison.Ordinal));
        Ending Other() =>
            study
                .Call(
                    "run",
                    study.PathOf("other.yaml"),
                    "--results",
                    study.PathOf("results"),
                    "--cache",
                    study.PathOf("cache")
                )
                .Succeeded();
        Other();
        Array.ForEach(["n=7e5", "n=10"], n => study.Run("--set", n).Succeeded());

        long before = study.CacheSize;
        string foretold = Gc(study, "--dry-run");
        Assert.Equal(before, study.CacheSize);
        Assert.StartsWith("Would remove 4 points and keep 4: ", foretold);
        Assert.Equal(foretold.Split(':')[1], Gc(study).Split(':')[1]);
        Assert.InRange(study.CacheSize, 1, before / 2);
        Assert.StartsWith("Removed 0 points and kept 4", Gc(study));

        Directory.Delete(study.PathOf("results"), recursive: true);
        Assert.All([Other(), study.Run("--set", "n=10")], run => Assert.Contains(": 0 points computed", run.Messages));
        Assert.Equal(1, study.Run()["orbit"].Computed);
    }

    [Fact]
    public void UnderASizeLimitTheNewestUnusedResultsStay()
    {
        using var study = new Study(Small);
        Array.ForEach([2001, 2002, 2003, 2004], n => study.Run("--set", $"n={n}").Succeeded());
        long limit = study.CacheSize * 6 / 10;
        Gc(study, "--max-size", $"{limit / 1000}k");
        Assert.InRange(study.CacheSize, 1, limit);
        int[] lengths = [2001, 2002, 2003, 2004];
        Assert.Equal([0, 0, 1, 1], lengths.Select(n => study.Run("--set", $"n={n}", "--dry-run")["orbit"].Cached));
        Assert.Contains("note: the last runs alone use", Gc(study, "--max-size", "1"));
        Assert.Equal(1, study.Run("--set", "n=2004")["orbit"].Cached);
        Assert.Contains("--max-size cannot be 'much'", study.Call("gc", "--max-size", "much").Messages);
    }

    [Fact]
    public void GcJoinsManySmallPacks()
    {
        using var study = new Study(Small);
        Enumerable.Range(1, 20).ToList().ForEach(n => study.Run("--set", $"n={n}").Succeeded());
        Assert.StartsWith("Removed 0 points and kept 40", Gc(study, "--max-size", "1G"));
        Assert.Equal(
            (2, 0),
            (Directory.GetFiles(study.PathOf("cache/v1/packs")).Length, study.Run("--set", "n=7")["top"].Computed)
        );
    }

    private static string Gc(Study study, params string[] more) =>
        study.Call(["gc", "--cache", study.PathOf("cache"), .. more]).Succeeded().Messages;
}
