using System.CommandLine;
using Workflow.Engine.Planning;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Cli.Commands;

internal sealed class ValidateCommand(Planner planner, Terminal terminal)
    : PipelineCommand("validate", "Reports every mistake that can be seen without running.", planner, terminal)
{
    protected override Task<int> RunAsync(ParseResult call, CancellationToken cancellation)
    {
        Pipeline pipeline = Plan(call);
        long points = pipeline.Stages.Sum(stage => (long)stage.Points.Points.Count);
        string size = $"{Wording.Count(pipeline.Stages.Count, "stage")}, {Wording.Count(points, "point")}";
        Terminal.Messages.WriteLine($"{pipeline.Name} is valid: {size}.");
        return Task.FromResult(ExitCode.Done);
    }
}
