using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Models;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Stages.Models;

/// <summary>The <c>signals</c> of a stage: columns of tables that its model calls as functions.</summary>
internal sealed class SignalSettings
{
    private static readonly Setting From = new("from", Shape.Table, "The table. The stage runs for each of its points.")
    {
        Required = true,
    };
    private static readonly Setting Column = new(
        "column",
        Shape.Text,
        "The column of the values. Without it, the signal's name."
    );
    private static readonly Setting Of = new("of", Shape.Text, "The column of the argument.") { Default = "t" };
    private static readonly Setting Between = new(
        "between",
        Shape.Choice("line", "hold"),
        "Whether straight lines join the rows, or each value holds until the next."
    )
    {
        Default = "line",
    };

    public static readonly Setting Signals = new(
        "signals",
        Shape.Map(Shape.Group(From, Column, Of, Between)),
        "Functions such as `I(t)` for the model to call, each from a table. One that has units is called as `I[i](t)`."
    )
    {
        Merges = true,
    };

    private readonly Source[] sources;

    private readonly (Scalar Name, Signal Signal, Ingredient Ingredient)[] own;

    /// <summary>Plans them.</summary>
    /// <param name="model">Its tables are signals too.</param>
    public SignalSettings(StageDraft draft, Section? model)
    {
        sources = [.. draft.Settings.Entries(Signals).Select(entry => Plan(entry, draft)).OfType<Source>()];
        own = [.. ModelTables.Read(model, draft)];
    }

    public IEnumerable<Ingredient> Ingredients => own.Select(table => table.Ingredient);

    public IEnumerable<Input> Tables => sources.Select(source => source.Table);

    public SignalText[] Texts =>
        [
            .. sources.Select(source => new SignalText(
                source.Name.Snippet,
                [.. source.Table.Schema.Indices.Select(index => index.Name)]
            )),
            .. own.Select(table => new SignalText(table.Name.Snippet, []) { IsOwn = true }),
        ];

    public Signal[] Read(Job job) =>
        [.. sources.Select(source => source.Read(job)), .. own.Select(table => table.Signal)];

    private static Source? Plan(Entry entry, StageDraft draft)
    {
        if (
            entry.Value is not Mapping mapping
            || new Section(mapping) is var settings && draft.Input(settings.Scalar(From)) is not { } table
        )
        {
            return null;
        }

        string column = settings.Text(Column) ?? entry.Key.Text;
        string argument = settings.Text(Of)!;
        string[] numbers =
        [
            .. table.Schema.Columns.Where(known => known.Type != ColumnType.Text).Select(known => known.Name),
        ];
        foreach (
            (string name, Setting setting) in new[] { (column, Column), (argument, Of) }.Where(wanted =>
                !numbers.Contains(wanted.Item1)
            )
        )
        {
            draft.Mistakes.Add(
                settings.Has(setting) ? settings.PlaceOf(setting) : entry.Key.Place,
                $"'{table.Name}' has no column of numbers '{name}'",
                $"Name one under '{setting.Name}'. {Wording.Suggest(name, numbers, "columns")}"
            );
        }

        if (table.Schema.Indices.Length > 2)
        {
            draft.Mistakes.Add(
                settings.PlaceOf(From),
                "a signal can have at most two indices",
                "Pick its rows with a 'table' stage."
            );
        }

        return new Source(entry.Key, table, column, argument, settings.Text(Between) == "hold");
    }

    private sealed record Source(Scalar Name, Input Table, string Column, string Argument, bool Holds)
    {
        private readonly Lock gate = new();

        /// <summary>A sweep of the model reads one point of the table again and again.</summary>
        private (SweepPoint Point, WeakReference<Signal> Signal)? last;

        public Signal Read(Job job)
        {
            Table table = job.Read(Table);
            lock (gate)
            {
                if (
                    last is not var (point, known)
                    || !point.Equals(table.Parts[0].Point)
                    || !known.TryGetTarget(out Signal? signal)
                )
                {
                    signal = ReadRows(table);
                    last = (table.Parts[0].Point, new(signal));
                }

                return signal;
            }
        }

        private Signal ReadRows(Table table)
        {
            int x = table.Schema.IndexOf(Argument);
            int y = table.Schema.IndexOf(Column);
            int[] indices = [.. table.Schema.Indices.Select(index => table.Schema.IndexOf(index.Name))];
            Dictionary<long, (List<double> X, List<double> Y)> units = [];
            foreach (Row row in table.Rows([x, y]))
            {
                long unit = 0;
                foreach (int index in indices)
                {
                    unit = unit * Signal.UnitsInRow + (long)row[index];
                }

                if (!double.IsFinite(row[x]) || !double.IsFinite(row[y]))
                {
                    throw new StageException(
                        $"the signal {Name} has a missing value at {Argument} = {Numbers.Format(row[x])}. "
                            + "Leave such rows out with a 'table' stage"
                    );
                }

                if (!units.TryGetValue(unit, out var rows))
                {
                    rows = ([], []);
                    units[unit] = rows;
                }

                rows.X.Add(row[x]);
                rows.Y.Add(row[y]);
            }

            return new Signal(
                Name.Text,
                Argument,
                Holds,
                units.ToDictionary(unit => unit.Key, unit => Sorted([.. unit.Value.X], [.. unit.Value.Y]))
            );
        }

        private Signal.Rows Sorted(double[] x, double[] y)
        {
            Array.Sort(x, y);
            if (x.Length < 2)
            {
                throw new StageException($"the signal {Name} has only one row. Give it one at each end of its span");
            }

            for (int n = 1; n < x.Length; n++)
            {
                if (x[n] == x[n - 1])
                {
                    throw new StageException(
                        $"the signal {Name} has several rows with {Argument} = {Numbers.Format(x[n])}. "
                            + "Pick one with a 'table' stage; "
                            + "for a jump, write 'between: hold'"
                    );
                }
            }

            return new Signal.Rows(x, y);
        }
    }
}
