using System.CommandLine;
using Workflow.Engine.Planning;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Cli.Commands;

/// <summary>A command that starts from a checked pipeline.</summary>
internal abstract class PipelineCommand : Command
{
    private readonly Argument<string> file = new("PIPELINE") { Description = "The pipeline's YAML file." };
    private readonly Option<string[]> set = new("--set") { HelpName = "NAME=VALUE", Description = "Changes one of the pipeline's params, or its seed. May be repeated." };

    protected PipelineCommand(string name, string description, Planner planner, Terminal terminal)
        : base(name, description)
    {
        Terminal = terminal;
        Add(file);
        Add(set);
        SetAction(async (call, cancellation) => Load(call, planner) is { } pipeline ? await RunAsync(pipeline, call, cancellation) : ExitCode.Invalid);
    }

    protected Terminal Terminal { get; }

    protected abstract Task<int> RunAsync(Pipeline pipeline, ParseResult call, CancellationToken cancellation);

    private Pipeline? Load(ParseResult call, Planner planner)
    {
        // The parser takes an unknown option for an argument.
        if (call.Tokens.FirstOrDefault(token => token.Type == System.CommandLine.Parsing.TokenType.Argument && token.Value.StartsWith("--", StringComparison.Ordinal)) is { } stray)
        {
            throw new UsageException($"unknown option '{stray.Value}'. {Wording.Suggest(stray.Value, Options.Select(option => option.Name), "options")}");
        }

        var mistakes = new Mistakes();
        Pipeline? pipeline;
        try
        {
            pipeline = planner.Plan(call.GetRequiredValue(file), call.GetValue(set) ?? [], mistakes);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new UsageException(error.Message);
        }

        if (pipeline is null)
        {
            Terminal.Messages.WriteLine($"{mistakes}\n\n{Wording.Count(mistakes.All.Count, "mistake")} found. Nothing was run.");
        }

        foreach (Mistake doubt in pipeline is null ? [] : mistakes.Doubts)
        {
            Terminal.Messages.WriteLine($"{doubt with { Message = $"note: {doubt.Message}" }}\n");
        }

        return pipeline;
    }
}
