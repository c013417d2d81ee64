using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Json.Schema;
using Workflow.Cli;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;
using Workflow.Stages;

namespace Workflow.Tests.Cli;

/// <summary>What someone meets who has just installed the tool.</summary>
public class NewcomerTests
{
    private static readonly JsonSchema Schema = JsonSchema.FromText(PipelineSchema.Of(StageKinds.All));

    [Fact]
    public void TheExamplesOfTheHelpWorkInTheirOrder()
    {
        using var study = new Study();
        File.Delete(study.PathOf("study.yaml"));
        Assert.Contains("workflow run study.yaml", Child.Run(study.Program("new", ".")).Succeeded().Messages);
        File.WriteAllText(study.PathOf("cell.ode"), "x'=1-x\n");

        // Watching never ends, and has its own test.
        foreach (
            (string call, _) in Examples.All.Where(example =>
                !example.Call.EndsWith("--watch", StringComparison.Ordinal)
            )
        )
        {
            // The run on a cluster has nothing to compute by then.
            Child.Run(study.Program(call.Split(' '))).Succeeded();
        }

        Assert.Contains("workflow gc --max-size 20G", study.Call("gc", "--help").Succeeded().Output);
        Assert.Contains("workflow archive study.yaml", study.Call("--help").Succeeded().Output);
    }

    [Theory]
    [MemberData(nameof(DocsTests.Pipelines), MemberType = typeof(DocsTests))]
    public void ACopyOfAShippedStudyIsValidAndPassesTheSchema(string name)
    {
        using var study = new Study();
        study.Call("new", study.PathOf("copy"), "--from", name).Succeeded();
        study.Call("validate", study.PathOf($"copy/{name}")).Succeeded();
        Assert.True(Passes(File.ReadAllText(study.PathOf($"copy/{name}"))));
    }

    [Fact]
    public void NewWritesOverNothing()
    {
        using var study = new Study("mine");
        Assert.Contains("study.yaml is there already", study.Call("new", study.Folder).Messages);
        Assert.Equal("mine", study.Text);
        Assert.Contains("Did you mean 'chapter3'?", study.Call("new", study.Folder, "--from", "chaptr3").Messages);
        Assert.Contains(
            "'workflow new . --from chapter3' copies",
            study.Call("run", study.PathOf("pipelines/chapter3.yaml")).Messages
        );
    }

    [Theory]
    [InlineData(true, "stages: {a: {kind: spikes, from: b, variable: u, threshold: 1/2}, c: {like: a} }")]
    [InlineData(false, "stages: {a: {kind: spikes, from: b, variable: u, treshold: 1} }")]
    [InlineData(false, "stages: {a: {kind: spikes, from: b, variable: u} }")]
    [InlineData(false, "stages: {a: {kind: spike} }")]
    [InlineData(false, "stages: {a: {kind: simulate, duration: 1, model: m, method: rk5} }")]
    [InlineData(false, "stages: {a: {kind: simulate, duration: 1, model: {equation: x} } }")]
    [InlineData(false, "stage: {}")]
    public void TheSchemaKnowsKeysAndChoices(bool passes, string pipeline) => Assert.Equal(passes, Passes(pipeline));

    private static bool Passes(string yaml) =>
        Schema
            .Evaluate(
                JsonSerializer.SerializeToElement(AsJson(YamlReader.Read(new Source("a test", yaml), new Mistakes())!))
            )
            .IsValid;

    /// <summary>With the types that an editor would guess.</summary>
    private static JsonNode? AsJson(Node node) =>
        node switch
        {
            Mapping mapping => new JsonObject(
                mapping.Entries.Select(entry => KeyValuePair.Create(entry.Key.Text, AsJson(entry.Value)))
            ),
            Sequence list => new JsonArray([.. list.Items.Select(AsJson)]),
            Scalar { Text: "true" or "false" } flag => flag.Text == "true",
            Scalar text => double.TryParse(
                text.Text,
                NumberStyles.Float,
                CultureInfo.InvariantCulture,
                out double number
            ) && double.IsFinite(number)
                ? number
                : text.Text,
            _ => null,
        };
}
