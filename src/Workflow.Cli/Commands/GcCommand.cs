using System.CommandLine;
using Workflow.Cli.Reporting;
using Workflow.Engine.Storage;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Cli.Commands;

internal sealed class GcCommand : Command
{
    private readonly Option<string> cache = CommonOptions.Cache();
    private readonly Option<string> maxSize = new("--max-size")
    {
        HelpName = "SIZE",
        Description = "Keeps the newest unused results too, up to a cache of this size, such as 500M or 20G.",
    };
    private readonly Option<bool> dryRun = new("--dry-run", "-n")
    {
        Description = "Says what would be removed, and removes nothing.",
    };

    public GcCommand(Terminal terminal)
        : base("gc", "Removes from the cache what no pipeline's last run used. Runs may go on meanwhile.")
    {
        this.AddOptions(maxSize, dryRun, cache);
        SetAction((call, cancellation) => Task.FromResult(Collect(call, terminal.Messages, cancellation)));
    }

    private int Collect(ParseResult call, TextWriter messages, CancellationToken cancellation)
    {
        string folder = call.Folder(cache);
        long? limit = call.Size(maxSize);
        bool isDry = call.GetValue(dryRun);
        Harvest result = Collector.Collect(folder, limit ?? 0, isDry, cancellation);
        if (result.Before == 0)
        {
            messages.WriteLine($"There is nothing in the cache {folder}.");
        }
        else
        {
            string points = Wording.Count(result.PointsRemoved, "point");
            string done = isDry ? $"Would remove {points} and keep" : $"Removed {points} and kept";
            string sizes = $"{Phrases.Size(result.Before)} -> {Phrases.Size(result.After)}";
            messages.WriteLine($"{done} {result.PointsKept}: {sizes}.");
        }

        if (result.Used > limit)
        {
            messages.WriteLine(
                $"note: the last runs alone use {Phrases.Size(result.Used)}, and that is kept. "
                    + "To free more, give a large trace 'stream: true', or delete the cache."
            );
        }

        return ExitCode.Done;
    }
}
