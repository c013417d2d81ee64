using System.Text;
using System.Text.Json;
using Workflow.Engine;
using Workflow.Engine.Planning;
using Workflow.Engine.Yaml;

namespace Workflow.Publishing.Archives;

/// <summary>A file on its way into an archive: one on the disk, or a text.</summary>
internal sealed record Deposit(string Path, string? FullPath, byte[]? Text);

/// <summary>
/// Lays out a pipeline and the files that it names, so that its paths hold within an archive and tell nothing of this machine. A
/// pipeline that reaches upwards lies as many folders deep. A file that is named from the root is put beside it, and named so.
/// </summary>
internal sealed class StudyFiles
{
    private readonly Pipeline pipeline;
    private readonly string home;

    public StudyFiles(Pipeline pipeline)
    {
        // A program that is installed, or linked to an installed one, is no part of the study.
        NamedFile[] named = [.. pipeline.Sources.Files.Where(file => !file.IsInstalled || !(Path.IsPathRooted(file.Name) || new FileInfo(file.FullPath).LinkTarget is not null))];
        this.pipeline = pipeline;
        home = Contents.Study + string.Concat(Enumerable.Repeat("pipeline/", named.Select(file => Height(file.Name)).DefaultIfEmpty().Max()));
        NamedFile[] rooted = Array.FindAll(named, file => Path.IsPathRooted(file.Name));
        Pipeline = new Deposit(home + Path.GetFileName(pipeline.Path), null, PipelineText(rooted));
        Files = [
            .. named.Select(file => new Deposit(PathOf(file), file.FullPath, pipeline.Sources.Texts.GetValueOrDefault(file.FullPath))).DistinctBy(file => (file.Path, file.FullPath)).OrderBy(file => file.Path, StringComparer.Ordinal),
            .. pipeline.Sources.Texts.Where(text => text.Key.StartsWith(Sources.ShippedPrefix, StringComparison.Ordinal)).Select(text => new Deposit(Contents.Shipped + text.Key[Sources.ShippedPrefix.Length..], null, text.Value))];
        if (Files.Prepend(Pipeline).CountBy(file => file.Path).FirstOrDefault(count => count.Value > 1).Key is { } twice)
        {
            throw new ArchiveException($"two files would both be {twice} in the archive. Name them by paths that are relative to the pipeline");
        }
    }

    public Deposit Pipeline { get; }

    public IReadOnlyList<Deposit> Files { get; }

    /// <summary>How many folders above the pipeline's a path reaches.</summary>
    private static int Height(string name)
    {
        int level = 0;
        int highest = 0;
        foreach (string part in Path.IsPathRooted(name) ? [] : name.Split('/'))
        {
            level += part == ".." ? 1 : part is "." or "" ? 0 : -1;
            highest = Math.Max(highest, level);
        }

        return highest;
    }

    private string PathOf(NamedFile file)
    {
        List<string> parts = [];
        foreach (string part in (home + (Path.IsPathRooted(file.Name) ? Path.GetFileName(file.Name) : file.Name)).Split('/').Where(part => part is not ("." or "")))
        {
            parts = part == ".." ? parts[..^1] : [.. parts, part];
        }

        return string.Join('/', parts);
    }

    private byte[] PipelineText(NamedFile[] rooted)
    {
        if (Array.Find(rooted, file => file.IsKnownByPath || file.Name != file.Mention.Text.Replace('\\', '/')) is { } stuck)
        {
            throw new ArchiveException($"{stuck.Mention.Place}: this path starts at the root, and would go into the archive as it is. Write it relative to the pipeline, and run again");
        }

        byte[] bytes = pipeline.Sources.Texts[Path.GetFullPath(pipeline.Path)];
        string text = SourceFile.Decode(bytes, pipeline.Path).Text;
        foreach (NamedFile file in rooted.DistinctBy(file => file.Mention.Place.Start).OrderByDescending(file => file.Mention.Place.Start))
        {
            text = text.Remove(file.Mention.Place.Start, file.Mention.Place.Length).Insert(file.Mention.Place.Start, JsonSerializer.Serialize(Path.GetFileName(file.Name), ReadableJson.Options));
        }

        string user = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile) + Path.DirectorySeparatorChar;
        return user.Length > 2 && text.IndexOf(user, StringComparison.Ordinal) is >= 0 and int at
            ? throw new ArchiveException($"{pipeline.Path}:{text.AsSpan(0, at).Count('\n') + 1} names your home folder, and that would be published. Write the path relative to the pipeline, or put the program on the PATH")
            : rooted.Length == 0 ? bytes : Encoding.UTF8.GetBytes(text);
    }
}
