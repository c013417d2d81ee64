using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;
using Workflow.Files;
using Workflow.Files.Formats;

namespace Workflow.Stages.Files;

/// <summary>
/// What one point of a <c>load</c> stage reads: a file, or a spike sorter's times with the files beside them.
/// </summary>
internal sealed record Recording(UserFile File, UserFile[] Companions)
{
    public IEnumerable<Ingredient> Ingredients =>
        Companions.Select(file => file.Contents(Path.GetFileName(file.Name))).Prepend(File.Contents("file"));

    /// <summary>
    /// A sorter's files are paired where the pipeline names their folder or both files, or asks for a unit.
    /// </summary>
    /// <returns>By name, and whether each is a point of its own.</returns>
    public static (OrderedDictionary<string, Recording> Found, bool AreSeveral) Find(Setting setting, StageDraft draft)
    {
        Scalar[] written = draft.Settings.Scalars(setting);
        bool IsOnly(Scalar path, string name) => !Glob.IsPattern(path.Text) && Path.GetFileName(path.Text) == name;

        // A list of one is still a list, so that its table keeps its columns when a second file comes.
        bool isPair =
            written.Length == 2
            && written.Any(path => IsOnly(path, SpikeSorter.Times))
            && written.Any(path => IsOnly(path, SpikeSorter.Clusters));
        bool several =
            written.Length > 0
            && !isPair
            && (draft.Settings[setting]!.Place != written[0].Place || Glob.IsPattern(written[0].Text));
        (UserFile File, Scalar Path)[] files =
        [
            .. written.SelectMany(path =>
                UserFile.Find(WithinSorterFolder(path, draft), draft, byPath: several).Select(file => (file, path))
            ),
        ];
        HashSet<string> names = [.. files.Select(found => found.File.Name)];
        OrderedDictionary<string, Recording> recordings = [];
        foreach ((UserFile file, Scalar path) in files)
        {
            bool isPaired =
                Path.GetFileName(file.Name) == SpikeSorter.Times
                && (
                    names.Contains(Beside(file.Name, SpikeSorter.Clusters))
                    || draft.Settings.Has(ImportSettings.Unit)
                    || WithinSorterFolder(path, draft) != path
                )
                && System.IO.File.Exists(Beside(file.FullPath, SpikeSorter.Clusters));
            bool isCompanion =
                Path.GetFileName(file.Name) == SpikeSorter.Clusters
                && names.Contains(Beside(file.Name, SpikeSorter.Times));
            if (!isCompanion)
            {
                recordings.TryAdd(file.Name, new Recording(file, isPaired ? CompanionsOf(file, path, draft) : []));
            }
        }

        return (recordings, several);
    }

    public DataFile Open(ImportPlan import, SweepPoint point)
    {
        if (Companions.Length > 0)
        {
            return SpikeSorter.Open(File.FullPath, File.Name, import.UnitName);
        }

        DataFile file = import.Open(File.FullPath, File.Name, point);
        if (Path.GetFileName(File.Name) == SpikeSorter.Times)
        {
            file.Notices.Add(
                $"to pair these times with a sorter's {SpikeSorter.Clusters}, list both files, or add 'unit: cluster'"
            );
        }

        return file;
    }

    public void RequireUnchanged()
    {
        foreach (UserFile file in Companions.Prepend(File))
        {
            file.RequireUnchanged();
        }
    }

    private static string Beside(string path, string name) => path[..^Path.GetFileName(path).Length] + name;

    private static Scalar WithinSorterFolder(Scalar path, StageDraft draft)
    {
        string times = $"{path.Text.TrimEnd('/')}/{SpikeSorter.Times}";
        return System.IO.File.Exists(Path.Combine(draft.File.Folder, times))
            ? new Scalar(new Snippet(times, path.Place))
            : path;
    }

    private static UserFile[] CompanionsOf(UserFile times, Scalar mention, StageDraft draft)
    {
        string[] names = [SpikeSorter.Clusters, SpikeSorter.Parameters];
        return
        [
            .. names
                .Select(name => new NamedFile(Beside(times.FullPath, name), Beside(times.Name, name), mention))
                .Where(file => System.IO.File.Exists(file.FullPath))
                .Select(file => new UserFile(file, draft.File.Sources)),
        ];
    }
}
