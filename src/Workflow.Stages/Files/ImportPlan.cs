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

    /// <summary>The columns as the settings name them; null if they do not.</summary>
    private readonly ColumnChoice? asked;

    private ColumnChoice? choice;

    /// <summary>The table's name for each column of the choice.</summary>
    private string[] columnNames = [];

    /// <summary>For each column of the table that the file gives, its number in the choice.</summary>
    private int[] order = [];

    /// <summary>The chosen columns as the first file has them.</summary>
    private Column[] examples = [];
    private int[] places = [];

    private bool guessesTime;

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
        asked = names.Length == 0 ? null : new ColumnChoice([.. names.Select(name => name.Text)], sources);
        choice = asked;
    }

    /// <summary>Known after <see cref="DecideColumns"/>.</summary>
    public Schema Schema { get; private set; } = new([]);

    public bool HasChoice => choice is not null || IsTrains || IsMatrix;

    /// <summary>What the reading of a file depends on besides its contents and the settings.</summary>
    public IEnumerable<Ingredient> Ingredients
    {
        get
        {
            IEnumerable<string> types = Schema.Columns.Select(column => $"{column.Name} {(int)column.Type}");
            string headers = string.Join(
                ",",
                examples.Zip(places, (column, place) => $"{place} {column.Name} {column.PhysicalUnit}")
            );
            string skipping = settings.Has(Skip) ? "skip" : "";
            return [new Ingredient("column names", $"#{string.Join(",", types)};{headers};{skipping}")];
        }
    }

    public string? UnitName => settings.Text(Unit);

    private bool IsMatrix => settings.Text(Holds) == "matrix";

    private Content? Told =>
        settings.Text(Holds) switch
        {
            "spikes" or "trains" => Content.Events,
            "trace" => Content.Samples,
            null => null,
            _ => Content.Other,
        };

    private bool IsTrains => settings.Text(Holds) == "trains";

    public DataFile Open(string path, string name, SweepPoint point)
    {
        DataFile file = FileFormats.Open(path, name, OptionsOf(settings, IsMatrix ? null : asked, (int)skip(point)));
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
    public void DecideColumns(DataFile? example)
    {
        if (IsMatrix)
        {
            DecideMatrix();
            return;
        }

        guessesTime = choice?.Sources is null && choice?.Names.Contains(ColumnNames.Time) != true;
        choice ??= IsTrains
            ? new ColumnChoice(["i", ColumnNames.Time], Sources: null)
            : ColumnChoice.AllOf(example!, settings.Has(Dt), Told);
        string[] names = NamesOf(choice);
        if (example is not null)
        {
            choice = choice.WithOwnColumns(example, settings.Has(Dt));
            names = [.. names, .. choice.Names.Skip(names.Length)];
            places = choice.Locate(example);
            examples = [.. places.Select(column => example.Columns[column])];
        }

        columnNames = names;
        int index = Array.FindIndex(examples, column => column.Role == Role.Index);
        string? unit = IsTrains ? "i" : Named(settings.Scalar(Unit), names) ?? (index < 0 ? null : names[index]);
        string?[] texts = [.. settings.Scalars(Texts).Select(name => Named(name, names))];
        PlanScales(names);

        Column ColumnOf(string name, int n)
        {
            if (name == unit)
            {
                return new Column(name, Role.Index, ColumnType.Integer) { MayBeLong = true };
            }

            string? physicalUnit = ScaledUnit(name, examples.ElementAtOrDefault(n)?.PhysicalUnit);
            if (name == ColumnNames.Time)
            {
                return new Column(name, Role.Coordinate) { PhysicalUnit = physicalUnit };
            }

            ColumnType type = example is null || scales.ContainsKey(name) ? ColumnType.Real : examples[n].Type;
            type = texts.Contains(name) ? ColumnType.Text : type;
            return new Column(name, Type: type)
            {
                AnyCase = true,
                MayBeLong = type != ColumnType.Text && !scales.ContainsKey(name),
                PhysicalUnit = physicalUnit,
            };
        }

        List<Column> columns = [.. names.Select(ColumnOf)];
        order = [.. Enumerable.Range(0, columns.Count).OrderBy(n => columns[n].Role)];
        bool hasOwnTimes = names.Contains(ColumnNames.Time);
        if (settings.Has(Dt) && !hasOwnTimes)
        {
            columns.Add(new Column(ColumnNames.Time, Role.Coordinate));
        }

        Schema = new Schema([.. columns.OrderBy(column => column.Role)], Told ?? example?.Holds ?? ContentOf(columns));
        CheckSettings(hasOwnTimes);
    }

    /// <summary>Reads a file into a point's table, and closes it.</summary>
    public void Read(DataFile opened, Job job, string table)
    {
        using DataFile file = opened;
        if (IsMatrix)
        {
            double factor = scales.GetValueOrDefault(Schema.Columns[^1].Name)?.Invoke(job.Point) ?? 1;
            MatrixImporter.Write(file, new DecimalFactor(factor), job.Table(table), job.Cancellation);
        }
        else
        {
            ReadRows(file, job, table);
        }

        file.Notices.ForEach(notice => job.Remark(Severity.Notice, notice));
        file.Warnings.ForEach(warning => job.Warn(Topic.Input, warning));
    }

    private void ReadRows(DataFile file, Job job, string table)
    {
        int[] found = choice!.Locate(file, [.. examples.Select(column => column.Name)], places);
        RequireSameUnits(file, found);
        WarnOfGuessedTime(file, found);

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
    }

    private void DecideMatrix()
    {
        string value = choice?.Names[0] ?? "value";
        Require(
            Columns,
            choice is { Names: [not ("i" or "j")], Sources: null },
            "a matrix has one column besides i and j",
            "Name it, as in  columns: W"
        );
        foreach (Setting setting in new[] { Unit, Units, Dt, Window, Texts })
        {
            Require(setting, false, $"a matrix has no '{setting.Name}'", "Remove it.");
        }

        PlanScales([value], lone: value);
        Schema = new Schema([
            new("i", Role.Index, ColumnType.Integer),
            new("j", Role.Index, ColumnType.Integer),
            new(value) { AnyCase = true },
        ]);
    }

    /// <summary>Null if the factor differs between the points, or gives a unit without a name.</summary>
    private string? ScaledUnit(string column, string? unit)
    {
        if (unit is null || !scales.TryGetValue(column, out Func<SweepPoint, double>? factor))
        {
            return unit;
        }

        return draft.Points.Points.Select(factor).Distinct().ToArray() is [var only]
            ? PhysicalUnits.Scaled(unit, only)
            : null;
    }

    private void WarnOfGuessedTime(DataFile file, int[] found)
    {
        int time = Array.IndexOf(columnNames, ColumnNames.Time);
        if (
            !guessesTime
            || time < 0
            || ColumnNames.Tidy(file.Columns[found[time]].Name) != "T"
            || (file is TextFile text && text.IsInUnitOfTime(found[time]))
        )
        {
            return;
        }

        file.Warnings.Add(
            "the column 'T' is read as the time t, though it may be a temperature. Name the columns in a mapping "
                + "that says which it is: with  t: T  for a time, or with  T: T  for anything else"
        );
    }

    private static bool IsTimed(IEnumerable<Column> columns) => columns.Any(column => column.Role == Role.Coordinate);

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

    private static Content ContentOf(List<Column> columns)
    {
        if (!IsTimed(columns))
        {
            return Content.Other;
        }

        return columns.Any(column => column.Role == Role.Value) ? Content.Samples : Content.Events;
    }

    private void CheckSettings(bool hasOwnTimes)
    {
        bool isTimed = IsTimed(Schema.Columns);
        bool hasTooManyUnits =
            units is not null
            && draft.Points.Points.Select(units).Any(range => range.Last - range.First >= UnitNumbering.MostUnits);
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
            $"these are more than {UnitNumbering.MostUnits} units",
            "Number them without large gaps."
        );
        Require(
            Units,
            settings.Has(Unit) || (Schema.Indices.Length > 0 && !IsTrains),
            "no column tells the units apart",
            "Name it under 'unit'."
        );
    }

    /// <summary>Where two headers both name a physical unit, it must be the same.</summary>
    private void RequireSameUnits(DataFile file, int[] found)
    {
        static string UnitOf(Column column) => column.PhysicalUnit ?? ColumnNames.UnitOf(column.Name);

        foreach ((int column, string expected) in found.Zip(examples.Select(UnitOf)))
        {
            string header = file.Columns[column].Name;
            string own = UnitOf(file.Columns[column]);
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

    /// <param name="lone">The column that a single factor is for.</param>
    private void PlanScales(string[] names, string lone = ColumnNames.Time)
    {
        var time = new Scalar(new Snippet(lone, settings.PlaceOf(Scale)));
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
