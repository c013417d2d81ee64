using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Stages.Files;

/// <summary>A file that a pipeline names. Its contents go into the key, and its time and place do not.</summary>
internal sealed class UserFile
{
    private readonly Sources sources;
    private readonly Lazy<Digest> keyed;

    /// <exception cref="MistakeException">If the pipeline may not read it.</exception>
    public UserFile(NamedFile file, Sources sources)
    {
        sources.Add(file);
        FullPath = file.FullPath;
        Name = file.Name;
        this.sources = sources;
        keyed = new(() => sources.HashOf(file.FullPath));
    }

    public string FullPath { get; }

    /// <summary>As the pipeline writes it.</summary>
    public string Name { get; }

    public static bool IsPattern(string text) => text.AsSpan().ContainsAny('*', '?');

    /// <summary>The files that a path or a pattern names, in order. That there are none is reported.</summary>
    /// <param name="byPath">Whether their paths go into the results.</param>
    public static UserFile[] Find(Scalar written, StageDraft draft, bool byPath = false)
    {
        string text = written.Text.Replace('\\', '/');
        string root = Path.GetPathRoot(text) ?? "";
        string Full(string relative) => Path.Combine(draft.File.Folder.Length == 0 ? "." : draft.File.Folder, relative);
        IEnumerable<string> Step(string folder, string part) =>
            !IsPattern(part) ? [folder + part]
            : !Directory.Exists(Full(folder)) ? []
            : part == "**" ? Directory.EnumerateDirectories(Full(folder), "*", new EnumerationOptions { RecurseSubdirectories = true, AttributesToSkip = FileAttributes.Hidden | FileAttributes.ReparsePoint })
                .Select(found => folder + Path.GetRelativePath(Full(folder), found).Replace('\\', '/')).Prepend(folder.TrimEnd('/'))
            : Directory.EnumerateFileSystemEntries(Full(folder), part, new EnumerationOptions { MatchCasing = MatchCasing.CaseSensitive }).Select(found => folder + Path.GetFileName(found));

        IEnumerable<string> names = text[root.Length..].Split('/').Aggregate<string, IEnumerable<string>>([root], (folders, part) => folders.SelectMany(folder => Step(folder is "" or [.., '/'] ? folder : $"{folder}/", part)));
        UserFile Named(string found) => new(new NamedFile(Path.GetFullPath(Full(found)), found, written) { IsKnownByPath = byPath }, draft.File.Sources);
        UserFile[] files = draft.Mistakes.Try(() => names.Where(found => File.Exists(Full(found))).Order(StringComparer.Ordinal).Select(Named).ToArray()) ?? [];
        if (files.Length == 0)
        {
            string folder = Path.GetDirectoryName(Full(text)) ?? "";
            string? near = Directory.Exists(folder) ? Wording.DidYouMean(Path.GetFileName(text), Directory.EnumerateFiles(folder).Select(file => Path.GetFileName(file))) : null;
            draft.Mistakes.Add(written.Place, IsPattern(text) ? $"no file matches {text}" : Directory.Exists(Full(text)) ? $"{text} is a folder" : $"there is no file {text}", near ?? "Name a file, or several with '*'. Paths are relative to the pipeline's own file.");
        }

        return files;
    }

    public Ingredient Contents(string ingredient) => new(ingredient, $"#{keyed.Value}");

    /// <summary>To be called after the file was used, so that nothing made from other contents is stored under its key.</summary>
    /// <param name="copy">What was used, if not the file itself.</param>
    public void RequireUnchanged(string? copy = null)
    {
        if ((copy is null ? sources.HashOf(FullPath) : Digest.OfFile(copy)) != keyed.Value)
        {
            throw new StageException($"{Name} changed during the run. Run again once nothing is writing to it");
        }
    }
}
