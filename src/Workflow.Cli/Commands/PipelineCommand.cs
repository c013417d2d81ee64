using System.CommandLine;
using Workflow.Engine.Planning;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Cli.Commands;

/// <summary>A command that starts from a pipeline.</summary>
internal abstract class PipelineCommand : Command
{
    private readonly Argument<string> file = new("PIPELINE") { Description = "The pipeline's YAML file." };
    private readonly Option<string[]> set = new("--set") { HelpName = "NAME=VALUE", Description = "Changes one of the pipeline's params, or its seed. May be repeated." };
    private readonly Planner planner;

    protected PipelineCommand(string name, string description, Planner planner, Terminal terminal)
        : base(name, description)
    {
        Terminal = terminal;
        this.planner = planner;
        Add(file);
        Add(set);
        SetAction((call, cancellation) =>
        {
            // The parser takes an unknown option for an argument.
            return call.Tokens.FirstOrDefault(token => token.Type == System.CommandLine.Parsing.TokenType.Argument && token.Value.StartsWith("--", StringComparison.Ordinal)) is { } stray
                ? throw new UsageException($"unknown option '{stray.Value}'. {Wording.Suggest(stray.Value, Options.Select(option => option.Name), "options")}")
                : RunAsync(call, cancellation);
        });
    }

    protected Terminal Terminal { get; }

    protected abstract Task<int> RunAsync(ParseResult call, CancellationToken cancellation);

    protected string PathOf(ParseResult call) => call.GetRequiredValue(file) is { Length: > 0 } path ? path : throw new UsageException("name the pipeline's file.");

    protected string[] OverridesOf(ParseResult call) => call.GetValue(set) ?? [];

    /// <exception cref="InvalidPipelineException">With all its mistakes.</exception>
    protected Pipeline Plan(ParseResult call, IReadOnlyList<string>? overrides = null)
    {
        var mistakes = new Mistakes();
        try
        {
            Pipeline pipeline = planner.Plan(PathOf(call), overrides ?? OverridesOf(call), mistakes) ?? throw new InvalidPipelineException(mistakes);
            Tell(pipeline.Doubts);
            return pipeline;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            string name = Pipeline.NameOf(PathOf(call));
            throw new UsageException(NewCommand.Studies.Contains(name) && !Path.Exists(PathOf(call)) ? $"{error.Message} 'workflow new . --from {name}' copies the shipped study to here." : error.Message);
        }
    }

    protected void Tell(IEnumerable<string> doubts) => Terminal.Messages.Write(string.Concat(doubts.Select(doubt => $"{doubt}\n\n")));
}
