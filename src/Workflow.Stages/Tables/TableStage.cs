using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Syntax;
using Workflow.Numerics;
using Workflow.Stages.Evaluating;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Tables;

public sealed class TableStage : StageKind
{
    private static readonly Setting From = new("from", Shape.Table, "The table to start from.") { Required = true };
    private static readonly Setting Join = new(
        "join",
        Shape.List(Shape.Table),
        "Further tables. Rows are paired where they agree on the columns of `on`, "
            + "and a name that is taken becomes `STAGE_name`."
    );
    private static readonly Setting On = new(
        "on",
        Shape.List(Shape.Column),
        "The columns to join on. Without it: the swept names, trials, indices, "
            + "times and group columns that both tables have."
    );
    private static readonly Setting Derive = new(
        "derive",
        Shape.Map(Shape.Expression),
        "New columns, in order, so that each may use those before it."
    );
    private static readonly Setting Where = new("where", Shape.Expression, "Keeps the rows for which this holds.");
    private static readonly Setting Group = new(
        "group",
        Shape.List(Shape.Column),
        "The columns that tell groups apart. Without it, the whole table is one group."
    );
    private static readonly Setting Aggregate = new(
        "aggregate",
        Shape.Map(Shape.Expression),
        "One row for each group, "
            + $"from expressions over {string.Join(", ", Accumulator.Functions.Keys.Select(name => $"`{name}`"))}."
    );
    private static readonly Setting Argmax = new(
        "argmax",
        Shape.Expression,
        "Keeps the row of each group at which this is largest; after `aggregate`, of the whole table."
    );
    private static readonly Setting Argmin = new("argmin", Shape.Expression, "Likewise, for the least.");
    private static readonly Setting Sort = new("sort", Shape.List(Shape.Expression), "Orders the rows, ascending.");
    private static readonly Setting Columns = new("columns", Shape.List(Shape.Column), "The columns to keep.");

    public override string Name => "table";

    public override int Revision => 2;

    public override string Summary =>
        "Joins, derives, filters and sums up tables, in the order of the settings below. "
        + "With only `derive`, `where` and `columns` it runs for each point and keeps the points and units, "
        + "so that any stage can follow it.";

    public override string Result => "The columns that remain.";

    public override IReadOnlyList<Setting> Settings =>
        [From, Join, On, Derive, Where, Group, Aggregate, Argmax, Argmin, Sort, Columns];

    public override Work? Plan(StageDraft draft)
    {
        Input? input = draft.Input(draft.Settings.Scalar(From));
        Input[] joined = [.. draft.Settings.Scalars(Join).Select(draft.Input).OfType<Input>()];
        return input is null || !draft.InputsAreKnown ? null : new QueryPlan(draft, input, joined).ToWork();
    }

    /// <summary>Builds a stage's query, one setting after another.</summary>
    private sealed class QueryPlan
    {
        private readonly StageDraft draft;
        private readonly Section settings;
        private readonly Input input;
        private readonly bool isPerPoint;
        private readonly RowEvaluator afterDerive;
        private readonly Expression? where;
        private readonly Func<SweepPoint, bool> wantedPoints;

        /// <summary>The derived columns that are functions of the time.</summary>
        private readonly Dictionary<string, Expression> derivedTimes = [];

        private Query query;

        public QueryPlan(StageDraft draft, Input input, Input[] joined)
        {
            this.draft = draft;
            this.input = input;
            settings = draft.Settings;
            isPerPoint = !new[] { Join, Group, Aggregate, Argmax, Argmin, Sort }.Any(settings.Has);

            query = new Query(input.Schema, ReadInput);
            foreach (Input other in joined)
            {
                string[] on = JoinColumns(other);
                if (on.Contains("t"))
                {
                    foreach (Input earlier in joined.TakeWhile(table => table != other).Prepend(input))
                    {
                        SharedNoise.Check(draft, earlier, other, settings.PlaceOf(Join));
                    }
                }

                query = query.Join(other, on);
            }

            AddDerived();
            afterDerive = Rows;
            where = afterDerive.Parse(settings[Where]);
            wantedPoints = joined.Length == 0 ? afterDerive.PointFilter(where) : _ => true;
            query = query.Where(afterDerive.Filter(RowEvaluator.Conjuncts(where)));
            AddSummary();
            AddSort();
            ChooseColumns();
            if (isPerPoint)
            {
                draft.RunForEachPoint([input], wantedPoints);
            }
        }

        /// <summary>Evaluates expressions over the columns that the query has so far.</summary>
        private RowEvaluator Rows => new(query.Schema, input.Name, draft);

        public Work ToWork()
        {
            // In a table that is gathered whole, the points and the units are only labels.
            static Column AsLabel(Column column) =>
                column.Role is Role.Point or Role.Index ? column with { Role = Role.Label } : column;
            Schema schema = isPerPoint
                ? query.Schema
                : query.Schema with
                {
                    Columns = [.. query.Schema.Columns.Select(AsLabel)],
                };

            // A joined column may carry a stage's name.
            var names = new Ingredient("column names", $"#{string.Join(",", schema.Names)}");
            IEnumerable<Ingredient> times = input
                .Schema.Columns.Where(column => column.IsFromTime)
                .Select(column => new Ingredient("a derived time", $"#{column.Name}"));
            return Work.Each(new Output("", schema), Compute) with { Ingredients = _ => [names, .. times] };
        }

        private IEnumerable<Row> ReadInput(Job job) => job.Read(input).Where(wantedPoints).Rows();

