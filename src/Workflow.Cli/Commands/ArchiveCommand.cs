using System.CommandLine;
using System.Globalization;
using Workflow.Cli.Reporting;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Expressions.Diagnostics;
using Workflow.Publishing.Archives;

namespace Workflow.Cli.Commands;

internal sealed class ArchiveCommand : PipelineCommand
{
    // A zip can hold no other years.
    private const int FirstYear = 1980;
    private const int LastYear = 2107;

    private readonly Option<string> output = new("--output", "-o")
    {
        HelpName = "FILE.zip",
        Description = "The archive to write.",
        Required = true,
    };
    private readonly Option<string> leaveOut = new("--leave-out")
    {
        HelpName = "SIZE",
        Description = "Keeps only the hash of each table that is larger, such as 50M.",
    };
    private readonly Option<string> date = new("--date")
    {
        HelpName = "YYYY-MM-DD",
        Description = "The date of publication. Without it, that of SOURCE_DATE_EPOCH, or today's.",
    };
    private readonly Option<string> results = CommonOptions.Results();
    private readonly Option<string> cache = CommonOptions.Cache();

    public ArchiveCommand(Planner planner, Terminal terminal)
        : base(
            "archive",
            "Writes a pipeline, all that it reads and its current results into one zip, to deposit with a paper.",
            planner,
            terminal
        ) => this.AddOptions(output, leaveOut, date, results, cache);

    protected override async Task<int> RunAsync(ParseResult call, CancellationToken cancellation)
    {
        var places = new RunOptions { Results = call.Folder(results), Cache = call.Folder(cache) };
        var options = new ArchiveOptions(ZipOf(call), DateOf(call), call.Size(leaveOut) ?? long.MaxValue);
        IReadOnlyList<string> overrides = OverridesOf(call);
        if (overrides.Count == 0)
        {
            overrides = Runner.LastOverrides(PathOf(call), places);
            if (overrides.Count > 0)
            {
                string flags = string.Join(' ', overrides.Select(text => $"--set {text}"));
                Note($"the last run had {flags}, and so has the archive");
            }
        }

        Pipeline pipeline = Plan(call, overrides);
        Archived archived = await Archiver.WriteAsync(pipeline, places, options, cancellation);
        if (archived.ClaimsFail)
        {
            Note("a claim fails, and the archive says so");
        }

        if (pipeline.File.Credit is { Authors: [] } or { License: null })
        {
            Note("the pipeline lacks 'authors' or 'license', which a repository will ask for");
        }

        if (archived.LeftOut.Count > 0)
        {
            Note($"left out, with their hashes kept: {string.Join(", ", archived.LeftOut)}");
        }

        string size = Phrases.Size(new FileInfo(options.Zip).Length);
        Terminal.Messages.WriteLine($"Wrote {options.Zip}: {Wording.Count(archived.Files, "file")}, {size}.");
        return ExitCode.Done;
    }

    /// <summary>Today, unless SOURCE_DATE_EPOCH, the convention of reproducible builds, gives another date.</summary>
    private static DateOnly DefaultDate()
    {
        string? epoch = Environment.GetEnvironmentVariable("SOURCE_DATE_EPOCH");
        bool isGiven = uint.TryParse(epoch, CultureInfo.InvariantCulture, out uint seconds);
        return DateOnly.FromDateTime(isGiven ? DateTime.UnixEpoch.AddSeconds(seconds) : DateTime.Now);
    }

    private void Note(string text) => Terminal.Messages.WriteLine($"note: {text}.");

    private string ZipOf(ParseResult call)
    {
        string path = call.GetRequiredValue(output);

        // The ending keeps a slip from writing over a pipeline or a recording.
        if (!path.EndsWith(".zip", StringComparison.OrdinalIgnoreCase) || Directory.Exists(path))
        {
            throw new UsageException($"{output.Name} must name a file that ends in .zip.");
        }

        if (!Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
        {
            throw new UsageException($"there is no folder {Path.GetDirectoryName(path)}. Make it first.");
        }

        return path;
    }

    private DateOnly DateOf(ParseResult call)
    {
        string? text = call.GetValue(date);
        DateOnly day = DefaultDate();
        bool isDate = text is null || DateOnly.TryParseExact(text, "O", out day);
        if (!isDate || day.Year is < FirstYear or > LastYear)
        {
            throw new UsageException(
                $"the date must be written as YYYY-MM-DD, from {FirstYear} to {LastYear}. Give it with {date.Name}."
            );
        }

        return day;
    }
}
