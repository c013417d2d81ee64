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

    private readonly Argument<string> folder = new("DIR")
    {
        Description = "The study's folder. It is made if need be.",
    };
    private readonly Option<string> from = new("--from")
    {
        HelpName = "STUDY",
        Description = $"Copies a shipped study: {string.Join(", ", Studies)}.",
    };

    public NewCommand(IReadOnlyList<StageKind> kinds, Terminal terminal)
        : base("new", "Starts a small commented study, or a copy of a shipped one.")
    {
        Add(folder);
        Add(from);
        SetAction(call => Create(call, kinds, terminal.Messages));
    }

    public static IEnumerable<string> Studies =>
        typeof(NewCommand)
            .Assembly.GetManifestResourceNames()
            .Where(name => name.StartsWith(Shipped, StringComparison.Ordinal))
            .Select(name => Path.GetFileNameWithoutExtension(name))
            .Order(StringComparer.Ordinal);

    private static void WriteIfAbsent(string path, string contents)
    {
        if (!Path.Exists(path))
        {
            File.WriteAllText(path, contents);
        }
    }

    private void Create(ParseResult call, IReadOnlyList<StageKind> kinds, TextWriter messages)
    {
        string path = call.GetRequiredValue(folder);
        string? study = Path.GetFileNameWithoutExtension(call.GetValue(from));
        string name = $"{study ?? Starter}.yaml";
        string resource = study is null ? name : Shipped + name;
        using Stream text = typeof(NewCommand).Assembly.GetManifestResourceStream(resource)
            ?? throw new UsageException(
                $"there is no shipped study '{study}'. {Wording.Suggest(study!, Studies, "studies")}"
            );

        string pipeline = Path.Combine(path, name);
        if (Path.Exists(pipeline))
        {
            throw new UsageException($"{pipeline} is there already, and was left as it is. Name another folder.");
        }

        if (path.Length == 0 || File.Exists(path))
        {
            throw new UsageException($"'{path}' cannot be a folder. Name another folder.");
        }

        Directory.CreateDirectory(path);
        using var reader = new StreamReader(text);
        File.WriteAllText(pipeline, $"# yaml-language-server: $schema={SchemaFile}\n{reader.ReadToEnd()}");
        WriteIfAbsent(Path.Combine(path, SchemaFile), PipelineSchema.Of(kinds));
        WriteIfAbsent(Path.Combine(path, ".gitignore"), ".workflow/\n");

        string quoted = path.Contains(' ', StringComparison.Ordinal) ? $"\"{path}\"" : path;
        string changeFolder = path == "." ? "" : $"  cd {quoted}\n";
        messages.WriteLine($"Wrote {pipeline}. Next:\n{changeFolder}  workflow run {name}");
    }
}
