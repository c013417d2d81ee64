using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;
using Workflow.Engine.Yaml;
using Workflow.Stages.Files;

namespace Workflow.Stages.Commands;

public sealed class CommandStage : StageKind
{
    private static readonly Setting Inputs = new("inputs", Shape.Map(Shape.Table), "The tables to hand over, each under a file name that ends in `.parquet` or `.csv`.");
    private static readonly Setting Each = new("each", Shape.Flag, "Runs the program for each point of the inputs. If false, it gets them whole.") { Default = "true" };
    private static readonly Setting Texts = new("text", Shape.List(Shape.Column), "The columns that hold text.");
    private static readonly Setting Outputs = new("outputs", Shape.Map(Shape.Group([.. ImportSettings.All, Texts])), "The files that the program writes, each with its `columns` and whatever else `load` would need.") { Required = true };
    private static readonly Setting Timeout = new("timeout", Shape.Positive, "Seconds after which the program is stopped, and fails.") { Keyed = false };

    public override string Name => "command";

    public override string Summary => "Runs a program in a scratch folder, and reads the tables that it writes. The program has all your rights: read a pipeline with such a stage before you run it.";

    public override string Result => "The first output as its table, and each further `NAME.csv` as `STAGE.NAME`.";

    public override IReadOnlyList<Setting> Settings => [Invocation.Run, Invocation.Shell, Invocation.Scripts, Invocation.Env, Inputs, Each, Outputs, Timeout, Common.Sweep, Common.Trials];

    public override bool RunsPrograms => true;

    public override Work? Plan(StageDraft draft)
    {
        (Scalar File, Input? Table)[] inputs = [.. draft.Settings.Entries(Inputs).Select(entry => (entry.Key, draft.Input(entry.Value as Scalar)))];
        bool each = draft.Settings.Flag(Each);
        draft.RunForEachPoint(each ? inputs.Select(input => input.Table).Distinct() : []);
        IReadOnlyList<Entry> declared = draft.Settings.Entries(Outputs);
        var invocation = new Invocation(draft, [.. inputs.Select(input => input.File.Text), .. declared.Select(output => output.Key.Text)]);
        Array.ForEach(inputs, input => CheckFileName(input.File, draft, ".parquet", ".csv"));
        (string File, string Table, Import? Import)[] outputs = [.. declared.Select((entry, n) => (entry.Key.Text, n == 0 ? "" : Path.GetFileNameWithoutExtension(entry.Key.Text), PlanOutput(entry, draft)))];
        if (draft.Settings[Outputs] is Mapping && (outputs.Length == 0 || outputs.DistinctBy(output => output.Table, StringComparer.OrdinalIgnoreCase).Count() < outputs.Length))
        {
            draft.Mistakes.Add(draft.Settings.PlaceOf(Outputs), outputs.Length == 0 ? "this program has no output" : "two outputs differ only in their ending", "Give each a name of its own, as in  outputs: {rates.csv: {columns: [rate]}}");
        }

        if (outputs.Length == 0 || outputs.Any(output => output.Import is null))
        {
            return null;
        }

        var timeout = draft.Number(Timeout);
        void Compute(Job job, string scratch)
        {
            Array.ForEach(inputs, input => HandOver(job.Read(input.Table!), Path.Combine(scratch, input.File.Text)));
            var child = new ChildProcess();
            child.Run(invocation.Prepare(scratch, job.Point), timeout(job.Point), job.Cancellation);
            foreach ((string file, string table, Import? import) in outputs)
            {
                import!.Read(File.Exists(Path.Combine(scratch, file)) ? Path.Combine(scratch, file) : throw child.Failure($"the program wrote no {file}"), file, job, table);
            }
        }

        // Nothing tells how long a program takes, unless its timeout does.
        Batch BatchOf(Job job) => new([job], _ => InScratch(scratch => Compute(job, scratch))) { Seconds = timeout(job.Point) is > 0 and double limit ? limit / 2 : 60 };

        // The program sees its point's values in its inputs, and each trial is a run of its own.
        return new Work([.. outputs.Select(output => new Output(output.Table, output.Import!.Schema))], (jobs, _) => jobs.Select(BatchOf))
        {
            IsCostly = true,
            Ingredients = point => [
                .. invocation.Ingredients(point),
                new Ingredient("point", point.Identity),
                new Ingredient("input columns", $"#{string.Join(";", inputs.Select(input => string.Join(",", input.Table!.Schema.Names)))}")],
        };
    }

    private static Import? PlanOutput(Entry output, StageDraft draft)
    {
        CheckFileName(output.Key, draft);
        if (output.Value is not Mapping mapping)
        {
            return null;
        }

        var settings = new Section(mapping);
        var import = new Import(draft, settings);
        if (!import.HasChoice)
        {
            draft.Mistakes.AddOmission(output.Key.Place, $"'{output.Key}' needs 'columns'", "Name them, so that later stages can be checked before the program runs.");
            return null;
        }

        import.Settle(null, [.. settings.Scalars(Texts).Select(name => name.Text)]);
        return import;
    }

    private static void CheckFileName(Scalar name, StageDraft draft, params string[] endings)
    {
        string[] parts = name.Text.Split('.', 2);
        if (Planner.CheckName(new Scalar(new(parts[0], name.Place)), "a file here", draft.Mistakes) && (endings.Length > 0 ? !endings.Contains(name.Text[parts[0].Length..]) : !parts[^1].All(c => char.IsLetterOrDigit(c) || parts.Length == 1)))
        {
            draft.Mistakes.Add(name.Place, $"'{name}' has no ending that will do", $"End it in {string.Join(" or ", endings.DefaultIfEmpty(".csv"))}.");
        }
    }

    private static void HandOver(Table table, string path)
    {
        using FileStream file = File.Create(path);
        if (path.EndsWith(".csv", StringComparison.Ordinal))
        {
            using var text = new StreamWriter(file) { NewLine = "\n" };
            TableText.WriteCsv(table.Schema.Columns, table.Rows(), text, table.Cancellation);
        }
        else
        {
            table.WriteParquet(file);
        }
    }

    private static void InScratch(Action<string> work)
    {
        DirectoryInfo scratch = Directory.CreateTempSubdirectory("workflow-");
        try
        {
            work(scratch.FullName);
        }
        finally
        {
            try
            {
                scratch.Delete(recursive: true);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                // What the program made undeletable is left to the system, and is no reason to lose its result.
            }
        }
    }
}
