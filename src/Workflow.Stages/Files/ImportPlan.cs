using Workflow.Engine;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;
using Workflow.Files;
using Workflow.Files.Formats;
using Workflow.Files.Text;
using Workflow.Numerics;
using static Workflow.Stages.Files.ImportSettings;

namespace Workflow.Stages.Files;

/// <summary>
/// The plan by which files become one table: its columns, where each comes from, and what its rows are.
/// </summary>
internal sealed class ImportPlan
{
    private const string NoTime = "no column holds the time";
    private const string NameTheTime = "Name it, as in  columns: {t: seconds}, or give 'dt'.";

    private readonly StageDraft draft;
    private readonly Section settings;
    private readonly Dictionary<string, Func<SweepPoint, double>> scales = [];
    private readonly Func<SweepPoint, double> dt;
    private readonly Func<SweepPoint, double> skip;
    private readonly Func<SweepPoint, (double Start, double End)>? window;
    private readonly Func<SweepPoint, (double First, double Last)>? units;
    private ColumnChoice? choice;

    /// <summary>For each column of the table that the file gives, its number in the choice.</summary>
    private int[] order = [];

    /// <summary>The physical units in the example's header, by number in the choice.</summary>
    private string[] exampleUnits = [];

    public ImportPlan(StageDraft draft, Section settings)
    {
        this.draft = draft;
        this.settings = settings;
        dt = draft.Number(Dt, settings);
        skip = draft.Number(Skip, settings);
        window = draft.Range(Window, settings);
        units = draft.Range(Units, settings);
        Scalar[] names = [.. settings.Scalars(Columns), .. settings.Entries(Columns).Select(entry => entry.Key)];
        foreach (Scalar name in names)
        {
            if (IsTrains)
            {
                draft.Mistakes.Add(
                    name.Place,
                    "a file of trains has no columns",
                    "Remove 'columns'. The table has i and t."
                );
            }
            else if (ColumnNames.Tidy(name.Text).Length == 0)
            {
                draft.Mistakes.Add(
                    name.Place,
                    $"'{name}' cannot be the name of a column",
                    "Use letters, digits and '_'."
                );
            }
        }

        string[]? sources = settings[Columns] is Mapping mapping
            ? [.. mapping.Entries.Select(entry => entry.Value.ToString()!)]
            : null;
        choice = names.Length == 0 ? null : new ColumnChoice([.. names.Select(name => name.Text)], sources);
    }

    /// <summary>Known after <see cref="DecideColumns"/>.</summary>
    public Schema Schema { get; private set; } = new([]);

    public bool HasChoice => choice is not null || IsTrains;

    private bool IsTrains => settings.Text(Holds) == "trains";

    public DataFile Open(string path, string name, SweepPoint point)
    {
        DataFile file = FileFormats.Open(path, name, TextOptionsAt(point));
        if (IsTrains && file is not TextFile)
        {
            file.Dispose();
            throw DataFile.Fault(
                name,
                "only text can hold a train on each line",
                "Write 'holds: spikes', and name the column of the neurons under 'unit'"
            );
        }

        return file;
    }

    /// <summary>Decides the table's columns.</summary>
    /// <param name="example">A file that shows their names and types; without one, the settings must name them.</param>
    /// <param name="texts">Without an example, the columns that hold text.</param>
    public void DecideColumns(DataFile? example, IReadOnlyCollection<string> texts)
    {
        choice ??= IsTrains
            ? new ColumnChoice(["i", ColumnNames.Time], Sources: null)
            : ColumnChoice.AllOf(example!, settings.Has(Dt));
        Column[]? examples = example is null
            ? null
            : [.. choice.Locate(example).Select(column => example.Columns[column])];
        exampleUnits = [.. (examples ?? []).Select(column => ColumnNames.UnitOf(column.Name))];
        string[] names = NamesOf(choice);
        string? unit = IsTrains ? "i" : Named(settings.Scalar(Unit), names);
        PlanScales(names);

        Column ColumnOf(string name, int n)
        {
            if (name == unit)
            {
                return new Column(name, Role.Index, ColumnType.Integer);
            }

            if (name == ColumnNames.Time)
            {
                return new Column(name, Role.Coordinate);
            }

            ColumnType type = examples is null || scales.ContainsKey(name) ? ColumnType.Real : examples[n].Type;
            return new Column(name, Type: texts.Contains(name) ? ColumnType.Text : type) { AnyCase = true };
        }

        List<Column> columns = [.. names.Select(ColumnOf)];
        order = [.. Enumerable.Range(0, columns.Count).OrderBy(n => columns[n].Role)];
        bool hasOwnTimes = names.Contains(ColumnNames.Time);
        if (settings.Has(Dt) && !hasOwnTimes)
        {
            columns.Add(new Column(ColumnNames.Time, Role.Coordinate));
        }

        Schema = new Schema([.. columns.OrderBy(column => column.Role)], ContentOf(columns));
        CheckSettings(hasOwnTimes);
    }

