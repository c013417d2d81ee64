using System.CommandLine;
using System.CommandLine.Parsing;
using Workflow.Engine.Planning;
using Workflow.Expressions.Diagnostics;
using Workflow.Files.Xpp;

namespace Workflow.Cli.Commands;

/// <summary>A command that starts from a pipeline.</summary>
internal abstract class PipelineCommand : Command
{
    private readonly Argument<string> file = new("PIPELINE") { Description = "The pipeline's YAML file." };
    private readonly Option<string[]> set = new("--set")
    {
        HelpName = "NAME=VALUE",
        Description = "Changes one of the pipeline's params, or its seed. May be repeated.",
    };
    private readonly Planner planner;

    protected PipelineCommand(string name, string description, Planner planner, Terminal terminal)
        : base(name, description)
    {
        Terminal = terminal;
        this.planner = planner;
        Add(file);
        Add(set);
        SetAction(
            (call, cancellation) =>
            {
                RefuseUnknownOptions(call);
                return RunAsync(call, cancellation);
            }
        );
    }

    protected Terminal Terminal { get; }

    protected abstract Task<int> RunAsync(ParseResult call, CancellationToken cancellation);

    protected string PathOf(ParseResult call)
    {
        string path = call.GetRequiredValue(file);
        if (XppFolder.IsOde(path))
        {
            throw new UsageException(
                $"{path} is a model. 'workflow import {path}' makes a pipeline of it, "
                    + $"and so does a stage with  model: {Path.GetFileName(path)}"
            );
        }

        return path.Length > 0 ? path : throw new UsageException("name the pipeline's file.");
    }

    protected string[] OverridesOf(ParseResult call) => call.GetValue(set) ?? [];

    /// <summary>Is told the full path of each file that planning reads or misses.</summary>
    protected Action<string>? Reading { get; set; }

    /// <exception cref="InvalidPipelineException">With all its mistakes.</exception>
    protected Pipeline Plan(ParseResult call, IReadOnlyList<string>? overrides = null)
    {
        var mistakes = new Mistakes();
        try
        {
            Pipeline pipeline = planner.Plan(
                PathOf(call),
                new PlanOptions { Overrides = overrides ?? OverridesOf(call), Reading = Reading },
                mistakes
            ) ?? throw new InvalidPipelineException(mistakes);
            WriteWarnings(pipeline.Doubts);
            return pipeline;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            string name = Pipeline.NameOf(PathOf(call));
            bool isShipped = NewCommand.Studies.Contains(name) && !Path.Exists(PathOf(call));
            string remedy = isShipped ? $" 'workflow new . --from {name}' copies the shipped study to here." : "";
            throw new UsageException(error.Message + remedy);
        }
    }

    protected void WriteWarnings(IEnumerable<string> warnings) =>
        Terminal.Messages.Write(string.Concat(warnings.Select(warning => $"{warning}\n\n")));

    /// <summary>The parser takes an unknown option for an argument.</summary>
    private void RefuseUnknownOptions(ParseResult call)
    {
        foreach (Token token in call.Tokens)
        {
            if (token.Type == TokenType.Argument && token.Value.StartsWith("--", StringComparison.Ordinal))
            {
                string suggestion = Wording.Suggest(token.Value, Options.Select(option => option.Name), "options");
                throw new UsageException($"unknown option '{token.Value}'. {suggestion}");
            }
        }
    }
}
