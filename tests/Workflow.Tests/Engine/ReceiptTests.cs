using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Storage;

namespace Workflow.Tests.Engine;

/// <summary>The ways in which a run avoids reading: they must never hide a change.</summary>
public class ReceiptTests
{
    private const string Model = "{parameters: {r: 3}, initial: {x: 0.3}, equations: x(t+1) = r*x*(1 - x)}";

    private const string Pipeline = """
        params: {steps: 50}
        stages:
          orbit: {kind: simulate, model: map.yaml, sweep: {r: [2.5, 3.9]}, duration: steps, dt: 1}
          peaks: {kind: peaks, from: orbit, variable: x, above: 0.9}
          claims: {kind: check, claims: [{says: It is high, from: orbit, expect: x > 0.9}]}
        """;

    [Fact]
    public void AReplayedRunSaysWhatAPlannedOneDoes()
    {
        using Study study = Ran();
        Assert.NotNull(Replay(study));
        Ending replayed = study.Run();
        study.Text += "\n";
        Assert.Null(Replay(study));
        Ending planned = study.Run();
        Assert.Equal((1, planned.Output), (replayed.Code, replayed.Output));
        Assert.Equal(planned.Messages.Split("Failed after")[0], replayed.Messages.Split("Failed after")[0]);
        Assert.Contains("'dt' has no effect", replayed.Messages);
    }

    [Theory]
    [InlineData("study.yaml")]
    [InlineData("map.yaml")]
    [InlineData("results/study/orbit.parquet")]
    [InlineData("cache/v1/packs")]
    public void AChangeThatKeepsLengthAndTimeVoidsTheReceipt(string name)
    {
        using Study study = Ran();
        string path = Directory.Exists(study.PathOf(name))
            ? Directory.GetFiles(study.PathOf(name))[0]
            : study.PathOf(name);
        Alter(path);
        Assert.Null(Replay(study));
    }

    [Fact]
    public void AReceiptAnswersOnlyItsOwnCall()
    {
        using Study study = Ran();
        Assert.Equal(2, study.Run("--set", "steps=60")["orbit"].Computed);
        Assert.Null(Replay(study));
        Assert.DoesNotContain("claims", study.Run("orbit", "--set", "steps=60").Succeeded().Output);
    }

    [Fact]
    public void AFileIsHashedAgainOnlyWhenItHasChanged()
    {
        using Study study = Study.Loading("x\n1\n2\n");
        var sources = new Sources(new PlanOptions());
        string path = study.PathOf("a.csv");
        SpinWait.SpinUntil(() => FileStamp.Of(path).IsSettled);
        Assert.Equal(Digest.OfFile(path), sources.HashOf(path));

        // A hash that cannot have come from the file shows that it was not read.
        sources.Known[path] = sources.Known[path] with { Hash = default };
        Assert.Equal(default, sources.HashOf(path));
        Alter(path);
        Assert.Equal(Digest.OfFile(path), sources.HashOf(path));
    }

    private static void Alter(string path)
    {
        SpinWait.SpinUntil(() => FileStamp.Of(path).IsSettled);
        byte[] bytes = File.ReadAllBytes(path);
        DateTime written = File.GetLastWriteTimeUtc(path);
        bytes[^2] ^= 1;
        File.WriteAllBytes(path, bytes);
        File.SetLastWriteTimeUtc(path, OperatingSystem.IsLinux() ? written : DateTime.UtcNow);
    }

    private static Study Ran()
    {
        var study = new Study(Pipeline);
        File.WriteAllText(study.PathOf("map.yaml"), Model);
        Assert.Equal(2, study.Run()["peaks"].Computed);
        return study;
    }

    private static RunReport? Replay(Study study) =>
        Receipt.Replay(
            study.PathOf("study.yaml"),
            [],
            new RunOptions { Results = study.PathOf("results"), Cache = study.PathOf("cache") }
        );
}