    /// <summary>Reads a file into a point's table.</summary>
    public void Read(string path, string name, Job job, string table)
    {
        using DataFile file = Open(path, name, job.Point);
        int[] found = choice!.Locate(file);
        RequireSameUnits(file, found);

        List<int> sources = [.. order.Select(n => found[n])];
        if (settings.Has(Dt))
        {
            sources.Insert(Schema.IndexOf(ColumnNames.Time), RowImporter.RowCounter);
        }

        double FactorOf(Column column, int n) =>
            sources[n] == RowImporter.RowCounter
                ? dt(job.Point)
                : scales.GetValueOrDefault(column.Name)?.Invoke(job.Point) ?? 1;
        DecimalFactor[] factors = [.. Schema.Columns.Select((column, n) => new DecimalFactor(FactorOf(column, n)))];

        var importer = new RowImporter(file, Schema, [.. sources], factors, job.Cancellation)
        {
            Window = window?.Invoke(job.Point),
            Units = units?.Invoke(job.Point),
        };
        importer.WriteTo(job.Table(table));
        foreach (string notice in file.Notices)
        {
            job.Remark(Severity.Notice, notice);
        }
    }

    private static bool IsTimed(IEnumerable<Column> columns) => columns.Any(column => column.Role == Role.Coordinate);

    private TextOptions TextOptionsAt(SweepPoint point)
    {
        char? delimiter = settings.Text(Delimiter) switch
        {
            null => null,
            "comma" => ',',
            "semicolon" => ';',
            "tab" => '\t',
            "bar" => '|',
            _ => Punctuation.Spaces,
        };
        char? mark = settings.Text(ImportSettings.Decimal) switch
        {
            null => null,
            "comma" => ',',
            _ => '.',
        };
        var encoding = settings.Text(Encoding) is { } named ? TextEncodings.Named(named) : null;
        string[] listed = choice is { Sources: null } ? choice.Names : [];
        return new TextOptions(
            delimiter,
            mark,
            encoding,
            (int)skip(point),
            listed,
            IsTrains,
            Counted: IsTrains || settings.Has(Dt)
        );
    }

    /// <summary>Names that an expression can use. In a plain list, the first that means the time becomes t.</summary>
    private string[] NamesOf(ColumnChoice chosen)
    {
        string[] names = [.. chosen.Names.Select(name => Lexer.IsName(name) ? name : ColumnNames.Tidy(name))];
        int time = Array.FindIndex(names, ColumnNames.IsTime);
        bool lacksTime = !names.Contains(ColumnNames.Time) && !settings.Has(Dt);
        if (chosen.Sources is null && lacksTime && time >= 0)
        {
            names[time] = ColumnNames.Time;
        }

        return names;
    }

    private Content ContentOf(List<Column> columns) =>
        settings.Text(Holds) switch
        {
            "spikes" or "trains" => Content.Events,
            "trace" => Content.Samples,
            null when IsTimed(columns) => columns.Any(column => column.Role == Role.Value)
                ? Content.Samples
                : Content.Events,
            _ => Content.Other,
        };

    private void CheckSettings(bool hasOwnTimes)
    {
        bool isTimed = IsTimed(Schema.Columns);
        bool hasTooManyUnits =
            units is not null
            && draft.Points.Points.Select(units).Any(range => range.Last - range.First >= RowImporter.MostUnits);
        Require(
            Dt,
            !hasOwnTimes,
            "this file has its own times",
            "Remove 'dt', or leave the column t out under 'columns'."
        );
        Require(Holds, isTimed || Schema.Content == Content.Other, NoTime, NameTheTime);
        Require(Window, isTimed, NoTime, NameTheTime);
        Require(
            Units,
            !hasTooManyUnits,
            $"these are more than {RowImporter.MostUnits} units",
            "Number them without large gaps."
        );
        Require(Units, settings.Has(Unit), "no column tells the units apart", "Name it under 'unit'.");
    }

    /// <summary>Where two headers both name a physical unit, it must be the same.</summary>
    private void RequireSameUnits(DataFile file, int[] found)
    {
        foreach ((int column, string expected) in found.Zip(exampleUnits))
        {
            string header = file.Columns[column].Name;
            string own = ColumnNames.UnitOf(header);
            if (own.Length > 0 && expected.Length > 0 && !own.Equals(expected, StringComparison.OrdinalIgnoreCase))
            {
                throw DataFile.Fault(
                    file.Name,
                    $"its column '{header}' is in {own}, and that of the first file in {expected}",
                    "Load it in a stage of its own, with a 'scale'"
                );
            }
        }
    }

    private void PlanScales(string[] names)
    {
        // A single factor is for the time.
        var time = new Scalar(new Snippet(ColumnNames.Time, settings.PlaceOf(Scale)));
        IEnumerable<Entry> entries = settings.Scalar(Scale) is { } factor
            ? [new Entry(time, factor)]
            : settings.Entries(Scale);
        foreach ((Scalar key, Node value) in entries)
        {
            string column = Named(key, names) ?? "";
            Shape shape = key.Text == ColumnNames.Time ? Shape.Positive : Shape.Number;
            scales[column] = draft.Number(value as Scalar, key.Text, shape);
        }
    }

    private string? Named(Scalar? wanted, string[] names)
    {
        if (wanted is null)
        {
            return null;
        }

        string? found = Array.Find(names, name => name == wanted.Text)
            ?? Array.Find(names, name => ColumnNames.Match(name, wanted.Text));
        if (found is null)
        {
            draft.Mistakes.Add(
                wanted.Place,
                $"the file gives no column '{wanted}'",
                Wording.Suggest(wanted.Text, names, "columns")
            );
        }

        return found;
    }

    private void Require(Setting setting, bool condition, string message, string remedy)
    {
        if (settings.Has(setting) && !condition)
        {
            draft.Mistakes.Add(settings.PlaceOf(setting), message, remedy);
        }
    }
}
