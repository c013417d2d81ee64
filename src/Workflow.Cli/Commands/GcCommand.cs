using System.CommandLine;
using Workflow.Cli.Reporting;
using Workflow.Engine.Storage;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Cli.Commands;

internal sealed class GcCommand : Command
{
    private readonly Option<string> cache = CommonOptions.Cache();
    private readonly Option<string> maxSize = new("--max-size") { HelpName = "SIZE", Description = "Keeps the newest unused results too, up to a cache of this size, such as 500M or 20G." };
    private readonly Option<bool> dryRun = new("--dry-run", "-n") { Description = "Says what would be removed, and removes nothing." };

    public GcCommand(Terminal terminal)
        : base("gc", "Removes from the cache what no pipeline's last run used. Runs may go on meanwhile.")
    {
        Array.ForEach<Option>([maxSize, dryRun, cache], Add);
        SetAction((call, cancellation) =>
        {
            string folder = call.Folder(cache);
            long? limit = call.Size(maxSize);
            bool dry = call.GetValue(dryRun);
            Harvest harvest = Collector.Collect(folder, limit ?? 0, dry, cancellation);
            terminal.Messages.WriteLine(harvest.Before == 0
                ? $"There is nothing in the cache {folder}."
                : $"{(dry ? "Would remove" : "Removed")} {Wording.Count(harvest.PointsRemoved, "point")} and {(dry ? "keep" : "kept")} {harvest.PointsKept}: {Phrases.Size(harvest.Before)} -> {Phrases.Size(harvest.After)}.");
            if (harvest.Used > limit)
            {
                terminal.Messages.WriteLine($"note: the last runs alone use {Phrases.Size(harvest.Used)}, and that is kept. To free more, give a large trace 'stream: true', or delete the cache.");
            }

            return Task.FromResult(ExitCode.Done);
        });
    }
}
