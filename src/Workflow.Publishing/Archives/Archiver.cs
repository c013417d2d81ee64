using System.IO.Compression;
using System.Security.Cryptography;
using System.Text;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Publishing.Reports;

namespace Workflow.Publishing.Archives;

/// <param name="Date">The only time in the archive.</param>
/// <param name="LargestTable">In bytes. Of a larger one, only the hash is kept.</param>
public sealed record ArchiveOptions(string Zip, DateOnly Date, long LargestTable);

/// <summary>What went into an archive.</summary>
public sealed record Archived(int Files, IReadOnlyList<string> LeftOut, bool ClaimsFail);

/// <summary>Writes a study and its current results into one zip, a piece at a time. See <see cref="Contents"/> for its layout.</summary>
public sealed class Archiver
{
    /// <summary>Tables and pictures are compressed already. Large texts are not worth the hours.</summary>
    private const long LargestCompressed = 16 << 20;

    private const int Plain = 0b110_100_100;
    private const int Executable = 0b111_101_101;
    private const int RegularFile = 0x8000;

    private readonly ZipArchive zip;
    private readonly DateTimeOffset time;
    private readonly CancellationToken cancellation;
    private readonly List<Member> members = [];

    private Archiver(ZipArchive zip, DateOnly date, CancellationToken cancellation)
    {
        this.zip = zip;
        time = new DateTimeOffset(date, TimeOnly.MinValue, TimeSpan.Zero);
        this.cancellation = cancellation;
    }

    /// <exception cref="ArchiveException">If the results are not current.</exception>
    public static async Task<Archived> WriteAsync(Pipeline pipeline, RunOptions places, ArchiveOptions options, CancellationToken cancellation)
    {
        RunReport state = await Runner.RunAsync(pipeline, places with { DryRun = true, Report = Report.Write }, IRunObserver.Nobody, cancellation).ConfigureAwait(false);
        cancellation.ThrowIfCancellationRequested();
        RequireCurrent(pipeline, state);
        var study = new StudyFiles(pipeline);
        string unfinished = $"{options.Zip}.{Guid.NewGuid():N}.part";
        try
        {
            Archived archived;
            using (var zip = new ZipArchive(new FileStream(unfinished, FileMode.CreateNew, FileAccess.Write, FileShare.None, 1 << 16), ZipArchiveMode.Create))
            {
                archived = new Archiver(zip, options.Date, cancellation).Fill(pipeline, study, state, options);
            }

            File.Move(unfinished, options.Zip, overwrite: true);
            return archived;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new ArchiveException($"{options.Zip} cannot be made: {error.Message.Replace(unfinished, options.Zip, StringComparison.Ordinal).TrimEnd('.')}. Check the free space and the permissions");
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
        string? stale = state.Stages.FirstOrDefault(stage => stage.Status != Status.Done) is { } stage ? $"{stage.Name} has points to compute ({stage.Failures.Select(failure => failure.Message).FirstOrDefault(stage.Reason)})"
            : state.Found.FirstOrDefault(file => file.Value is null).Key is { } name ? $"{Path.Combine(state.ResultsFolder, name)} is missing, changed or out of date"
            : null;
        if (stale is not null)
        {
            throw new ArchiveException($"the results are stale: {stale}. First do: {ArchiveReadme.RunCommand(pipeline.Path, pipeline.Overrides)}");
        }
    }

    private Archived Fill(Pipeline pipeline, StudyFiles study, RunReport state, ArchiveOptions options)
    {
        Member main = Add(study.Pipeline, null);
        Member[] inputs = [.. study.Files.Select(file => Add(file, file.Text is null ? pipeline.Sources.HashOf(file.FullPath!) : null))];
        List<Member> results = [];
        List<Member> leftOut = [];
        foreach ((string name, Digest? hash) in state.Found.OrderBy(file => file.Key, StringComparer.Ordinal))
        {
            string path = $"{Contents.Results}{pipeline.Name}/{name}";
            var file = new FileInfo(Path.Combine(state.ResultsFolder, name));
            bool isLarge = file.Extension == ".parquet" && file.Length > options.LargestTable;
            (isLarge ? leftOut : results).Add(isLarge ? new Member(path, $"{hash}", file.Length) : Add(new Deposit(path, file.FullName, null), hash));
        }

        var contents = new Contents(Contents.ThisVersion, main.Path, pipeline.Overrides, pipeline.File.Seed, leftOut);
        Member[] notes = [AddText(Contents.Readme, ArchiveReadme.Of(pipeline, contents, options.Date)), AddText(Contents.Name, contents.ToJson())];
        AddText(Crate.Name, new Crate(pipeline, options.Date).Describe(main, inputs, results, notes));
        AddText(Contents.Sums, string.Concat(members.Select(member => $"{member.Sha256}  {member.Path}\n")));
        return new Archived(members.Count, [.. leftOut.Select(file => Path.GetFileName(file.Path))], ClaimsFail: !state.Succeeded);
    }

    private Member AddText(string path, string text) => Add(new Deposit(path, null, Encoding.UTF8.GetBytes(text)), null);

    /// <param name="expected">The hash under which the file was found current.</param>
    private Member Add(Deposit file, Digest? expected)
    {
        if (Unpacker.Objection(file.Path) is { } objection)
        {
            throw new ArchiveException($"{file.FullPath} cannot go into an archive, since its path {objection}. Rename it");
        }

        using Stream source = file.Text is not null ? new MemoryStream(file.Text) : File.OpenRead(file.FullPath!);
        bool compresses = source.Length <= LargestCompressed && Path.GetExtension(file.Path) is not (".parquet" or ".png" or ".pdf");
        bool runs = file.Text is null && !OperatingSystem.IsWindows() && File.GetUnixFileMode(file.FullPath!).HasFlag(UnixFileMode.UserExecute) && file.Path.StartsWith(Contents.Study, StringComparison.Ordinal);
        ZipArchiveEntry entry = zip.CreateEntry(file.Path, compresses ? CompressionLevel.Optimal : CompressionLevel.NoCompression);
        entry.LastWriteTime = time;
        entry.ExternalAttributes = (RegularFile | (runs ? Executable : Plain)) << 16;

        using Stream target = entry.Open();
        (Digest hash, long length) = Copy(source, target, long.MaxValue, cancellation);
        members.Add(expected is null || expected == hash ? new Member(file.Path, $"{hash}", length) : throw new ArchiveException($"{file.FullPath} changed while it was being archived. Run the pipeline, and archive it again"));
        return members[^1];
    }

    /// <summary>Gives the hash and the length of what was copied. It stops soon after <paramref name="most"/> bytes.</summary>
    internal static (Digest Hash, long Length) Copy(Stream source, Stream target, long most, CancellationToken cancellation)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var buffer = new byte[1 << 16];
        long length = 0;

        // Whole buffers, since the bytes of a compressed stream may depend on the pieces in which it is fed.
        for (int count; length <= most && (count = source.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false)) > 0; length += count)
        {
            cancellation.ThrowIfCancellationRequested();
            hash.AppendData(buffer, 0, count);
            target.Write(buffer, 0, count);
        }

        return (Digest.From(hash.GetHashAndReset()), length);
    }
}
