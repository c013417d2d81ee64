using System.IO.Compression;
using Workflow.Publishing.Archives;

namespace Workflow.Tests.Publishing;

public sealed class VerifyTests : IDisposable
{
    private const string Pipeline = """
        stages:
          line: {kind: simulate, model: {initial: {x: 0}, equations: x(t+1) = x + 1}, duration: 4}
          figure: {kind: plot, from: line, x: t, y: x}
          data: {kind: load, file: ../my data/a.csv}
        """;

    private readonly Paper paper = new(Pipeline);

    public VerifyTests() => paper.Archive().Succeeded();

    [Theory]
    [InlineData("study/my data/a.csv", "x\n9\n", "study/my data/a.csv: changed: its SHA-256 is ")]
    [InlineData("results/study/line.parquet", null, "results/study/line.parquet: missing")]
    [InlineData("results/study/extra.txt", "", "results/study/extra.txt: added")]
    [InlineData("SHA256SUMS", null, "its SHA256SUMS is missing")]
    [InlineData("SHA256SUMS", "nonsense", "line 1 of its SHA256SUMS")]
    [InlineData("../escaped", "x", "its path '../escaped' leaves the folder")]
    [InlineData("study/../../escaped", "x", "leaves the folder")]
    [InlineData("study\\..\\..\\escaped", "x", "leaves the folder")]
    [InlineData("/escaped", "x", "leaves the folder")]
    [InlineData("C:/escaped", "x", "leaves the folder")]
    public void AChangedMissingAddedOrStrayingFileFails(string path, string? text, string message)
    {
        paper.Put(path, text);
        Fails(message);
    }

    [Fact]
    public void ALinkFails()
    {
        paper.Put("study/link", "..", attributes: unchecked((int)0xA1FF0000));
        Fails("is a link");
    }

    [Fact]
    public void AnAbsurdSizeFails()
    {
        using (ZipArchive zip = ZipFile.Open(paper.Study.PathOf(Paper.Zip), ZipArchiveMode.Update))
        {
            zip.CreateEntry("study/zeros").Open().Write(new byte[1000]);
        }

        // The length that the last entry of the directory declares.
        byte[] bytes = File.ReadAllBytes(paper.Study.PathOf(Paper.Zip));
        bytes[bytes.AsSpan().LastIndexOf("PK\u0001\u0002"u8) + 27] = 0x7F;
        File.WriteAllBytes(paper.Study.PathOf(Paper.Zip), bytes);
        Fails("more than 100 times its own size");
    }

    [Fact]
    public void AZipThatIsCutOrFlippedAnywhereFailsClearlyOrIsWhole()
    {
        byte[] whole = File.ReadAllBytes(paper.Study.PathOf(Paper.Zip));
        var random = new Random(1);
        File.WriteAllBytes(paper.Study.PathOf(Paper.Zip), whole[..^30]);
        Fails("it is cut short, or is no zip");
        for (int round = 0; round < 300; round++)
        {
            byte[] bytes = [.. whole];
            bytes[round % 2 == 0 ? random.Next(bytes.Length) : bytes.Length - random.Next(1, 700)] ^= (byte)(
                1 << random.Next(8)
            );
            File.WriteAllBytes(paper.Study.PathOf(Paper.Zip), bytes);
            Ending verdict = paper.Verify();
            Assert.Matches(
                verdict.Code == 0 ? "^All 9 files match" : "Failed: only|paper.zip fails: ",
                verdict.Output + verdict.Messages
            );
        }
    }

    [Fact]
    public void ARerunTellsTheFirstAndTheLargestDifference()
    {
        paper.Forge("study/pipeline/study.yaml", "x + 1", "x + 1 + (t >= 2)*x");
        paper.Verify().Succeeded();
        Ending rerun = paper.Verify("--rerun");
        Assert.Equal(1, rerun.Code);
        Assert.Contains(
            "line.parquet: differs: 2 values; first at row 4, x: 3 in the archive, 5 now; "
                + "largest, by 7, at row 5, x: 4 in the archive, 11 now",
            rerun.Output
        );
        Assert.Contains("data.parquet: identical", rerun.Output);
        Assert.Contains("figure.svg: differs: first at byte ", rerun.Output);
    }

    [Fact]
    public void AnOlderArchiveMayLackColumnsAndDrawDifferently()
    {
        using var older = new Paper(Pipeline + "\n  more: {kind: table, from: line, derive: {y: 1} }");
        older.Archive().Succeeded();
        older.Forge("study/pipeline/study.yaml", "{y: 1}", "{y: 1, z: 2}");
        older.Forge("results/study/figure.svg", "<svg", "<svg ");
        Assert.Contains("figure.svg: differs", older.Verify("--rerun").Output);

        older.Forge("workflow.json", ArchiveManifest.ThisVersion, "0.1.0");
        string output = older.Verify("--rerun").Succeeded().Output;
        Assert.Contains("figure.svg: drawn differently by this version, from the same tables", output);
        Assert.Contains("more.parquet: the same values, with new columns: z", output);
    }

