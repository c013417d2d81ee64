using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Syntax;

namespace Workflow.Stages.Tables;

public sealed class TableStage : StageKind
{
    private static readonly Setting From = new("from", Shape.Table, "The table to start from.") { Required = true };
    private static readonly Setting Join = new("join", Shape.List(Shape.Table), "Further tables. Rows are paired where they agree on the columns of `on`, and a name that is taken becomes `STAGE_name`.");
    private static readonly Setting On = new("on", Shape.List(Shape.Column), "The columns to join on. Without it: the swept names, trials, indices, times and group columns that both tables have.");
    private static readonly Setting Derive = new("derive", Shape.Map(Shape.Expression), "New columns, in order, so that each may use those before it.");
    private static readonly Setting Where = new("where", Shape.Expression, "Keeps the rows for which this holds.");
    private static readonly Setting Group = new("group", Shape.List(Shape.Column), "The columns that tell groups apart. Without it, the whole table is one group.");
    private static readonly Setting Aggregate = new("aggregate", Shape.Map(Shape.Expression), $"One row for each group, from expressions over {string.Join(", ", Accumulator.Functions.Keys.Select(name => $"`{name}`"))}.");
    private static readonly Setting Argmax = new("argmax", Shape.Expression, "Keeps the row of each group at which this is largest; after `aggregate`, of the whole table.");
    private static readonly Setting Argmin = new("argmin", Shape.Expression, "Likewise, for the least.");
    private static readonly Setting Sort = new("sort", Shape.List(Shape.Expression), "Orders the rows, ascending.");
    private static readonly Setting Columns = new("columns", Shape.List(Shape.Column), "The columns to keep.");

    public override string Name => "table";

    public override string Summary => "Joins, derives, filters and sums up tables, in the order of the settings below. With only `derive`, `where` and `columns` it runs for each point and keeps the points and units, so that any stage can follow it.";

    public override string Result => "The columns that remain.";

    public override IReadOnlyList<Setting> Settings => [From, Join, On, Derive, Where, Group, Aggregate, Argmax, Argmin, Sort, Columns];

    public override Work? Plan(StageDraft draft)
    {
        Section settings = draft.Settings;
        Input? input = draft.Input(settings.Scalar(From));
        Input?[] joined = [.. settings.Scalars(Join).Select(draft.Input)];
        if (input is null || !draft.InputsAreKnown)
        {
            return null;
        }

        RowEvaluator Over(Query query) => new(query.Schema, input.Name, draft);
        bool perPoint = !new[] { Join, Group, Aggregate, Argmax, Argmin, Sort }.Any(settings.Has);
        Func<SweepPoint, bool> wanted = _ => true;
        var query = new Query(input.Schema, job => job.Read(input).Where(wanted).Rows());

        query = joined.Aggregate(query, (left, right) => left.Join(right!, JoinColumns(left.Schema, right!, draft)));
        foreach ((Scalar name, Node text) in settings.Entries(Derive))
        {
            CheckNewName(name, query.Schema, draft);
            query = query.Derive(name.Text, Over(query).Parse(text) is { } value ? Over(query).Compile(value) : _ => double.NaN);
        }

        RowEvaluator derived = Over(query);
        Expression? where = derived.Parse(settings[Where]);
        wanted = joined.Length == 0 ? derived.PointFilter(where) : wanted;
        query = Summarise(query.Where(derived.Filter(RowEvaluator.Conjuncts(where))), Over, draft);
        if (settings.Has(Sort))
        {
            query = query.Sort([.. settings.Items(Sort).Select(Over(query).Parse).OfType<Expression>().Select(Over(query).Compile)]);
        }

        int[] all = [.. Enumerable.Range(0, query.Schema.Columns.Count)];
        int[] chosen = settings.Has(Columns) ? Find(settings.Scalars(Columns), Over(query)) : all;
        Role RoleOf(int column) => query.Schema.Columns[column].Role;
        query = query.Select(perPoint ? [.. all.Where(column => RoleOf(column) == Role.Index).Union(chosen.Where(column => RoleOf(column) != Role.Point))] : chosen);
        if (query.Schema.Columns.Count == 0)
        {
            draft.Mistakes.Add(draft.Name.Place, $"'{draft.Name}' keeps no column of its own", "Name one under 'columns' or 'aggregate'.");
        }

        if (perPoint)
        {
            draft.RunForEachPoint([input], wanted);
        }

        Schema schema = perPoint ? query.Schema : query.Schema with { Columns = [.. query.Schema.Columns.Select(c => c.Role is Role.Point or Role.Index ? c with { Role = Role.Label } : c)] };
        Work work = Work.Each(new Output("", schema), job =>
        {
            TableWriter writer = job.Table();
            writer.Facts = perPoint ? Narrowing.Apply(job.Read(input), job.Point, where, derived, settings.Entries(Derive).Any(entry => entry.Key.Text == "t")) : Facts.None;
            foreach (Row row in query.Rows(job))
            {
                writer.Add(row);
            }
        });

        // A joined column may carry a stage's name.
        return work with { Ingredients = _ => [new Ingredient("column names", $"#{string.Join(",", schema.Names)}")] };
    }

