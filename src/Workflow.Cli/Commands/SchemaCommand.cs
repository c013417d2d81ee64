using System.CommandLine;
using Workflow.Engine.Planning;
using Workflow.Stages;

namespace Workflow.Cli.Commands;

internal sealed class SchemaCommand : Command
{
    public SchemaCommand(IReadOnlyList<StageKind> kinds, Terminal terminal)
        : base("schema", "Prints the JSON schema of a pipeline, for completion in editors.") =>
        SetAction(_ => terminal.Output.Write(PipelineSchema.Of(kinds)));
}