    [Fact]
    public void AnOlderFigureOfTablesThatWereNotKeptIsLeftToTheEye()
    {
        using var older = new Paper(
            Pipeline
                + "\n  some: {kind: table, from: line, where: t > 1, keep: false}"
                + "\n  part: {kind: plot, from: some, x: t, y: x}"
        );
        older.Archive().Succeeded();
        older.Forge("workflow.json", ArchiveManifest.ThisVersion, "0.1.0");
        older.Forge("results/study/part.svg", "<svg", "<svg ");
        Assert.Contains("Compare it by eye", older.Verify("--rerun").Succeeded().Output);
        older.Forge("study/pipeline/study.yaml", "x + 1", "x + 2");
        Assert.DoesNotContain("Compare it by eye", older.Verify("--rerun").Output);
    }

    [Fact]
    public void ACorrectedResultIsToldFromARealDifference()
    {
        const string Resetting = "{initial: {v: 0}, equations: dv/dt = 1, events: {e: {when: v > 1, do: v = 0} } }";
        using var older = new Paper(
            Pipeline + $"\n  cell: {{kind: simulate, model: {Resetting}, dt: 0.1, duration: 3}}"
        );
        older.Archive().Succeeded();
        older.Forge("workflow.json", ArchiveManifest.ThisVersion, "0.1.0");
        older.Forge("study/pipeline/study.yaml", "x + 1", "x + 2");
        older.Forge("study/pipeline/study.yaml", "v > 1", "v > 2");

        Ending rerun = older.Verify("--rerun");
        Assert.Equal(1, rerun.Code);
        Assert.Contains("cell.e.parquet: corrected since 0.1.0 (simulate: resets and timers fire", rerun.Output);
        Assert.Matches("line.parquet: differs: .* No correction since 0.1.0 accounts for it", rerun.Output);
        Assert.Contains("figure.svg: differs", rerun.Output);
    }

    [Fact]
    public void APipelineMayReadNothingOutsideItsArchive()
    {
        paper.Forge("study/pipeline/study.yaml", "../my data/a.csv", paper.Study.PathOf("my data/a.csv"));
        Fails("lies outside the archive");
    }

    [Fact]
    public void APrintOfAnotherPlatformIsJudgedByItsSvg()
    {
        using var other = new Paper(
            Pipeline.Replace("y: x}", "y: x, formats: [png, pdf], dpi: 30}", StringComparison.Ordinal)
        );
        other.Archive().Succeeded();
        other.Forge("results/study/figure.png", "PNG", "png");
        Assert.Contains("figure.png: made from an identical SVG", other.Verify("--rerun").Succeeded().Output);
        other.Forge("study/pipeline/study.yaml", "x + 1", "x + 2");
        Assert.Contains("figure.png: differs", other.Verify("--rerun").Output);
    }

    [Theory]
    [InlineData("cc-by-4.0", "https://spdx.org/licenses/CC-BY-4.0")]
    [InlineData("CC-BY", null)]
    [InlineData("proprietary", null)]
    public void OnlyARealSpdxIdGetsAnAddress(string license, string? address) =>
        Assert.Equal(address, Spdx.AddressOf(license));

    [Fact]
    public void ANewerFormatIsRefused()
    {
        paper.Forge("workflow.json", "\"format\": 1", "\"format\": 2");
        Assert.Contains(
            "this archive has format 2, and this version of workflow knows only format 1",
            paper.Verify().Messages
        );
    }

    [ProgramFact]
    public void ProgramsRunOnlyWhenAllowed()
    {
        using var other = new Paper(
            Pipeline
                + """

                  script: {kind: command, shell: "touch ROOT/ran; sh double.sh", scripts: double.sh,
                    outputs: {y.csv: {columns: [y]} } }
                  after: {kind: table, from: script}
                """
        );
        other.Archive().Succeeded();
        File.Delete(other.Study.PathOf("ran"));
        Ending held = other.Verify("--rerun");
        Assert.Equal((1, false), (held.Code, File.Exists(other.Study.PathOf("ran"))));
        Assert.Matches(
            "(?s)after.parquet: not computed, since it needs a 'command' stage.*line.parquet: identical",
            held.Output
        );
        Assert.Contains("script.parquet: identical", other.Verify("--rerun", "--allow-commands").Succeeded().Output);
    }

    public void Dispose() => paper.Dispose();

    private void Fails(string message)
    {
        Ending verdict = paper.Verify("--rerun");
        Assert.Equal(1, verdict.Code);
        Assert.Contains(message, verdict.Output + verdict.Messages);
        Assert.False(File.Exists(Path.Combine(Path.GetTempPath(), "escaped")) || File.Exists("/escaped"));
    }
}
