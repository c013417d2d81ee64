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

    private readonly Option<string> output = new("--output", "-o") { HelpName = "FILE.zip", Description = "The archive to write.", Required = true };
    private readonly Option<string> leaveOut = new("--leave-out") { HelpName = "SIZE", Description = "Keeps only the hash of each table that is larger, such as 50M." };
    private readonly Option<string> date = new("--date") { HelpName = "YYYY-MM-DD", Description = "The date of publication. Without it, that of SOURCE_DATE_EPOCH, or today's." };
    private readonly Option<string> results = CommonOptions.Results();
    private readonly Option<string> cache = CommonOptions.Cache();

    public ArchiveCommand(Planner planner, Terminal terminal)
        : base("archive", "Writes a pipeline, all that it reads and its current results into one zip, to deposit with a paper.", planner, terminal) =>
        Array.ForEach<Option>([output, leaveOut, date, results, cache], Add);

    protected override async Task<int> RunAsync(ParseResult call, CancellationToken cancellation)
    {
        var places = new RunOptions { Results = call.Folder(results), Cache = call.Folder(cache) };
        var options = new ArchiveOptions(ZipOf(call), DateOf(call), call.Size(leaveOut) ?? long.MaxValue);
        IReadOnlyList<string> overrides = OverridesOf(call) is [_, ..] given ? given : Runner.LastOverrides(PathOf(call), places);
        if (OverridesOf(call).Length == 0 && overrides.Count > 0)
        {
            Terminal.Messages.WriteLine($"note: the last run had {string.Join(' ', overrides.Select(text => $"--set {text}"))}, and so has the archive.");
        }

        Pipeline pipeline = Plan(call, overrides);
        Archived archived = await Archiver.WriteAsync(pipeline, places, options, cancellation);
        string?[] notes =
        [
            archived.ClaimsFail ? "a claim fails, and the archive says so" : null,
            pipeline.File.Credit is { Authors: [] } or { License: null } ? "the pipeline lacks 'authors' or 'license', which a repository will ask for" : null,
            archived.LeftOut.Count > 0 ? $"left out, with their hashes kept: {string.Join(", ", archived.LeftOut)}" : null,
        ];
        notes.OfType<string>().ToList().ForEach(note => Terminal.Messages.WriteLine($"note: {note}."));
        Terminal.Messages.WriteLine($"Wrote {options.Zip}: {Wording.Count(archived.Files, "file")}, {Phrases.Size(new FileInfo(options.Zip).Length)}.");
        return ExitCode.Done;
    }

    /// <summary>The ending keeps a slip from writing over a pipeline or a recording.</summary>
    private string ZipOf(ParseResult call) => call.GetRequiredValue(output) switch
    {
        var path when !path.EndsWith(".zip", StringComparison.OrdinalIgnoreCase) || Directory.Exists(path) => throw new UsageException($"{output.Name} must name a file that ends in .zip."),
        var path when !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))) => throw new UsageException($"there is no folder {Path.GetDirectoryName(path)}. Make it first."),
        var path => path,
    };

    private DateOnly DateOf(ParseResult call)
    {
        DateOnly day = call.GetValue(date) is { } text ? (DateOnly.TryParseExact(text, "O", out DateOnly given) ? given : default)
            : DateOnly.FromDateTime(uint.TryParse(Environment.GetEnvironmentVariable("SOURCE_DATE_EPOCH"), CultureInfo.InvariantCulture, out uint seconds) ? DateTime.UnixEpoch.AddSeconds(seconds) : DateTime.Now);
        return day.Year is >= FirstYear and <= LastYear ? day : throw new UsageException($"the date must be written as YYYY-MM-DD, from {FirstYear} to {LastYear}. Give it with {date.Name}.");
    }
}
