using System.IO.Compression;
using System.Security.Cryptography;
using System.Text;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Publishing.Audits;
using Workflow.Publishing.Reports;

namespace Workflow.Publishing.Archives;

/// <summary>Where and how an archive is written.</summary>
/// <param name="Zip">The path of the archive.</param>
/// <param name="Date">The only time in the archive.</param>
/// <param name="LargestTable">In bytes. Of a larger one, only the hash is kept.</param>
public sealed record ArchiveOptions(string Zip, DateOnly Date, long LargestTable);

/// <summary>What went into an archive.</summary>
public sealed record Archived(int Files, IReadOnlyList<string> LeftOut, bool ClaimsFail);

/// <summary>
/// Writes a study and its current results into one zip, a piece at a time. See <see cref="ArchiveManifest"/> for its
/// layout.
/// </summary>
public sealed class Archiver
{
    /// <summary>Tables and pictures are compressed already. Large texts are not worth the hours.</summary>
    private const long LargestCompressed = 16 << 20;

    // Unix file modes, which a zip keeps in the upper half of an entry's attributes: rw-r--r--, rwxr-xr-x and S_IFREG.
    private const int Plain = 0b110_100_100;
    private const int Executable = 0b111_101_101;
    private const int RegularFile = 0x8000;
    private const int BufferSize = 1 << 16;

    private readonly ZipArchive zip;
    private readonly DateTimeOffset time;
    private readonly CancellationToken cancellation;
    private readonly List<ArchivedFile> members = [];

    private Archiver(ZipArchive zip, DateOnly date, CancellationToken cancellation)
    {
        this.zip = zip;
        time = new DateTimeOffset(date, TimeOnly.MinValue, TimeSpan.Zero);
        this.cancellation = cancellation;
    }

    /// <summary>Writes the archive. <paramref name="places"/> says where the results and the cache are.</summary>
    /// <exception cref="ArchiveException">If the results are not current.</exception>
    public static async Task<Archived> WriteAsync(
        Pipeline pipeline,
        RunOptions places,
        ArchiveOptions options,
        CancellationToken cancellation
    )
    {
        RunOptions dryRun = places with { DryRun = true, Report = Report.Write };
        RunReport state = await Runner
            .RunAsync(pipeline, dryRun, IRunObserver.Nobody, cancellation)
            .ConfigureAwait(false);
        cancellation.ThrowIfCancellationRequested();
        RequireCurrent(pipeline, state);
        var study = new StudyFiles(pipeline);
        string unfinished = $"{options.Zip}.{Guid.NewGuid():N}.part";
        try
        {
            Archived archived;
            var stream = new FileStream(unfinished, FileMode.CreateNew, FileAccess.Write, FileShare.None, BufferSize);
            using (var zip = new ZipArchive(stream, ZipArchiveMode.Create))
            {
                archived = new Archiver(zip, options.Date, cancellation).Fill(pipeline, study, state, options);
            }

            File.Move(unfinished, options.Zip, overwrite: true);
            return archived;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            string reason = error.Message.Replace(unfinished, options.Zip, StringComparison.Ordinal).TrimEnd('.');
            throw new ArchiveException(
                $"{options.Zip} cannot be made: {reason}. Check the free space and the permissions"
            );
        }
        finally
        {
            if (File.Exists(unfinished))
            {
                File.Delete(unfinished);
            }
        }
    }

    private static void RequireCurrent(Pipeline pipeline, RunReport state)
    {
        if (WhyStale(state) is { } reason)
        {
            string command = ArchiveReadme.RunCommand(pipeline.Path, pipeline.Overrides);
            throw new ArchiveException($"the results are stale: {reason}. First do: {command}");
        }
    }

    private static string? WhyStale(RunReport state)
    {
        if (state.Stages.FirstOrDefault(stage => stage.Status != Status.Done) is { } unfinished)
        {
            string reason = unfinished.Failures.Count > 0 ? unfinished.Failures[0].Message : unfinished.Reason;
            return $"{unfinished.Name} has points to compute ({reason})";
        }

        string? stale = state.Found.FirstOrDefault(file => file.Value is null).Key;
        return stale is null ? null : $"{Path.Combine(state.ResultsFolder, stale)} is missing, changed or out of date";
    }

    private static bool IsExecutable(ArchiveSource file)
    {
        if (file.Text is not null || OperatingSystem.IsWindows())
        {
            return false;
        }

        bool isInStudy = file.Path.StartsWith(ArchiveManifest.Study, StringComparison.Ordinal);
        return isInStudy && File.GetUnixFileMode(file.FullPath!).HasFlag(UnixFileMode.UserExecute);
    }