        private void Compute(Job job)
        {
            TableWriter writer = job.Table();
            if (isPerPoint)
            {
                bool timeIsChanged = settings.Entries(Derive).Any(entry => entry.Key.Text == "t");
                writer.Facts = FilteredFacts.Apply(
                    job.Read(input),
                    job.Point,
                    where is null ? null : TimeCondition.Inline(where, derivedTimes),
                    afterDerive,
                    timeIsChanged
                );
            }

            foreach (Row row in query.Rows(job))
            {
                writer.Add(row);
            }
        }

        private string[] JoinColumns(Input other)
        {
            static IEnumerable<string> Keys(Schema schema) =>
                schema.Columns.Where(column => column.Role != Role.Value).Select(column => column.Name);

            if (!settings.Has(On))
            {
                return [.. Keys(query.Schema).Intersect(Keys(other.Schema))];
            }

            var theirs = new RowEvaluator(other.Schema, other.Name, draft);
            bool IsInBoth(Scalar name) =>
                Rows.Column(name.Text, name.Place) >= 0 && theirs.Column(name.Text, name.Place) >= 0;
            return [.. settings.Scalars(On).Where(IsInBoth).Select(name => name.Text)];
        }

        private void AddDerived()
        {
            foreach ((Scalar name, Node text) in settings.Entries(Derive))
            {
                CheckName(name);
                bool isKey = query.Schema.Columns.Any(column =>
                    column.Name == name.Text && column.Role is Role.Point or Role.Index
                );
                if (isKey)
                {
                    draft.Mistakes.Add(
                        name.Place,
                        $"'{name}' tells the points or units of this table apart, so it cannot be changed",
                        "Give the new column another name."
                    );
                }

                Expression? expression = Rows.Parse(text);
                bool isFromTime = expression is not null && name.Text != "t" && Rows.IsFromTime(expression);
                if (isFromTime)
                {
                    derivedTimes[name.Text] = TimeCondition.Inline(expression!, derivedTimes);
                }
                else
                {
                    derivedTimes.Remove(name.Text);
                }

                Func<Row, double> value = Compile(text) ?? (_ => double.NaN);
                Func<Row, string?>? digits = expression is null ? null : Rows.CompileDigits(expression);
                var column = new Column(name.Text)
                {
                    IsFromTime = isFromTime,
                    MayBeLong = digits is not null,
                    PhysicalUnit = Rows.PhysicalUnitOf(expression),
                };
                query = query.Derive(new ComputedColumn<Row>(column, value, digits));
            }
        }

        private void AddSummary()
        {
            int[] by = Find(settings.Scalars(Group));
            if (settings.Has(Aggregate))
            {
                AddAggregates(by);
                by = [];
            }
            else if (settings.Has(Group) && !settings.Has(Argmax) && !settings.Has(Argmin))
            {
                draft.Mistakes.Add(
                    settings.PlaceOf(Group),
                    "nothing is done with these groups",
                    "Add 'aggregate', 'argmax' or 'argmin'."
                );
            }

            if (Compile(settings[Argmax]) is { } largest)
            {
                query = query.Best(by, largest);
            }

            if (Compile(settings[Argmin]) is { } least)
            {
                query = query.Best(by, row => -least(row));
            }
        }

        private void AddAggregates(int[] by)
        {
            string[] varying = [.. query.Schema.Names.Where((_, column) => !by.Contains(column))];
            var aggregates = new Aggregates(Rows, varying, draft.Mistakes);
            List<ComputedColumn<Group>> results = [];
            foreach ((Scalar name, Node text) in settings.Entries(Aggregate))
            {
                CheckName(name);
                Func<Group, double> value = aggregates.Define(name.Text, Rows.Parse(text));
                Func<Group, string?>? digits = aggregates.DigitsOf(name.Text);
                var column = new Column(name.Text) { MayBeLong = digits is not null };
                results.Add(new ComputedColumn<Group>(column, value, digits));
            }

            query = query.Aggregate(by, aggregates, [.. results]);
        }

        private void AddSort()
        {
            if (settings.Has(Sort))
            {
                query = query.Sort([
                    .. settings.Items(Sort).Select(Rows.Parse).OfType<Expression>().SelectMany(SortKeys),
                ]);
            }
        }

        /// <summary>Long integers that round to one double are ordered by what they lack.</summary>
        private Func<Row, double>[] SortKeys(Expression key)
        {
            Func<Row, double> value = Rows.Compile(key);
            return Rows.CompileDigits(key) is { } digits
                ? [value, row => LongIntegers.Remainder(value(row), digits(row))]
                : [value];
        }

        private void ChooseColumns()
        {
            IReadOnlyList<Column> columns = query.Schema.Columns;
            int[] all = [.. Enumerable.Range(0, columns.Count)];
            int[] chosen = settings.Has(Columns) ? Find(settings.Scalars(Columns)) : all;
            if (isPerPoint)
            {
                // The indices always stay, and the columns of the point are put in front again by the engine.
                IEnumerable<int> indices = all.Where(column => columns[column].Role == Role.Index);
                chosen = [.. indices.Union(chosen.Where(column => columns[column].Role != Role.Point))];
            }

            query = query.Select(chosen);
            if (chosen.Length == 0)
            {
                draft.Mistakes.Add(
                    draft.Name.Place,
                    $"'{draft.Name}' keeps no column of its own",
                    "Name one under 'columns' or 'aggregate'."
                );
            }
        }

        private Func<Row, double>? Compile(Node? text) =>
            Rows.Parse(text) is { } expression ? Rows.Compile(expression) : null;

        private int[] Find(Scalar[] names) =>
            [.. names.Select(name => Rows.Column(name.Text, name.Place)).Where(column => column >= 0).Distinct()];

        private void CheckName(Scalar name)
        {
            if (!Lexer.IsName(name.Text))
            {
                draft.Mistakes.Add(
                    name.Place,
                    $"'{name}' cannot be the name of a column",
                    "Use letters, digits and '_', starting with a letter."
                );
            }
        }
    }
}
