using System.CommandLine;
using Workflow.Engine.Planning;
using Workflow.Expressions.Diagnostics;
using Workflow.Stages;
using Workflow.Stages.Models;

namespace Workflow.Cli.Commands;

internal sealed class DescribeCommand : Command
{
    private readonly Argument<string?> topic = new("KIND|MODEL") { Description = "A stage kind, or a shipped model.", Arity = ArgumentArity.ZeroOrOne };
    private readonly Option<bool> markdown = new("--markdown") { Description = "Prints the whole reference as a page." };

    public DescribeCommand(IReadOnlyList<StageKind> kinds, Terminal terminal)
        : base("describe", "Lists the stage kinds and the shipped models, or explains one.")
    {
        Add(topic);
        Add(markdown);
        SetAction(call => terminal.Output.Write(call.GetValue(markdown) ? Reference.Page(kinds) : call.GetValue(topic) switch
        {
            null => Reference.Overview(kinds),
            var name when kinds.FirstOrDefault(kind => kind.Name == name) is { } kind => Reference.Explain(kind),
            var name => ModelFile.Shipped(name)?.Text
                ?? throw new UsageException($"'{name}' is neither a stage kind nor a shipped model. {Wording.Suggest(name, kinds.Select(k => k.Name).Concat(ModelFile.ShippedNames), "names")}"),
        }));
    }
}
