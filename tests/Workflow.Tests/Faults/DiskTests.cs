using System.Text;
using Workflow.Engine.Storage;

namespace Workflow.Tests.Faults;

public class DiskTests
{
    [MountFact]
    public void AFullCacheStopsTheRunAndKeepsWhatFitted()
    {
        using var study = new Study(Overnight.Pipeline);
        Ending full = OnSmallDisk(study, "cache", "700k");
        Assert.Equal(1, full.Code);
        Assert.Contains("cache cannot be written: No space left on device. Make room", full.Messages);
        Assert.InRange(full["spikes"].Computed, 1, Overnight.Points - 1);
        Assert.Equal(full["spikes"].Computed, Overnight.Finish(study)["spikes"].Cached);
    }

    [MountFact]
    public void AFullFolderOfResultsHoldsNoHalfFile()
    {
        using var study = new Study(Overnight.Pipeline);
        Ending full = OnSmallDisk(study, "results", "2m");
        Assert.Equal(1, full.Code);
        Assert.Contains("results/study cannot be written: No space left on device", full.Messages);
        Assert.All(study.Snapshot().Where(file => file.Contains(".parquet", StringComparison.Ordinal)), file =>
            Assert.Contains(file, Overnight.Clean)
        );
        Overnight.Finish(study);
    }

    [MountFact]
    public void AFolderThatCanOnlyBeReadIsAnErrorOnlyWhenItMustBeWritten()
    {
        using var study = new Study(Overnight.Pipeline);
        Ending ReadOnly(string folder, params string[] more) =>
            Child.Run(
                Child.Under(
                    study.Running(more),
                    "unshare",
                    "-rm",
                    "sh",
                    "-c",
                    $"mount --bind -o ro {folder} {folder} && exec \"$@\"",
                    "sh"
                )
            );
        Overnight.Finish(study);
        Directory.Delete(study.ResultOf(""), recursive: true);

        Ending noResults = ReadOnly("results");
        Assert.Equal(
            (1, true),
            (
                noResults.Code,
                noResults.Messages.Contains(
                    "results/study cannot be written: Read-only file system",
                    StringComparison.Ordinal
                )
            )
        );
        Assert.Contains("note: cache cannot be written", ReadOnly("cache").Succeeded().Messages);
        Assert.Equal(Overnight.Clean, study.Snapshot());
        Ending noCache = ReadOnly("cache", "--set", "noise=1");
        Assert.Equal(1, noCache.Code);
        Assert.Matches("error: (sweep|long): cache cannot be written: Read-only file system", noCache.Messages);
        Assert.Contains(": 0 points computed", Overnight.Finish(study).Messages);
    }

    [Theory]
    [InlineData("packs", "*.records")]
    [InlineData("packs", "*.data")]
    [InlineData("files", "*")]
    [InlineData("journals", "*")]
    public void AFileOfTheCacheMayBeFlippedCutOrDeleted(string folder, string pattern)
    {
        using Study study = Study.Of(Overnight.Pipeline);
        foreach (
            Func<byte[], byte[]?> harm in new Func<byte[], byte[]?>[]
            {
                bytes => [.. bytes.Select((value, n) => (byte)(n % 9973 == 300 ? value ^ 16 : value))],
                bytes => bytes[..(bytes.Length / 2)],
                _ => null,
            }
        )
        {
            Assert.NotEmpty(Directory.GetFiles(study.PathOf($"cache/v1/{folder}"), pattern));
            foreach (string file in Directory.GetFiles(study.PathOf($"cache/v1/{folder}"), pattern))
            {
                byte[]? harmed = harm(File.ReadAllBytes(file));
                (harmed is null ? (Action<string>)File.Delete : path => File.WriteAllBytes(path, harmed))(file);
            }

            Directory.Delete(study.ResultOf(""), recursive: true);
            Ending run = Overnight.Finish(study);
            Assert.Equal(
                (folder == "journals", false),
                (
                    run.Messages.Contains(": 0 points computed", StringComparison.Ordinal),
                    run.Messages.Contains("error", StringComparison.Ordinal)
                )
            );
        }
    }

    [Fact]
    public void AnEditedOrDeletedResultIsRestored()
    {
        using Study study = Study.Of(Overnight.Pipeline);
        File.AppendAllText(study.ResultOf("figure.svg"), "scribbled over");
        Array.ForEach(["rates.parquet", ".written"], name => File.Delete(study.ResultOf(name)));
        Assert.Contains(": 0 points computed", Overnight.Finish(study).Messages);
    }

    [Fact]
    public void OnlyWhatWeWroteIsEverDeleted()
    {
        using Study study = Study.Of(
            "stages: {a: {kind: simulate, model: cubic-map, duration: 3}, b: {like: a}, c: {like: a} }"
        );
        string[] theirs =
        [
            study.ResultOf("b.parquet"),
            study.ResultOf("broken.parquet"),
            study.ResultOf(".notes.part"),
            study.PathOf("results/outside.txt"),
        ];
        Array.ForEach(theirs, file => File.WriteAllText(file, "mine"));
        File.AppendAllText(study.ResultOf(".written"), $"{Digest.Of("mine")}  ../outside.txt\n");

        // The list of what we wrote lies with the results, so the cache need not.
        Directory.Delete(study.PathOf("cache"), recursive: true);
        study.Text =
            "stages: {broken: {kind: simulate, model: {initial: {x: 9}, equations: x(t+1) = x^2}, duration: 99} }";
        Assert.Equal(1, study.Run().Code);
        Assert.All(theirs, file => Assert.Equal("mine", File.ReadAllText(file)));
        Assert.DoesNotContain(study.Results.Keys, name => name is "a.parquet" or "c.parquet");
    }

    [Theory]
    [InlineData(
        "v2/packs/a.records",
        "the cache cache has format 2, and this version of workflow knows only format 1. Upgrade workflow"
    )]
    [InlineData(
        "v1/packs/a.records",
        "a.records has format 7, and this version of workflow knows only format 1. Upgrade workflow"
    )]
    public void ANewerFormatIsRefused(string name, string message)
    {
        using Study study = Study.Of("stages: {a: {kind: simulate, model: cubic-map, duration: 3} }");
        File.WriteAllBytes(
            CacheFolder.Prepare(study.PathOf($"cache/{name}")),
            FramedFile.Wrap(Encoding.ASCII.GetBytes("format 7"))
        );
        Assert.All([study.Run(), study.Call("gc", "--cache", study.PathOf("cache"))], call =>
            Assert.Equal((2, true), (call.Code, call.Messages.Contains(message, StringComparison.Ordinal)))
        );
        Assert.True(File.Exists(study.PathOf($"cache/{name}")));
    }

    /// <summary>Runs with one folder on a disk of its own, whose contents are then put in its place.</summary>
    private static Ending OnSmallDisk(Study study, string folder, string size)
    {
        string script =
            $"mkdir {folder} kept && mount -t tmpfs -o size={size} none {folder} && \"$@\"; code=$?; "
            + $"cp -a {folder}/. kept; exit $code";
        Ending run = Child.Run(Child.Under(study.Running("--jobs", "1"), "unshare", "-rm", "sh", "-c", script, "sh"));
        Directory.Delete(study.PathOf(folder));
        Directory.Move(study.PathOf("kept"), study.PathOf(folder));
        return run;
    }
}
