using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Yaml;
using Workflow.Files;

namespace Workflow.Stages.Files;

public sealed class LoadStage : StageKind
{
    private static readonly Setting Files = new(
        "file",
        Shape.List(new TextShape("a path")),
        "A list, or a pattern with `*`, `?` or `**`, makes each file a point. For a spike sorter, its folder."
    )
    {
        Required = true,
        Keyed = false,
    };

    public override string Name => "load";

    public override int Revision => 2;

    public override string Summary =>
        "Reads a recording or a table: delimited text, Excel, Parquet, NumPy, MATLAB, HDF5, NWB, ABF, EDF, "
        + "or a spike sorter's output, also packed with gzip.";

    public override string Result =>
        "`file`, for a list or a pattern; then the `unit`, `t`, and the file's other columns.";

    public override IReadOnlyList<Setting> Settings => [Files, .. ImportSettings.All];

    public override Work? Plan(StageDraft draft)
    {
        int before = draft.Mistakes.Reports;
        Scalar[] written = draft.Settings.Scalars(Files);

        (OrderedDictionary<string, Recording> files, bool several) = Recording.Find(Files, draft);
        if (files.Count == 0)
        {
            if (draft.Settings[Files] is Sequence { Items: [] } empty)
            {
                draft.Mistakes.Add(empty.Place, "this list of files is empty", "Name at least one.");
            }

            return null;
        }

        if (several)
        {
            draft.RunForEach(Files.Name, files.Keys);
        }

        Recording FileAt(SweepPoint point) => point.TextOf(Files.Name) is { } name ? files[name] : files.GetAt(0).Value;
        var import = new ImportPlan(draft, draft.Settings);
        if (draft.Mistakes.Reports > before)
        {
            return null;
        }

        bool isDecided = TryDecideColumns(import, FileAt(draft.Points.Points[0]), written[0], draft);
        if (!isDecided)
        {
            return null;
        }

        Ingredient[] reading = [.. import.Ingredients];
        Work work = Work.Each(new Output("", import.Schema), job => Load(FileAt(job.Point), import, job));
        return work with { Ingredients = point => [.. FileAt(point).Ingredients, .. reading] };
    }

    private static void Load(Recording file, ImportPlan import, Job job)
    {
        try
        {
            import.Read(file.Open(import, job.Point), job, table: "");
        }
        finally
        {
            // If the file changed, that is the cause of whatever else went wrong.
            job.Cancellation.ThrowIfCancellationRequested();
            file.RequireUnchanged();
        }
    }

    /// <summary>The first file shows the columns of all.</summary>
    private static bool TryDecideColumns(ImportPlan import, Recording first, Scalar written, StageDraft draft)
    {
        try
        {
            using DataFile example = first.Open(import, draft.Points.Points[0]);
            import.DecideColumns(example);
            return true;
        }
        catch (Exception error) when (error is InvalidDataException or IOException or UnauthorizedAccessException)
        {
            string[] sentences = error.Message.Split(". ", 2);
            draft.Mistakes.Add(
                written.Place,
                sentences[0].TrimEnd('.'),
                sentences.ElementAtOrDefault(1) ?? "Check the file and its permissions."
            );
            return false;
        }
    }
}
