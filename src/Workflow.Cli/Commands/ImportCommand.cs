using System.CommandLine;
using System.Text;
using Workflow.Engine.Planning;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;
using Workflow.Files.Xpp;

namespace Workflow.Cli.Commands;

internal sealed class ImportCommand : Command
{
    private readonly Argument<string> file = new("FILE") { Description = "An .ode file of XPPAUT." };
    private readonly Option<string> output = new("--output", "-o")
    {
        HelpName = "PIPELINE",
        Description = "The file to write. Without it, FILE's name with .yaml, beside it.",
    };
    private readonly Planner planner;
    private readonly Terminal terminal;

    public ImportCommand(Planner planner, Terminal terminal)
        : base("import", "Writes a model of XPPAUT as a pipeline.")
    {
        this.planner = planner;
        this.terminal = terminal;
        Add(file);
        Add(output);
        SetAction(call => Import(call.GetRequiredValue(file), call.GetValue(output)));
    }

    private void Import(string path, string? target)
    {
        if (!File.Exists(path))
        {
            throw new UsageException($"there is no file {path}. Name an .ode file.");
        }

        target ??= Path.ChangeExtension(path, ".yaml");
        if (Path.Exists(target) || target.Length == 0)
        {
            throw new UsageException(
                $"{target} is there already, and was left as it is. Name another file with --output."
            );
        }

        var mistakes = new Mistakes();
        string text = Translate(path, target, mistakes) ?? throw new InvalidPipelineException(mistakes);
        foreach (Mistake warning in mistakes.Doubts)
        {
            terminal.Messages.Write($"{warning with { Message = $"warning: {warning.Message}" }}\n\n");
        }

        using (var writer = new StreamWriter(new FileStream(target, FileMode.CreateNew, FileAccess.Write)))
        {
            writer.Write(text);
        }

        string quoted = target.Contains(' ', StringComparison.Ordinal) ? $"\"{target}\"" : target;
        terminal.Messages.WriteLine($"Wrote {target}. Next:\n  workflow run {quoted}");
    }

    /// <summary>With indices if that gives a valid pipeline. Null after a mistake.</summary>
    private string? Translate(string path, string target, Mistakes mistakes)
    {
        var folder = new XppFolder(new Sources(new PlanOptions()), "", path.Replace(Path.DirectorySeparatorChar, '/'));
        if (folder.Read(new Scalar(Snippet.Of(path, "the command")), mistakes) is not { } model)
        {
            return null;
        }

        var options = new XppOptions(model, mistakes);
        options.Check();
        options.Settings();
        if (mistakes.Try(() => FlatExpansion.Survey(model)) is not { } survey || mistakes.Reports > 0)
        {
            return null;
        }

        if (
            XppTranslation.Indexed(model, survey, [], [], mistakes) is { } indexed
            && XppPipeline.Write(model, indexed) is var text
            && MistakesIn(text, target).Count == 0
        )
        {
            return text;
        }

        // Run as it is, the file has its own places in what is wrong.
        string asItIs = $"stages: {{run: {{kind: simulate, model: {YamlWriter.Quoted(Path.GetFileName(path))}}} }}";
        foreach (
            Mistake mistake in XppFolder.IsOde(path) ? MistakesIn(asItIs, Path.ChangeExtension(path, ".yaml")) : []
        )
        {
            mistakes.Add(mistake);
        }

        XppTranslation? flat = mistakes.Try(() => XppTranslation.Flat(model, [], mistakes));
        return flat is null || mistakes.Reports > 0 ? null : XppPipeline.Write(model, flat);
    }

    private IReadOnlyList<Mistake> MistakesIn(string pipeline, string path)
    {
        var mistakes = new Mistakes();
        var texts = new Dictionary<string, byte[]> { [Path.GetFullPath(path)] = Encoding.UTF8.GetBytes(pipeline) };
        try
        {
            planner.Plan(path, new PlanOptions { Texts = texts }, mistakes);
        }
        catch (InvalidPipelineException)
        {
            // It has stopped at too many of them.
        }

        return mistakes.All;
    }
}
