using System.Text;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Expressions.Diagnostics;
using Workflow.Publishing.Reports;

namespace Workflow.Publishing.Archives;

/// <summary>What a verification found out about one file.</summary>
public sealed record Finding(string Path, bool IsGood, string Text);

/// <summary>Checks an archive against its sums, and against a fresh run.</summary>
public sealed class Verifier : IDisposable
{
    private readonly Unpacker archive;
    private readonly CancellationToken cancellation;
    private Dictionary<string, string>? sums;

    /// <exception cref="ArchiveException">If it is no sound zip.</exception>
    public Verifier(string zip, CancellationToken cancellation)
    {
        archive = new Unpacker(zip, cancellation);
        this.cancellation = cancellation;
    }

    /// <summary>What the user should know about the last rerun.</summary>
    public List<string> Notes { get; } = [];

    private Dictionary<string, string> Sums => sums ??= archive.ReadSums();

    /// <summary>A finding for each file that is there or should be. Nothing is written.</summary>
    public Finding[] CheckSums()
    {
        HashSet<string> present = [.. archive.Paths.Where(path => path != Contents.Sums)];
        string? FaultOf(string path) => !present.Contains(path) ? "missing"
            : !Sums.TryGetValue(path, out string? listed) ? $"added: {Contents.Sums} does not list it"
            : archive.HashOf(path) is not { } hash ? "damaged: it cannot be unpacked"
            : hash != listed ? $"changed: its SHA-256 is {hash}, not {listed}"
            : null;
        Finding[] findings = [.. Sums.Keys.Union(present).Select(path => FaultOf(path) is { } fault ? new Finding(path, false, fault) : new Finding(path, true, "as listed"))];
        if (Array.TrueForAll(findings, finding => finding.IsGood))
        {
            // This refuses a later format, which may mean something else by its sums.
            Contents.Parse(archive.ReadText(Contents.Name));
        }

        return findings;
    }

    /// <summary>Computes the results again from the archive alone, in a scratch folder, and gives a finding for each.</summary>
    /// <exception cref="InvalidPipelineException">If its pipeline has mistakes, or names a file outside.</exception>
    public async Task<Finding[]> RerunAsync(Planner planner, int jobs, bool allowsCommands, IRunObserver observer)
    {
        Contents contents = Contents.Parse(archive.ReadText(Contents.Name));
        DirectoryInfo scratch = Directory.CreateTempSubdirectory("workflow-verify-");
        try
        {
            Pipeline pipeline = Plan(planner, contents, scratch.FullName);
            HashSet<Stage> barred = [];
            foreach (Stage stage in pipeline.Stages.Where(stage => (stage.Kind.RunsPrograms && !allowsCommands) || stage.Inputs.Any(input => barred.Contains(input.Stage))))
            {
                barred.Add(stage);
            }

            var options = new RunOptions
            {
                Stages = [.. pipeline.Stages.Except(barred).Select(stage => stage.Name)],
                Jobs = jobs,
                KeepGoing = true,
                Report = barred.Count == 0 ? Report.Write : null,
                Results = Path.Combine(scratch.FullName, "fresh"),
                Cache = Path.Combine(scratch.FullName, "cache"),
            };
            RunReport? run = options.Stages.Count == 0 ? null : await Runner.RunAsync(pipeline, options, observer, cancellation).ConfigureAwait(false);
            cancellation.ThrowIfCancellationRequested();
            Notes.AddRange(contents.Version == Contents.ThisVersion ? [] : [$"workflow {contents.Version} made this archive, and this is {Contents.ThisVersion}"]);
            Notes.AddRange(run?.Stages.Where(stage => stage.Failures.Count > 0).Select(stage => $"{stage.Name} failed: {stage.Failures[0].Message}").Concat(run.Errors) ?? []);

            HashSet<string> withheld = barred.Count == 0 ? [] : [RunOptions.ReportName, .. barred.SelectMany(stage => stage.Published.Select(stage.FileNameOf))];
            return [.. Compare(contents, pipeline.Name, options.ResultsOf(pipeline.Name), withheld, scratch.FullName)];
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }

    public void Dispose() => archive.Dispose();

    private Pipeline Plan(Planner planner, Contents contents, string scratch)
    {
        string[] study = [.. archive.Paths.Where(path => path.StartsWith(Contents.Study, StringComparison.Ordinal))];
        if (!study.Contains(contents.Pipeline))
        {
            throw new ArchiveException($"it holds no pipeline {contents.Pipeline}. Fetch it again");
        }

        if (study.Sum(archive.LengthOf) is var needed && needed > new DriveInfo(scratch).AvailableFreeSpace)
        {
            throw new ArchiveException($"its inputs take {needed} bytes, and {Path.GetTempPath()} has no room for them. Name another folder in TMPDIR");
        }

        Array.ForEach(study, path => archive.Extract(path, scratch));
        var mistakes = new Mistakes();
        var options = new PlanOptions
        {
            Overrides = contents.Overrides,
            Confinement = Path.Combine(scratch, Contents.Study.TrimEnd('/')),
            Texts = archive.Paths.Where(path => path.StartsWith(Contents.Shipped, StringComparison.Ordinal))
                .ToDictionary(path => Sources.ShippedPrefix + path[Contents.Shipped.Length..], path => Encoding.UTF8.GetBytes(archive.ReadText(path))),
        };
        return planner.Plan(Path.Combine(scratch, contents.Pipeline), options, mistakes) ?? throw new InvalidPipelineException(mistakes);
    }

    private IEnumerable<Finding> Compare(Contents contents, string name, string fresh, HashSet<string> withheld, string scratch)
    {
        string folder = $"{Contents.Results}{name}/";
        Dictionary<string, string> leftOut = contents.LeftOut.DistinctBy(file => file.Path).ToDictionary(file => file.Path, file => file.Sha256);
        Dictionary<string, string> made = (Directory.Exists(fresh) ? Directory.GetFiles(fresh) : []).Where(file => !Path.GetFileName(file).StartsWith('.')).ToDictionary(file => folder + Path.GetFileName(file));
        foreach (string path in Sums.Keys.Where(path => path.StartsWith(Contents.Results, StringComparison.Ordinal)).Union(leftOut.Keys).Union(made.Keys).Order(StringComparer.Ordinal))
        {
            (bool isGood, string text) = (made.GetValueOrDefault(path), Sums.GetValueOrDefault(path) ?? leftOut.GetValueOrDefault(path)) switch
            {
                (null, _) when withheld.Contains(Path.GetFileName(path)) => (false, "not computed, since it needs a 'command' stage. Read the pipeline, then add --allow-commands"),
                (null, _) => (false, "the rerun did not make it"),
                (_, null) => (false, "the rerun made it, and the archive lacks it"),
                var (file, hash) when $"{Digest.OfFile(file)}" == hash => (true, Sums.ContainsKey(path) ? "identical" : "identical, by the hash that was kept"),
                _ when !Sums.ContainsKey(path) => (false, "differs from the hash that was kept; the archive does not hold the table"),
                var (file, _) => Differences.Between(archive.Extract(path, scratch), file, cancellation),
            };

            // The report only shows the other files, and each version shows them in its own way.
            yield return new Finding(path, isGood || (path == folder + RunOptions.ReportName && contents.Version != Contents.ThisVersion && made.ContainsKey(path)), text);
        }
    }
}
