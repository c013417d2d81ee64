using System.Text.RegularExpressions;
using Workflow.Stages;
using Workflow.Stages.Models;

namespace Workflow.Tests;

public partial class DocsTests
{
    public static TheoryData<string> Pipelines =>
        [
            .. Directory
                .GetFiles(Path.Combine(Study.Repository, "pipelines"), "*.yaml")
                .Select(file => Path.GetFileName(file)),
        ];

    public static TheoryData<string> Models => [.. ModelFile.ShippedNames];

    [Theory]
    [MemberData(nameof(Pipelines))]
    public void EveryShippedPipelineIsValid(string name)
    {
        using var study = new Study();
        Assert.Matches(
            "^[a-z0-9-]+ is valid: ",
            study.Call("validate", Path.Combine(Study.Repository, "pipelines", name)).Messages
        );
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void EveryShippedModelRunsAsItIs(string name)
    {
        using Study study = Study.Of(
            $"stages: {{s: {{kind: simulate, model: {name}, method: euler, dt: 1e-3, duration: 1, final: true}} }}"
        );
        Assert.Equal(1, study.Column("s.final", "t")[0]);
    }

    /// <summary>
    /// An example is a pipeline, more stages for a new study, or a model. One that names its file in examples/ is run
    /// from there.
    /// </summary>
    [Fact]
    public void EveryExampleInTheDocsRuns()
    {
        string[] pages =
        [
            Path.Combine(Study.Repository, "README.md"),
            .. Directory.GetFiles(Path.Combine(Study.Repository, "docs"), "*.md"),
        ];
        string[] examples =
        [
            .. pages
                .SelectMany(page => YamlBlock().Matches(File.ReadAllText(page)))
                .Select(block => block.Groups[1].Value),
        ];
        string starter = File.ReadAllText(Path.Combine(Study.Repository, "src", "Workflow.Cli", "study.yaml"));
        Assert.True(examples.Length > 3);
        ILookup<bool, string> byShipped = examples.ToLookup(example =>
            example.StartsWith("# examples/", StringComparison.Ordinal)
        );
        Assert.All(byShipped[true], example =>
            Assert.Equal(File.ReadAllText(Path.Combine(Study.Repository, example.Split('\n')[0][2..])), example)
        );
        Assert.All(byShipped[false], example =>
        {
            using var study = new Study(
                example.StartsWith("# more stages", StringComparison.Ordinal) ? starter + example
                : example.Contains("stages:", StringComparison.Ordinal) ? example
                : "stages: {s: {kind: simulate, model: model.yaml, method: euler, dt: 0.01, duration: 2} }"
            );
            File.WriteAllText(study.PathOf("model.yaml"), example);
            foreach (Match table in pages.SelectMany(page => CsvBlock().Matches(File.ReadAllText(page))))
            {
                File.WriteAllText(study.PathOf(table.Groups[1].Value), table.Groups[2].Value);
            }

            study.Run().Succeeded();
        });
    }

    [Fact]
    public void TheReferencePageIsCurrent() =>
        Assert.True(
            Reference.Page(StageKinds.All) == File.ReadAllText(Path.Combine(Study.Repository, "docs", "reference.md")),
            "Write it again: workflow describe --markdown > docs/reference.md"
        );

    [GeneratedRegex("```yaml\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex YamlBlock();

    /// <summary>A file's name, a few words, and its contents.</summary>
    [GeneratedRegex(@"`(\w+\.csv)`[^`\n]*:\s+```csv\n([^`]*)```")]
    private static partial Regex CsvBlock();
}
