using System.Text;
using System.Text.Json;
using Workflow.Engine.Storage;

namespace Workflow.Tests.Publishing;

public class ArchiveTests
{
    [Fact]
    public void AnArchiveAloneGivesItsResultsAgain()
    {
        using var paper = new Paper(Paper.Pipeline, "--set", "gain=2");
        Assert.Contains("the last run had --set gain=2", paper.Archive().Succeeded().Messages);
        Assert.Equal(
            [
                "study/pipeline/study.yaml",
                "study/models/map.yaml",
                "study/my data/a.csv",
                "study/my data/b.csv",
                "shipped/models/izhikevich.yaml",
            ],
            paper.Paths.TakeWhile(path => !path.StartsWith("results/", StringComparison.Ordinal))
        );
        Assert.Contains("workflow run study/pipeline/study.yaml --set gain=2", paper.Text("README.md"));

        Array.ForEach(Directory.GetDirectories(paper.Study.Folder), folder =>
            Directory.Delete(folder, recursive: true)
        );
        string[] lines = paper.Verify("--rerun").Succeeded().Output.TrimEnd().Split('\n');
        Assert.Equal(
            (9, "All 9 files came out the same."),
            (lines.Count(line => line.EndsWith(": identical", StringComparison.Ordinal)), lines[^1])
        );
    }

    [Fact]
    public void TheSameResultsAndDateGiveTheSameZipWithNothingOfTheMachine()
    {
        string rooted =
            Paper.Pipeline.Replace("../models/map.yaml", "ROOT/models/map.yaml", StringComparison.Ordinal)
            + "\n  one: {kind: load, file: \"ROOT/my data/a.csv\"}";
        using Paper first = new(rooted);
        using Paper second = new(rooted, "--jobs", "1");
        Array.ForEach([first, second], paper => paper.Archive("--date", "2030-01-02").Succeeded());
        Assert.Equal(Digest.OfFile(first.Study.PathOf(Paper.Zip)), Digest.OfFile(second.Study.PathOf(Paper.Zip)));
        Assert.All(first.Paths, path =>
            Assert.DoesNotContain(Path.GetFileName(first.Study.Folder), Encoding.Latin1.GetString(first.Read(path)))
        );
        first.Verify("--rerun").Succeeded();
    }

    [Fact]
    public void APatternFromTheRootIsRefused()
    {
        using var paper = new Paper(Paper.Pipeline.Replace("../my data", "ROOT/my data", StringComparison.Ordinal));
        Assert.Contains("study.yaml:11:28: this path starts at the root", paper.Archive().Messages);
    }

    [Theory]
    [InlineData(
        "models/map.yaml",
        "{parameters: {g: 1}, initial: {x: 1}, equations: x(t+1) = g*rand()}",
        "orbit has points to compute (initial x: 0 -> 1)"
    )]
    [InlineData("my data/b.csv", "x\n4\n", "data has points to compute")]
    [InlineData("results/study/figure.svg", "retouched", "figure.svg is missing, changed or out of date")]
    [InlineData("results/study/index.html", "retouched", "index.html is missing, changed or out of date")]
    public void StaleResultsAreRefused(string file, string text, string message)
    {
        using var paper = new Paper();
        paper.Write(file, text);
        Ending refused = paper.Archive();
        Assert.Equal(
            (1, true, false),
            (
                refused.Code,
                refused.Messages.Contains(message, StringComparison.Ordinal),
                File.Exists(paper.Study.PathOf(Paper.Zip))
            )
        );
    }

    [Fact]
    public void ALargeTableIsLeftOutAndStillChecked()
    {
        using var paper = new Paper();
        paper.Archive("--leave-out", "20k").Succeeded();
        Assert.DoesNotContain("results/study/orbit.parquet", paper.Paths);
        Assert.Contains($"{Digest.OfFile(paper.Study.ResultOf("orbit.parquet"))}", paper.Text("workflow.json"));
        Assert.Contains(
            "orbit.parquet: identical, by the hash that was kept",
            paper.Verify("--rerun").Succeeded().Output
        );
        paper.Forge("study/models/map.yaml", "g*", "2*g*");
        Assert.Contains("orbit.parquet: differs from the hash that was kept", paper.Verify("--rerun").Output);
    }