    private static Query Summarise(Query query, Func<Query, RowEvaluator> over, StageDraft draft)
    {
        Section settings = draft.Settings;
        int[] by = Find(settings.Scalars(Group), over(query));
        if (settings.Has(Aggregate))
        {
            var aggregates = new Aggregates(over(query), [.. query.Schema.Names.Where((_, column) => !by.Contains(column))], draft.Mistakes);
            settings.Entries(Aggregate).ToList().ForEach(entry => CheckNewName(entry.Key, new Schema([]), draft));
            query = query.Aggregate(by, aggregates, [.. settings.Entries(Aggregate).Select(entry => (entry.Key.Text, aggregates.Define(entry.Key.Text, over(query).Parse(entry.Value))))]);
            by = [];
        }
        else if (settings.Has(Group) && !settings.Has(Argmax) && !settings.Has(Argmin))
        {
            draft.Mistakes.Add(settings.PlaceOf(Group), "nothing is done with these groups", "Add 'aggregate', 'argmax' or 'argmin'.");
        }

        foreach ((Setting setting, double sign) in new[] { (Argmax, 1.0), (Argmin, -1.0) })
        {
            Func<Row, double>? score = over(query).Parse(settings[setting]) is { } expression ? over(query).Compile(expression) : null;
            query = score is null ? query : query.Best(by, row => sign * score(row));
        }

        return query;
    }

    private static string[] JoinColumns(Schema left, Input right, StageDraft draft)
    {
        static IEnumerable<string> Keys(Schema schema) => schema.Columns.Where(column => column.Role != Role.Value).Select(column => column.Name);
        var mine = new RowEvaluator(left, draft.Settings.Text(From)!, draft);
        var theirs = new RowEvaluator(right.Schema, right.Name, draft);
        return draft.Settings.Has(On)
            ? [.. draft.Settings.Scalars(On).Where(name => mine.Column(name.Text, name.Place) >= 0 && theirs.Column(name.Text, name.Place) >= 0).Select(name => name.Text)]
            : [.. Keys(left).Intersect(Keys(right.Schema))];
    }

    private static int[] Find(Scalar[] names, RowEvaluator rows) => [.. names.Select(name => rows.Column(name.Text, name.Place)).Where(column => column >= 0).Distinct()];

    private static void CheckNewName(Scalar name, Schema schema, StageDraft draft)
    {
        if (!Lexer.IsName(name.Text))
        {
            draft.Mistakes.Add(name.Place, $"'{name}' cannot be the name of a column", "Use letters, digits and '_', starting with a letter.");
        }
        else if (schema.Columns.Any(column => column.Name == name.Text && column.Role is Role.Point or Role.Index))
        {
            draft.Mistakes.Add(name.Place, $"'{name}' tells the points or units of this table apart, so it cannot be changed", "Give the new column another name.");
        }
    }
}
