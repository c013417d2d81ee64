using System.Text;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Expressions.Diagnostics;
using Workflow.Publishing.Reports;
using Workflow.Stages.Figures;

namespace Workflow.Publishing.Archives;

/// <summary>What a verification found out about one file.</summary>
public sealed record Finding(string Path, bool IsGood, string Text);

/// <summary>Checks an archive against its sums, and against a fresh run.</summary>
public sealed class Verifier : IDisposable
{
    private readonly ArchiveReader archive;
    private readonly CancellationToken cancellation;
    private Dictionary<string, string>? sums;

    /// <exception cref="ArchiveException">If it is not a zip, or is damaged or unsafe.</exception>
    public Verifier(string zip, CancellationToken cancellation)
    {
        archive = new ArchiveReader(zip, cancellation);
        this.cancellation = cancellation;
    }

    /// <summary>What the user should know about the last rerun.</summary>
    public List<string> Notes { get; } = [];

    private Dictionary<string, string> Sums => sums ??= archive.ReadSums();

    /// <summary>A finding for each file that is there or should be. Nothing is written.</summary>
    public Finding[] CheckSums()
    {
        HashSet<string> present = [.. archive.Paths.Where(path => path != ArchiveManifest.Sums)];
        Finding[] findings = [.. Sums.Keys.Union(present).Select(path => CheckSum(path, present.Contains(path)))];
        if (Array.TrueForAll(findings, finding => finding.IsGood))
        {
            // This refuses a later format, which may mean something else by its sums.
            ArchiveManifest.Parse(archive.ReadText(ArchiveManifest.Name));
        }

        return findings;
    }

