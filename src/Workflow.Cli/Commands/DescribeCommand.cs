using System.CommandLine;
using Workflow.Engine.Planning;
using Workflow.Expressions.Diagnostics;
using Workflow.Stages;
using Workflow.Stages.Models;

namespace Workflow.Cli.Commands;

internal sealed class DescribeCommand : Command
{
    private readonly Argument<string?> topic = new("KIND|MODEL")
    {
        Description = "A stage kind, or a shipped model.",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<bool> markdown = new("--markdown")
    {
        Description = "Prints the whole reference as a page.",
    };

    public DescribeCommand(IReadOnlyList<StageKind> kinds, Terminal terminal)
        : base("describe", "Lists the stage kinds and the shipped models, or explains one.")
    {
        Add(topic);
        Add(markdown);
        SetAction(call =>
        {
            string text = call.GetValue(markdown) ? Reference.Page(kinds) : Describe(call.GetValue(topic), kinds);
            terminal.Output.Write(text);
        });
    }

    private static string Describe(string? name, IReadOnlyList<StageKind> kinds)
    {
        if (name is null)
        {
            return Reference.Overview(kinds);
        }

        if (kinds.FirstOrDefault(kind => kind.Name == name) is { } named)
        {
            return Reference.Explain(named);
        }

        if (ModelFile.Shipped(name) is { } model)
        {
            return model.Text;
        }

        IEnumerable<string> known = kinds.Select(kind => kind.Name).Concat(ModelFile.ShippedNames);
        throw new UsageException(
            $"'{name}' is neither a stage kind nor a shipped model. {Wording.Suggest(name, known, "names")}"
        );
    }
}
