using System.CommandLine;
using Workflow.Engine.Planning;
using Workflow.Expressions.Diagnostics;
using Workflow.Stages;

namespace Workflow.Cli.Commands;

internal sealed class NewCommand : Command
{
    private const string Shipped = "pipelines/";
    private const string Starter = "study";
    private const string SchemaFile = "workflow.schema.json";

    private readonly Argument<string> folder = new("DIR") { Description = "The study's folder. It is made if need be." };
    private readonly Option<string> from = new("--from") { HelpName = "STUDY", Description = $"Copies a shipped study: {string.Join(", ", Studies)}." };

    public NewCommand(IReadOnlyList<StageKind> kinds, Terminal terminal)
        : base("new", "Starts a small commented study, or a copy of a shipped one.")
    {
        Add(folder);
        Add(from);
        SetAction(call =>
        {
            string path = call.GetRequiredValue(folder);
            string? study = call.GetValue(from) is { } given ? Path.GetFileNameWithoutExtension(given) : null;
            string name = $"{study ?? Starter}.yaml";
            string pipeline = Path.Combine(path, name);
            using Stream text = typeof(NewCommand).Assembly.GetManifestResourceStream(study is null ? name : Shipped + name)
                ?? throw new UsageException($"there is no shipped study '{study}'. {Wording.Suggest(study!, Studies, "studies")}");
            if (path.Length == 0 || File.Exists(path) || Path.Exists(pipeline))
            {
                throw new UsageException($"{(Path.Exists(pipeline) ? $"{pipeline} is there already, and was left as it is" : $"'{path}' cannot be a folder")}. Name another folder.");
            }

            Directory.CreateDirectory(path);
            File.WriteAllText(pipeline, $"# yaml-language-server: $schema={SchemaFile}\n{new StreamReader(text).ReadToEnd()}");
            foreach ((string file, string contents) in new[] { (SchemaFile, PipelineSchema.Of(kinds)), (".gitignore", ".workflow/\n") }.Where(extra => !Path.Exists(Path.Combine(path, extra.Item1))))
            {
                File.WriteAllText(Path.Combine(path, file), contents);
            }

            terminal.Messages.WriteLine($"Wrote {pipeline}. Next:\n{(path == "." ? "" : $"  cd {(path.Contains(' ', StringComparison.Ordinal) ? $"\"{path}\"" : path)}\n")}  workflow run {name}");
        });
    }

    public static IEnumerable<string> Studies => typeof(NewCommand).Assembly.GetManifestResourceNames()
        .Where(name => name.StartsWith(Shipped, StringComparison.Ordinal)).Select(name => Path.GetFileNameWithoutExtension(name)).Order(StringComparer.Ordinal);
}