    private Archived Fill(Pipeline pipeline, StudyFiles study, RunReport state, ArchiveOptions options)
    {
        ArchivedFile main = Add(study.Pipeline, expected: null);
        List<ArchivedFile> inputs = [];
        foreach (ArchiveSource input in study.Files)
        {
            Digest? plannedHash = input.Text is null ? pipeline.Sources.HashOf(input.FullPath!) : null;
            inputs.Add(Add(input, plannedHash));
        }

        List<ArchivedFile> results = [];
        List<ArchivedFile> leftOut = [];
        foreach ((string name, Digest? hash) in state.Found.OrderBy(file => file.Key, StringComparer.Ordinal))
        {
            string path = $"{ArchiveManifest.Results}{pipeline.Name}/{name}";
            var file = new FileInfo(Path.Combine(state.ResultsFolder, name));
            if (file.Extension == ".parquet" && file.Length > options.LargestTable)
            {
                leftOut.Add(new ArchivedFile(path, $"{hash}", file.Length));
            }
            else
            {
                results.Add(Add(new ArchiveSource(path, file.FullName, null), hash));
            }
        }

        AuditRecord audit = AuditRecord.CurrentIn(state.ResultsFolder, pipeline);
        if (audit is not { Claims: [], Tables: [] })
        {
            results.Add(
                AddText($"{ArchiveManifest.Results}{pipeline.Name}/{RunOptions.AuditName}", audit.ToJson() + "\n")
            );
        }

        var manifest = new ArchiveManifest(
            ArchiveManifest.ThisVersion,
            main.Path,
            pipeline.Overrides,
            pipeline.File.Seed,
            leftOut
        );
        ArchivedFile readme = AddText(ArchiveManifest.Readme, ArchiveReadme.Of(pipeline, manifest, options.Date));
        ArchivedFile json = AddText(ArchiveManifest.Name, manifest.ToJson());
        AddText(RoCrate.Name, new RoCrate(pipeline, options.Date).Describe(main, inputs, results, [readme, json]));
        AddText(ArchiveManifest.Sums, string.Concat(members.Select(member => $"{member.Sha256}  {member.Path}\n")));

        string[] leftOutNames = [.. leftOut.Select(file => Path.GetFileName(file.Path))];
        return new Archived(members.Count, leftOutNames, ClaimsFail: !state.Succeeded);
    }

    private ArchivedFile AddText(string path, string text) =>
        Add(new ArchiveSource(path, null, Encoding.UTF8.GetBytes(text)), null);

    /// <param name="expected">The hash under which the file was found current.</param>
    private ArchivedFile Add(ArchiveSource file, Digest? expected)
    {
        if (ArchiveReader.ProblemWithPath(file.Path) is { } problem)
        {
            throw new ArchiveException(
                $"{file.FullPath} cannot go into an archive, since its path {problem}. Rename it"
            );
        }

        using Stream source = file.Text is not null ? new MemoryStream(file.Text) : File.OpenRead(file.FullPath!);
        bool isCompressedAlready = Path.GetExtension(file.Path) is ".parquet" or ".png" or ".pdf";
        bool compresses = source.Length <= LargestCompressed && !isCompressedAlready;
        CompressionLevel level = compresses ? CompressionLevel.Optimal : CompressionLevel.NoCompression;
        int permissions = IsExecutable(file) ? Executable : Plain;
        ZipArchiveEntry entry = zip.CreateEntry(file.Path, level);
        entry.LastWriteTime = time;
        entry.ExternalAttributes = (RegularFile | permissions) << 16;

        using Stream target = entry.Open();
        (Digest hash, long length) = Copy(source, target, long.MaxValue, cancellation);
        if (expected is not null && expected != hash)
        {
            throw new ArchiveException(
                $"{file.FullPath} changed while it was being archived. Run the pipeline, and archive it again"
            );
        }

        var member = new ArchivedFile(file.Path, $"{hash}", length);
        members.Add(member);
        return member;
    }

    /// <summary>
    /// Gives the hash and the length of what was copied. It stops soon after <paramref name="most"/> bytes.
    /// </summary>
    internal static (Digest Hash, long Length) Copy(
        Stream source,
        Stream target,
        long most,
        CancellationToken cancellation
    )
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var buffer = new byte[BufferSize];
        long length = 0;

        while (length <= most)
        {
            // Whole buffers, since the bytes of a compressed stream may depend on the pieces in which it is fed.
            int count = source.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
            if (count == 0)
            {
                break;
            }

            cancellation.ThrowIfCancellationRequested();
            hash.AppendData(buffer, 0, count);
            target.Write(buffer, 0, count);
            length += count;
        }

        return (Digest.From(hash.GetHashAndReset()), length);
    }
}
