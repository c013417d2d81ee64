using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;
using Workflow.Stages.Files;

namespace Workflow.Stages.Commands;

public sealed class CommandStage : StageKind
{
    private static readonly Setting Inputs = new(
        "inputs",
        Shape.Map(Shape.Table),
        "The tables to hand over, each under a file name that ends in `.parquet` or `.csv`."
    );
    private static readonly Setting Each = new(
        "each",
        Shape.Flag,
        "Runs the program for each point of the inputs. If false, it gets them whole."
    )
    {
        Default = "true",
    };

    /// <summary>An output with one of these endings is meant as a table.</summary>
    private static readonly string[] TableEndings = [".csv", ".tsv", ".parquet"];
    private static readonly Setting Outputs = new(
        "outputs",
        Shape.Map(Shape.Group([.. ImportSettings.All])),
        "The files that the program writes. A table has its `columns` and whatever else `load` would need. "
            + "A figure or any other file has `{}`, and is kept as it is."
    )
    {
        Required = true,
    };
    private static readonly Setting Timeout = new(
        "timeout",
        Shape.Positive,
        "Seconds after which the program is stopped, and fails."
    )
    {
        Keyed = false,
    };

    public override string Name => "command";

    public override int Revision => 2;

    public override string Summary =>
        "Runs a program in a scratch folder, and reads the tables that it writes. "
        + "The program has all your rights: read a pipeline with such a stage before you run it.";

    public override string Result =>
        "The first table as its own, and each further `NAME.csv` as `STAGE.NAME`. Other files keep their names, "
        + "with the point before the ending if there are several.";

    public override IReadOnlyList<Setting> Settings =>
        [
            Invocation.Run,
            Invocation.Shell,
            Invocation.Scripts,
            Invocation.Env,
            Inputs,
            Each,
            Outputs,
            Timeout,
            Common.Sweep,
            Common.Trials,
            Common.Seed,
        ];

    public override bool RunsPrograms => true;

    public override Work? Plan(StageDraft draft)
    {
        CommandInput[] inputs =
        [
            .. draft
                .Settings.Entries(Inputs)
                .Select(entry => new CommandInput(entry.Key, draft.Input(entry.Value as Scalar))),
        ];
        IEnumerable<Input?> pointSources = draft.Settings.Flag(Each)
            ? inputs.Select(input => input.Table).Distinct()
            : [];
        draft.RunForEachPoint(pointSources);

        IReadOnlyList<Entry> declared = draft.Settings.Entries(Outputs);
        string[] files = [.. inputs.Select(input => input.File.Text), .. declared.Select(output => output.Key.Text)];
        var invocation = new Invocation(draft, files);
        foreach (CommandInput input in inputs)
        {
            CheckFileName(input.File, draft, ".parquet", ".csv");
        }

        Entry[] kept = [.. declared.Where(IsKeptAsItIs)];
        Array.ForEach(kept, entry => CheckFileName(entry.Key, draft));
        Output[] others = [.. kept.Select(entry => Output.File(entry.Key.Text))];
        CommandOutput[] outputs =
        [
            .. declared.Except(kept).Select((entry, n) => PlanOutput(entry, isMain: n == 0, draft)),
        ];
        CheckOutputNames(outputs, declared.Count, draft);
        if (declared.Count == 0 || outputs.Any(output => output.Import is null))
        {
            return null;
        }

        var run = new CommandRun(invocation, inputs, outputs, others, draft.Number(Timeout));
        Output[] tables = [.. outputs.Select(output => new Output(output.Table, output.Import!.Schema))];
        return new Work([.. tables, .. others], (jobs, _) => jobs.Select(run.BatchOf))
        {
            IsCostly = true,
            WhyNoTable = "None of its 'outputs' has 'columns'.",
            Ingredients = run.Ingredients,
        };
    }

    private static bool IsKeptAsItIs(Entry output) =>
        output.Value is Mapping { Entries.Count: 0 } && !TableEndings.Contains(Path.GetExtension(output.Key.Text));

    private static CommandOutput PlanOutput(Entry output, bool isMain, StageDraft draft)
    {
        string file = output.Key.Text;
        CheckFileName(output.Key, draft);
        return new CommandOutput(file, isMain ? "" : Path.GetFileNameWithoutExtension(file), PlanImport(output, draft));
    }

    private static ImportPlan? PlanImport(Entry output, StageDraft draft)
    {
        if (output.Value is not Mapping mapping)
        {
            return null;
        }

        var settings = new Section(mapping);
        var import = new ImportPlan(draft, settings);
        if (!import.HasChoice)
        {
            draft.Mistakes.AddOmission(
                output.Key.Place,
                $"'{output.Key}' needs 'columns'",
                "Name them, so that later stages can be checked before the program runs."
            );
            return null;
        }

        import.DecideColumns(example: null);
        return import;
    }

    private static void CheckOutputNames(CommandOutput[] outputs, int declared, StageDraft draft)
    {
        int tables = outputs.DistinctBy(output => output.Table, StringComparer.OrdinalIgnoreCase).Count();
        if (draft.Settings[Outputs] is Mapping && (declared == 0 || tables < outputs.Length))
        {
            string message = declared == 0 ? "this program has no output" : "two outputs differ only in their ending";
            draft.Mistakes.Add(
                draft.Settings.PlaceOf(Outputs),
                message,
                "Give each a name of its own, as in  outputs: {rates.csv: {columns: [rate]}}"
            );
        }
    }

    /// <param name="endings">Those that will do. With none, any plain ending will, or no ending.</param>
    private static void CheckFileName(Scalar name, StageDraft draft, params string[] endings)
    {
        string stem = name.Text.Split('.')[0];
        string ending = name.Text[stem.Length..];
        bool isStemValid = Planner.CheckName(new Scalar(new Snippet(stem, name.Place)), "a file here", draft.Mistakes);
        bool isEndingValid = endings.Length > 0 ? endings.Contains(ending) : ending.Skip(1).All(char.IsLetterOrDigit);
        if (isStemValid && !isEndingValid)
        {
            draft.Mistakes.Add(
                name.Place,
                $"'{name}' has no ending that will do",
                $"End it in {string.Join(" or ", endings.DefaultIfEmpty(".csv"))}."
            );
        }
    }
}
