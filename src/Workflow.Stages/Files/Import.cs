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
using Workflow.Numerics;
using static Workflow.Stages.Files.ImportSettings;

namespace Workflow.Stages.Files;

/// <summary>The plan by which files become one table: its columns, where each comes from, and what its rows are.</summary>
internal sealed class Import
{
    private readonly StageDraft draft;
    private readonly Section settings;
    private readonly Dictionary<string, Func<SweepPoint, double>> scales = [];
    private readonly Func<SweepPoint, double> dt;
    private readonly Func<SweepPoint, double> skip;
    private readonly Func<SweepPoint, (double, double)>? window;
    private readonly Func<SweepPoint, (double, double)>? units;
    private ColumnChoice? choice;

    /// <summary>For each column of the table that the file gives, its number in the choice.</summary>
    private int[] order = [];

    /// <summary>The physical units in the example's header, by number in the choice.</summary>
    private string[] exampleUnits = [];

    public Import(StageDraft draft, Section settings)
    {
        this.draft = draft;
        this.settings = settings;
        dt = draft.Number(Dt, settings);
        skip = draft.Number(Skip, settings);
        window = draft.Range(Window, settings);
        units = draft.Range(Units, settings);
        Scalar[] names = [.. settings.Scalars(Columns), .. settings.Entries(Columns).Select(entry => entry.Key)];
        foreach (Scalar name in names.Where(name => ColumnNames.Tidy(name.Text).Length == 0 || IsTrains))
        {
            draft.Mistakes.Add(name.Place, IsTrains ? "a file of trains has no columns" : $"'{name}' cannot be the name of a column", IsTrains ? "Remove 'columns'. The table has i and t." : "Use letters, digits and '_'.");
        }

        string[]? sources = settings[Columns] is Mapping mapping ? [.. mapping.Entries.Select(entry => entry.Value.ToString()!)] : null;
        choice = names.Length == 0 ? null : new ColumnChoice([.. names.Select(name => name.Text)], sources);
    }

    /// <summary>Known after <see cref="Settle"/>.</summary>
    public Schema Schema { get; private set; } = new([]);

    public bool HasChoice => choice is not null || IsTrains;

    private bool IsTrains => settings.Text(Holds) == "trains";

    public DataFile Open(string path, string name, SweepPoint point)
    {
        char? delimiter = settings.Text(Delimiter) switch { null => null, "comma" => ',', "semicolon" => ';', "tab" => '\t', "bar" => '|', _ => Punctuation.Spaces };
        char? mark = settings.Text(ImportSettings.Decimal) switch { null => null, "comma" => ',', _ => '.' };
        DataFile file = DataFile.Open(path, name, new TextOptions(delimiter, mark, settings.Text(Encoding) is { } encoding ? TextEncodings.Named(encoding) : null, (int)skip(point), choice is { Sources: null } ? choice.Names : [], IsTrains, IsTrains || settings.Has(Dt)));
        if (IsTrains && file is not TextFile)
        {
            file.Dispose();
            throw DataFile.Fault(name, "only text can hold a train on each line", "Write 'holds: spikes', and name the column of the neurons under 'unit'");
        }

        return file;
    }

