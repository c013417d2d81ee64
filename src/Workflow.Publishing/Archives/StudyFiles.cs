using System.Text;
using System.Text.Json;
using Workflow.Engine;
using Workflow.Engine.Planning;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Publishing.Archives;

/// <summary>A file on its way into an archive: one on the disk, or a text.</summary>
internal sealed record ArchiveSource(string Path, string? FullPath, byte[]? Text);

/// <summary>
/// Lays out a pipeline and the files that it names, so that its paths hold within an archive and tell nothing of this
/// machine. A pipeline whose paths climb n folders lies n folders deep. A file with an absolute path is put beside the
/// pipeline, and the path is rewritten.
/// </summary>
internal sealed class StudyFiles
{
    private readonly Pipeline pipeline;
    private readonly string home;

    public StudyFiles(Pipeline pipeline)
    {
        this.pipeline = pipeline;
        NamedFile[] named = [.. pipeline.Sources.Files.Where(IsPartOfStudy)];
        int depth = named.Select(file => Height(file.Name)).DefaultIfEmpty().Max();
        home = ArchiveManifest.Study + string.Concat(Enumerable.Repeat("pipeline/", depth));

        NamedFile[] absolute = Array.FindAll(named, file => Path.IsPathRooted(file.Name));
        Pipeline = new ArchiveSource(home + Path.GetFileName(pipeline.Path), null, PipelineText(absolute));
        Files = [.. UserFiles(named), .. ShippedModels()];
        foreach ((string path, int count) in Files.Prepend(Pipeline).CountBy(file => file.Path))
        {
            if (count > 1)
            {
                throw new ArchiveException(
                    $"two files would both be {path} in the archive. "
                        + "Name them by paths that are relative to the pipeline"
                );
            }
        }
    }

    public ArchiveSource Pipeline { get; }

    public IReadOnlyList<ArchiveSource> Files { get; }

    /// <summary>A program that is installed, or linked to an installed one, is no part of the study.</summary>
    private static bool IsPartOfStudy(NamedFile file) =>
        !file.IsInstalled || (!Path.IsPathRooted(file.Name) && new FileInfo(file.FullPath).LinkTarget is null);

    /// <summary>How many folders above the pipeline's a path reaches.</summary>
    private static int Height(string name)
    {
        if (Path.IsPathRooted(name))
        {
            return 0;
        }

        int level = 0;
        int highest = 0;
        foreach (string part in Steps(name))
        {
            level += part == ".." ? 1 : -1;
            highest = Math.Max(highest, level);
        }

        return highest;
    }

    private static IEnumerable<string> Steps(string path) => path.Split('/').Where(part => part is not ("." or ""));

    private IEnumerable<ArchiveSource> UserFiles(NamedFile[] named) =>
        named
            .Select(SourceOf)
            .DistinctBy(file => (file.Path, file.FullPath))
            .OrderBy(file => file.Path, StringComparer.Ordinal);

    private IEnumerable<ArchiveSource> ShippedModels()
    {
        foreach ((string name, byte[] text) in pipeline.Sources.Texts)
        {
            if (name.StartsWith(Sources.ShippedPrefix, StringComparison.Ordinal))
            {
                yield return new ArchiveSource(
                    ArchiveManifest.Shipped + name[Sources.ShippedPrefix.Length..],
                    null,
                    text
                );
            }
        }
    }

    private ArchiveSource SourceOf(NamedFile file)
    {
        string relative = Path.IsPathRooted(file.Name) ? Path.GetFileName(file.Name) : file.Name;
        List<string> parts = [];
        foreach (string part in Steps(home + relative))
        {
            if (part == "..")
            {
                parts.RemoveAt(parts.Count - 1);
            }
            else
            {
                parts.Add(part);
            }
        }

        byte[]? text = pipeline.Sources.Texts.GetValueOrDefault(file.FullPath);
        return new ArchiveSource(string.Join('/', parts), file.FullPath, text);
    }

    /// <summary>The pipeline, with each absolute path replaced by its file's name.</summary>
    private byte[] PipelineText(NamedFile[] absolute)
    {
        foreach (NamedFile file in absolute)
        {
            bool isWrittenInFull = file.Name == file.Mention.Text.Replace('\\', '/');
            if (file.IsKnownByPath || !isWrittenInFull)
            {
                throw new ArchiveException(
                    $"{file.Mention.Place}: this path starts at the root, and would go into the archive as it "
                        + "is. Write it relative to the pipeline, and run again"
                );
            }
        }

        byte[] bytes = pipeline.Sources.Texts[Path.GetFullPath(pipeline.Path)];
        string text = SourceFile.Decode(bytes, pipeline.Path).Text;

        // From the end, so that the places before an edit stay valid.
        IEnumerable<NamedFile> lastFirst = absolute
            .DistinctBy(file => file.Mention.Place.Start)
            .OrderByDescending(file => file.Mention.Place.Start);
        foreach (NamedFile file in lastFirst)
        {
            Place place = file.Mention.Place;
            string quotedName = JsonSerializer.Serialize(Path.GetFileName(file.Name), ReadableJson.Options);
            text = text.Remove(place.Start, place.Length).Insert(place.Start, quotedName);
        }

        RefuseHomeFolder(text);
        return absolute.Length == 0 ? bytes : Encoding.UTF8.GetBytes(text);
    }

    private void RefuseHomeFolder(string text)
    {
        string folder = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile) + Path.DirectorySeparatorChar;
        int start = text.IndexOf(folder, StringComparison.Ordinal);

        // A user without a home has "" or "/".
        if (folder.Length > 2 && start >= 0)
        {
            int line = text.AsSpan(0, start).Count('\n') + 1;
            throw new ArchiveException(
                $"{pipeline.Path}:{line} names your home folder, and that would be published. "
                    + "Write the path relative to the pipeline, or put the program on the PATH"
            );
        }
    }
}
