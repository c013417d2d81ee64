using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;
using Workflow.Files;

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

    /// <summary>Its path as the pipeline writes it.</summary>
    public string Name { get; }

    /// <summary>The files that a path or a pattern names, in order. That there are none is reported.</summary>
    /// <param name="byPath">Whether their paths go into the results.</param>
    public static UserFile[] Find(Scalar written, StageDraft draft, bool byPath = false)
    {
        string text = written.Text.Replace('\\', '/');
        var glob = new Glob(draft.File.Folder);
        UserFile Named(string found)
        {
            var file = new NamedFile(Path.GetFullPath(glob.PathOf(found)), found, written) { IsKnownByPath = byPath };
            return new UserFile(file, draft.File.Sources);
        }

        UserFile[] files = draft.Mistakes.Try(() => glob.Files(text).Select(Named).ToArray()) ?? [];
        foreach (
            UserFile file in files.Where(file =>
                !Path.Exists(
                    new FileInfo(file.FullPath).ResolveLinkTarget(returnFinalTarget: true)?.FullName ?? file.FullPath
                )
            )
        )
        {
            string target = new FileInfo(file.FullPath).LinkTarget!;
            bool isAnnexed = target.Contains("annex/objects", StringComparison.Ordinal);
            draft.Mistakes.Add(
                written.Place,
                isAnnexed
                    ? $"{file.Name} is a placeholder of git-annex, and not the data"
                    : $"{file.Name} is a link to nothing",
                isAnnexed ? "Fetch the data with 'git annex get' or 'datalad get'." : $"It points to {target}."
            );
        }

        if (files.Length == 0)
        {
            ReportMissing(text, glob.PathOf(text), written.Place, draft.Mistakes);
        }

        return files;
    }

    public Ingredient Contents(string ingredient) => new(ingredient, $"#{keyed.Value}");

    /// <summary>
    /// To be called after the file was used, so that nothing made from other contents is stored under its key.
    /// </summary>
    /// <param name="copy">What was used, if not the file itself.</param>
    public void RequireUnchanged(string? copy = null)
    {
        Digest used = copy is null ? sources.HashOf(FullPath) : Digest.OfFile(copy);
        if (used != keyed.Value)
        {
            throw new StageException($"{Name} changed during the run. Run again once nothing is writing to it");
        }
    }

    private static void ReportMissing(string text, string path, Place place, Mistakes mistakes)
    {
        string message = Directory.Exists(path) ? $"{text} is a folder" : $"there is no file {text}";
        if (Glob.IsPattern(text))
        {
            message = $"no file matches {text}";
        }

        if (File.Exists($"{path}.dvc"))
        {
            mistakes.Add(
                place,
                $"{text} is not here, only DVC's placeholder for it",
                "Fetch the data with 'dvc pull'."
            );
            return;
        }

        string folder = Path.GetDirectoryName(path) ?? "";
        IEnumerable<string> others = Directory.Exists(folder) ? Directory.EnumerateFiles(folder) : [];
        string? near = Wording.DidYouMean(Path.GetFileName(text), others.Select(file => Path.GetFileName(file)));
        mistakes.Add(
            place,
            message,
            near ?? "Name a file, or several with '*'. Paths are relative to the pipeline's own file."
        );
    }
}