    [Fact]
    public void TheCrateDescribesEveryFileAndTheRun()
    {
        using var paper = new Paper();
        paper.Archive("--date", "2030-01-02").Succeeded();
        Dictionary<string, JsonElement> graph = JsonElement
            .Parse(paper.Text("ro-crate-metadata.json"))
            .GetProperty("@graph")
            .EnumerateArray()
            .ToDictionary(entity => entity.GetProperty("@id").GetString()!);
        string[] Links(string entity, string property) =>
            [
                .. (
                    graph[entity].GetProperty(property) is { ValueKind: JsonValueKind.Array } list
                        ? [.. list.EnumerateArray()]
                        : new[] { graph[entity].GetProperty(property) }
                ).Select(link => link.GetProperty("@id").GetString()!),
            ];

        Assert.Equal(
            paper.Paths.Where(path => path != "ro-crate-metadata.json").Order(),
            Links("./", "hasPart").Select(Uri.UnescapeDataString).Order()
        );
        Assert.Equal(Links("./", "mainEntity"), Links(Links("./", "mentions")[0], "instrument"));
        Assert.Contains("https://w3id.org/ro/wfrun/workflow/0.5", Links("./", "conformsTo"));
        Assert.Equal(
            ["#author/1", "https://orcid.org/0000-0000-0000-000X", "https://spdx.org/licenses/CC-BY-4.0"],
            [.. Links("./", "author"), .. Links("./", "license")]
        );
        Assert.Equal(
            "https://doi.org/10.1234/abcd 2030-01-02",
            $"{graph["./"].GetProperty("identifier")} {graph["./"].GetProperty("datePublished")}"
        );
        Assert.Equal(
            ["1", "4"],
            Links("#run", "object").Where(id => id[0] == '#').Select(id => graph[id].GetProperty("value").GetString())
        );
        Assert.All(Links("#run", "result"), file =>
            Assert.Equal($"{Digest.Of(paper.Read(file))}", graph[file].GetProperty("sha256").GetString())
        );
    }

    [Fact]
    public void ATableDescribesItselfToAnotherReader()
    {
        using Study study = Study.Of(
            """
            stages:
              ring: {kind: simulate, model: olive-network, set: {columns: 3}, sweep: {h: [-3, -2]}, dt: 5e-3,
                duration: 2, record: {variables: [u]} }
              spikes: {kind: spikes, from: ring, variable: u, threshold: 1 + 2}
            """
        );
        using var database = new DuckDB.NET.Data.DuckDBConnection("DataSource=:memory:");
        database.Open();
        JsonElement Description(string table)
        {
            using DuckDB.NET.Data.DuckDBCommand query = database.CreateCommand();
            query.CommandText =
                $"select decode(value) from parquet_kv_metadata('{study.ResultOf($"{table}.parquet")}') "
                + "where key = 'workflow'";
            return JsonElement.Parse((string)query.ExecuteScalar()!);
        }

        JsonElement ring = Description("ring");
        JsonElement spikes = Description("spikes");
        string expected = $$"""
            {"format":1,"stage":"spikes","table":"spikes","kind":"spikes","revision":2,"points":2,"swept":["h"],
            "settings":{"dead_time":"0","threshold":"3","variable":"u"},"varying":[],"units":{"i":1,"j":3},
            "start":0,"end":2,"hash":"{{spikes.GetProperty("hash")}}","inputs":{"ring":"{{ring.GetProperty("hash")}}"}
            }
            """;
        Assert.Equal(expected.ReplaceLineEndings(""), spikes.GetRawText());
        Assert.Equal(
            ("0.005", "h"),
            (ring.GetProperty("settings").GetProperty("dt").GetString(), ring.GetProperty("varying")[0].GetString())
        );
    }
}