    /// <summary>
    /// Computes the results again from the archive alone, in a scratch folder, and gives a finding for each.
    /// </summary>
    /// <exception cref="InvalidPipelineException">If its pipeline has mistakes, or names a file outside.</exception>
    public async Task<Finding[]> RerunAsync(Planner planner, int jobs, bool allowsCommands, IRunObserver observer)
    {
        ArchiveManifest manifest = ArchiveManifest.Parse(archive.ReadText(ArchiveManifest.Name));
        DirectoryInfo scratch = Directory.CreateTempSubdirectory("workflow-verify-");
        try
        {
            Pipeline pipeline = Plan(planner, manifest, scratch.FullName);
            HashSet<Stage> barred = allowsCommands ? [] : StagesThatNeedPrograms(pipeline);

            var options = new RunOptions
            {
                Stages = [.. pipeline.Stages.Except(barred).Select(stage => stage.Name)],
                Jobs = jobs,
                KeepGoing = true,
                Report = barred.Count == 0 ? Report.Write : null,
                Results = Path.Combine(scratch.FullName, "fresh"),
                Cache = Path.Combine(scratch.FullName, "cache"),
            };

            // The report shows the audit, which is not repeated.
            string audit = $"{ArchiveManifest.Results}{pipeline.Name}/{RunOptions.AuditName}";
            if (Sums.ContainsKey(audit))
            {
                string folder = Directory.CreateDirectory(options.ResultsOf(pipeline.Name)).FullName;
                File.Copy(archive.Extract(audit, scratch.FullName), Path.Combine(folder, RunOptions.AuditName));
            }

            RunReport? run = null;
            if (options.Stages.Count > 0)
            {
                run = await Runner.RunAsync(pipeline, options, observer, cancellation).ConfigureAwait(false);
            }

            cancellation.ThrowIfCancellationRequested();
            AddNotes(manifest, run);

            HashSet<string> withheld = [.. barred.SelectMany(stage => stage.FileNames)];
            if (barred.Count > 0)
            {
                withheld.Add(RunOptions.ReportName);
            }

            Finding[] findings =
            [
                .. Compare(manifest, pipeline.Name, options.ResultsOf(pipeline.Name), withheld, scratch.FullName),
            ];
            findings = JudgePrints(findings, pipeline);
            return manifest.Version == ArchiveManifest.ThisVersion
                ? findings
                : OlderArchive.Explain(findings, pipeline, manifest.Version);
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }

    public void Dispose() => archive.Dispose();

    /// <summary>Skia makes a figure's PNG and PDF from its SVG, in bytes that differ between platforms.</summary>
    private static Finding[] JudgePrints(Finding[] findings, Pipeline pipeline)
    {
        HashSet<string> prints =
        [
            .. pipeline.Stages.Where(stage => stage.Kind is PlotStage).SelectMany(stage => stage.FileNames),
        ];
        HashSet<string> good = [.. findings.Where(finding => finding.IsGood).Select(finding => finding.Path)];
        Finding Judged(Finding finding)
        {
            bool isPrint = prints.Contains(Path.GetFileName(finding.Path)) && Path.GetExtension(finding.Path) != ".svg";
            bool differs = finding.Text.StartsWith("differs", StringComparison.Ordinal);
            return isPrint && differs && good.Contains(Path.ChangeExtension(finding.Path, ".svg"))
                ? new Finding(finding.Path, IsGood: true, "made from an identical SVG, in this platform's own bytes")
                : finding;
        }

        return Array.ConvertAll(findings, Judged);
    }

    /// <summary>The stages that start a program, and all that read them.</summary>
    private static HashSet<Stage> StagesThatNeedPrograms(Pipeline pipeline)
    {
        HashSet<Stage> found = [];
        foreach (Stage stage in pipeline.Stages)
        {
            if (stage.Kind.RunsPrograms || stage.Inputs.Any(input => found.Contains(input.Stage)))
            {
                found.Add(stage);
            }
        }

        return found;
    }

    private Finding CheckSum(string path, bool isPresent)
    {
        if (!isPresent)
        {
            return new Finding(path, false, "missing");
        }

        if (!Sums.TryGetValue(path, out string? listed))
        {
            return new Finding(path, false, $"added: {ArchiveManifest.Sums} does not list it");
        }

        string? hash = archive.HashOf(path);
        if (hash is null)
        {
            return new Finding(path, false, "damaged: it cannot be unpacked");
        }

        return hash == listed
            ? new Finding(path, true, "as listed")
            : new Finding(path, false, $"changed: its SHA-256 is {hash}, not {listed}");
    }

    private void AddNotes(ArchiveManifest manifest, RunReport? run)
    {
        if (manifest.Version != ArchiveManifest.ThisVersion)
        {
            Notes.Add($"workflow {manifest.Version} made this archive, and this is {ArchiveManifest.ThisVersion}");
        }

        if (run is null)
        {
            return;
        }

        foreach (StageReport stage in run.Stages.Where(stage => stage.Failures.Count > 0))
        {
            Notes.Add($"{stage.Name} failed: {stage.Failures[0].Message}");
        }

        Notes.AddRange(run.Errors);
    }

    private IEnumerable<string> PathsUnder(string folder) =>
        archive.Paths.Where(path => path.StartsWith(folder, StringComparison.Ordinal));

    private Pipeline Plan(Planner planner, ArchiveManifest manifest, string scratch)
    {
        string[] study = [.. PathsUnder(ArchiveManifest.Study)];
        if (!study.Contains(manifest.Pipeline))
        {
            throw new ArchiveException($"it holds no pipeline {manifest.Pipeline}. Fetch it again");
        }

        long needed = study.Sum(archive.LengthOf);
        if (needed > new DriveInfo(scratch).AvailableFreeSpace)
        {
            throw new ArchiveException(
                $"its inputs take {needed} bytes, and {Path.GetTempPath()} has no room for them. "
                    + "Name another folder in TMPDIR"
            );
        }

        foreach (string path in study)
        {
            archive.Extract(path, scratch);
        }

        Dictionary<string, byte[]> shippedModels = PathsUnder(ArchiveManifest.Shipped)
            .ToDictionary(
                path => Sources.ShippedPrefix + path[ArchiveManifest.Shipped.Length..],
                path => Encoding.UTF8.GetBytes(archive.ReadText(path))
            );
        var options = new PlanOptions
        {
            Overrides = manifest.Overrides,
            Confinement = Path.Combine(scratch, ArchiveManifest.Study.TrimEnd('/')),
            Texts = shippedModels,
        };
        var mistakes = new Mistakes();
        return planner.Plan(Path.Combine(scratch, manifest.Pipeline), options, mistakes)
            ?? throw new InvalidPipelineException(mistakes);
    }

    /// <param name="withheld">The names of the files that were not computed, since they need a program.</param>
    private IEnumerable<Finding> Compare(
        ArchiveManifest manifest,
        string name,
        string fresh,
        HashSet<string> withheld,
        string scratch
    )
    {
        string folder = $"{ArchiveManifest.Results}{name}/";
        Dictionary<string, string> leftOut = manifest
            .LeftOut.DistinctBy(file => file.Path)
            .ToDictionary(file => file.Path, file => file.Sha256);
        string[] freshFiles = Directory.Exists(fresh) ? Directory.GetFiles(fresh) : [];
        Dictionary<string, string> made = freshFiles
            .Where(file => !Path.GetFileName(file).StartsWith('.'))
            .ToDictionary(file => folder + Path.GetFileName(file));
        IEnumerable<string> listed = Sums.Keys.Where(path =>
            path.StartsWith(ArchiveManifest.Results, StringComparison.Ordinal)
        );
        foreach (string path in listed.Union(leftOut.Keys).Union(made.Keys).Order(StringComparer.Ordinal))
        {
            if (!made.TryGetValue(path, out string? file))
            {
                string reason = withheld.Contains(Path.GetFileName(path))
                    ? "not computed, since it needs a 'command' stage. Read the pipeline, then add --allow-commands"
                    : "the rerun did not make it";
                yield return new Finding(path, false, reason);
                continue;
            }

            string? hash = Sums.GetValueOrDefault(path) ?? leftOut.GetValueOrDefault(path);
            (bool isSame, string text) = CompareFile(path, hash, file, scratch);
            text = path == folder + RunOptions.AuditName ? "taken as it is; 'workflow audit' repeats it" : text;

            // The report only shows the other files, and each version shows them in its own way.
            bool mayDiffer = path == folder + RunOptions.ReportName && manifest.Version != ArchiveManifest.ThisVersion;
            yield return new Finding(path, isSame || mayDiffer, text);
        }
    }

    private (bool IsSame, string Text) CompareFile(string path, string? archivedHash, string fresh, string scratch)
    {
        if (archivedHash is null)
        {
            return (false, "the rerun made it, and the archive lacks it");
        }

        bool isInArchive = Sums.ContainsKey(path);
        if ($"{Digest.OfFile(fresh)}" == archivedHash)
        {
            return (true, isInArchive ? "identical" : "identical, by the hash that was kept");
        }

        if (!isInArchive)
        {
            return (false, "differs from the hash that was kept; the archive does not hold the table");
        }

        return Differences.Between(archive.Extract(path, scratch), fresh, cancellation);
    }
}
