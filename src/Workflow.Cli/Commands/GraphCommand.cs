using System.CommandLine;
using Workflow.Engine.Planning;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Cli.Commands;

internal sealed class GraphCommand(Planner planner, Terminal terminal)
    : PipelineCommand(
        "graph",
        "Prints the stages and what each reads, in Graphviz's language: pipe it to 'dot -Tsvg'.",
        planner,
        terminal
    )
{
    protected override Task<int> RunAsync(ParseResult call, CancellationToken cancellation)
    {
        Pipeline pipeline = Plan(call);
        TextWriter output = Terminal.Output;
        output.WriteLine("digraph pipeline {\n  rankdir=LR\n  node [shape=box]");
        foreach (Stage stage in pipeline.Stages)
        {
            string points = Wording.Count(stage.Points.Points.Count, "point");
            output.WriteLine($"  \"{stage.Name}\" [label=\"{stage.Name}\\n{stage.Kind.Name}, {points}\"]");
            foreach (Input input in stage.Inputs)
            {
                string label = input.Output.Name.Length == 0 ? "" : $" [label=\"{input.Output.Name}\"]";
                output.WriteLine($"  \"{input.Stage.Name}\" -> \"{stage.Name}\"{label}");
            }
        }

        output.WriteLine("}");
        return Task.FromResult(ExitCode.Done);
    }
}