    /// <summary>Decides the table's columns.</summary>
    /// <param name="example">A file that shows their names and types; without one, the settings must name them.</param>
    /// <param name="texts">Without an example, the columns that hold text.</param>
    public void Settle(DataFile? example, IReadOnlyCollection<string> texts)
    {
        choice ??= IsTrains ? new ColumnChoice(["i", ColumnNames.Time], null) : ColumnChoice.AllOf(example!, settings.Has(Dt));
        int[]? found = example is null ? null : choice.Locate(example);
        exampleUnits = [.. found?.Select(column => ColumnNames.UnitOf(example!.Columns[column].Name)) ?? []];
        string[] names = [.. choice.Names.Select(name => Lexer.IsName(name) ? name : ColumnNames.Tidy(name))];
        if (choice.Sources is null && !names.Contains(ColumnNames.Time) && !settings.Has(Dt) && Array.FindIndex(names, ColumnNames.IsTime) is >= 0 and int time)
        {
            names[time] = ColumnNames.Time;
        }

        string? unit = IsTrains ? "i" : Named(settings.Scalar(Unit), names);
        PlanScales(names);
        Column[] columns = [.. names.Select((name, n) => name == unit ? new Column(name, Role.Index, ColumnType.Integer)
            : name == ColumnNames.Time ? new Column(name, Role.Coordinate)
            : new Column(name, Type: texts.Contains(name) ? ColumnType.Text : found is null || scales.ContainsKey(name) ? ColumnType.Real : example!.Columns[found[n]].Type) { AnyCase = true })];
        order = [.. Enumerable.Range(0, columns.Length).OrderBy(n => columns[n].Role)];
        columns = [.. columns.Concat(settings.Has(Dt) && !names.Contains(ColumnNames.Time) ? [new Column(ColumnNames.Time, Role.Coordinate)] : []).OrderBy(column => column.Role)];

        bool timed = columns.Any(column => column.Role == Role.Coordinate);
        Schema = new Schema(columns, settings.Text(Holds) switch
        {
            "spikes" or "trains" => Content.Events,
            "trace" => Content.Samples,
            null when timed => columns.Any(column => column.Role == Role.Value) ? Content.Samples : Content.Events,
            _ => Content.Other,
        });
        Require(Dt, !names.Contains(ColumnNames.Time), "this file has its own times", "Remove 'dt', or leave the column t out under 'columns'.");
        Require(Holds, timed || Schema.Content == Content.Other, "no column holds the time", "Name it, as in  columns: {t: seconds}, or give 'dt'.");
        Require(Window, timed, "no column holds the time", "Name it, as in  columns: {t: seconds}, or give 'dt'.");
        Require(Units, units is null || !draft.Points.Points.Select(units).Any(range => range.Item2 - range.Item1 >= Recording.MostUnits), $"these are more than {Recording.MostUnits} units", "Number them without large gaps.");
        Require(Units, settings.Has(Unit), "no column tells the units apart", "Name it under 'unit'.");
    }

    /// <summary>Reads a file into a point's table.</summary>
    public void Read(string path, string name, Job job, string table)
    {
        using DataFile file = Open(path, name, job.Point);
        int[] found = choice!.Locate(file);
        foreach ((string header, string unit) in found.Select(column => file.Columns[column].Name).Zip(exampleUnits).Where(pair => pair.Second.Length > 0))
        {
            if (ColumnNames.UnitOf(header) is { Length: > 0 } own && !own.Equals(unit, StringComparison.OrdinalIgnoreCase))
            {
                throw DataFile.Fault(name, $"its column '{header}' is in {own}, and that of the first file in {unit}", "Load it in a stage of its own, with a 'scale'");
            }
        }

        List<int> sources = [.. order.Select(n => found[n])];
        if (settings.Has(Dt))
        {
            sources.Insert(Schema.IndexOf(ColumnNames.Time), Recording.Clock);
        }

        DecimalFactor[] factors = [.. Schema.Columns.Select((column, n) => new DecimalFactor(sources[n] == Recording.Clock ? dt(job.Point) : scales.GetValueOrDefault(column.Name)?.Invoke(job.Point) ?? 1))];
        new Recording(file, Schema, [.. sources], factors, job.Cancellation) { Window = window?.Invoke(job.Point), Units = units?.Invoke(job.Point) }.WriteTo(job.Table(table));
        file.Notices.ForEach(notice => job.Remark(Severity.Notice, notice));
    }

    private void PlanScales(string[] names)
    {
        IEnumerable<Entry> entries = settings.Scalar(Scale) is { } factor ? [new Entry(new Scalar(new Snippet(ColumnNames.Time, settings.PlaceOf(Scale))), factor)] : settings.Entries(Scale);
        foreach ((Scalar key, Node value) in entries)
        {
            scales[Named(key, names) ?? ""] = draft.Number(value as Scalar, key.Text, key.Text == ColumnNames.Time ? Shape.Positive : Shape.Number);
        }
    }

    private string? Named(Scalar? wanted, string[] names)
    {
        string? found = wanted is null ? null : Array.Find(names, name => name == wanted.Text) ?? Array.Find(names, name => ColumnNames.Match(name, wanted.Text));
        if (wanted is not null && found is null)
        {
            draft.Mistakes.Add(wanted.Place, $"the file gives no column '{wanted}'", Wording.Suggest(wanted.Text, names, "columns"));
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
