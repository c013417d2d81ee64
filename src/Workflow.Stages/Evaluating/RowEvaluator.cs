using Workflow.Engine.Planning;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Engine.Yaml;
using Workflow.Expressions;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;

namespace Workflow.Stages.Evaluating;

/// <summary>Expressions over the columns of a table. A column comes before a param of the same name.</summary>
/// <param name="table">Its name, for messages.</param>
/// <param name="point">Gives the values that the stage itself sweeps.</param>
internal sealed class RowEvaluator(Schema schema, string table, StageDraft draft, SweepPoint? point = null)
    : Evaluator<Row>(draft.Mistakes)
{
    public const string MissingName = "missing";

    protected override IEnumerable<string> OwnFunctions => [MissingName];

    /// <summary>The parts of a condition that must all hold.</summary>
    public static IEnumerable<Expression> Conjuncts(Expression? condition) =>
        condition switch
        {
            null => [],
            Binary { Operator: "and" } both => both.Children.SelectMany(Conjuncts),
            _ => [condition],
        };

    /// <summary>A missing value is not true.</summary>
    public static bool IsTrue(double value) => Math.Abs(value) > 0;

    public Expression? Parse(Node? text) =>
        text is Scalar scalar ? Parser.ReadExpression(scalar.Snippet, Mistakes) : null;

    /// <summary>No condition lets every row pass.</summary>
    public Func<Row, bool> Filter(IEnumerable<Expression> conditions)
    {
        Func<Row, double>[] tests = [.. conditions.Select(Compile)];
        return tests.Length == 0 ? _ => true : row => Array.TrueForAll(tests, test => IsTrue(test(row)));
    }

    /// <summary>Whether all the columns that an expression reads have one of these roles.</summary>
    public bool ReadsOnly(Expression expression, params Role[] roles) =>
        expression.Names().Select(Find).All(column => column < 0 || roles.Contains(schema.Columns[column].Role));

    /// <summary>
    /// Whether an expression reads the time, or what was derived from it, and no value that was measured.
    /// </summary>
    public bool IsFromTime(Expression expression)
    {
        static bool IsTime(Column column) => column.Name == "t" || column.IsFromTime;
        Column[] columns =
        [
            .. expression.Names().Select(Find).Where(column => column >= 0).Select(column => schema.Columns[column]),
        ];
        return columns.Any(IsTime) && columns.All(column => IsTime(column) || column.Role is Role.Point or Role.Index);
    }

    /// <summary>Whether it reads no column but t and those of the point.</summary>
    public bool ReadsOnlyTime(Expression expression) =>
        expression
            .Names()
            .Select(Find)
            .All(column => column < 0 || schema.Columns[column] is { Name: "t" } or { Role: Role.Point });

    /// <summary>
    /// The part of a condition that a point alone decides, so that the rows of the others need not be read.
    /// </summary>
    public Func<SweepPoint, bool> PointFilter(Expression? condition)
    {
        Func<Row, bool> test = Filter(Conjuncts(condition).Where(part => ReadsOnly(part, Role.Point)));
        return candidate => test(RowOf(candidate));
    }

    /// <summary>A row with nothing but a point's values.</summary>
    public Row RowOf(SweepPoint values)
    {
        var row = new Row(schema.Columns.Count);
        values.CopyTo(row);
        return row;
    }

    /// <summary>A column's number; -1 after reporting that there is none.</summary>
    public int Column(string name, Place place)
    {
        int column = Find(name);
        if (column < 0)
        {
            Mistakes.Add(
                place,
                $"unknown column '{name}' in '{table}'",
                Wording.Suggest(name, schema.Names, "columns")
            );
        }

        return column;
    }

    /// <summary>A name as the table spells it.</summary>
    public string SpellingOf(string name)
    {
        int column = Find(name);
        return column < 0 ? name : schema.Columns[column].Name;
    }

    internal override Func<Row, string?>? ResolveDigits(Expression expression)
    {
        int column = expression is Name name ? Find(name.Text) : -1;
        return column >= 0 && schema.Columns[column].MayBeLong ? row => row.Texts[column] : null;
    }

    /// <summary>The physical unit of an expression that is a plain column; null if it is not known.</summary>
    public string? PhysicalUnitOf(Expression? expression)
    {
        int column = expression is Name name ? Find(name.Text) : -1;
        return column < 0 ? null : schema.Columns[column].PhysicalUnit;
    }

    protected override Func<Row, double> Resolve(Name name)
    {
        if (schema.IndexOf(name.Text) < 0 && (name.Text == MissingName || draft.Names.Contains(name.Text)))
        {
            bool known = draft.File.Parameters.Names.Contains(name.Text) || point?.Find(name.Text) is not null;
            double value = known ? draft.File.Parameters.At(point ?? SweepPoint.Only)(name.Text) : double.NaN;
            return _ => value;
        }

        int column = Column(name.Text, name.Place);
        if (column >= 0 && schema.Columns[column].Type == ColumnType.Text)
        {
            Mistakes.Add(
                name.Place,
                $"the column '{name}' holds text",
                $"Text can only be compared, as in  {name} == \"a\""
            );
        }

        return column < 0 ? Missing : row => row[column];
    }

    protected override Func<Row, double> ResolveText(Name name)
    {
        int column = Column(name.Text, name.Place);
        if (column >= 0 && schema.Columns[column].Type != ColumnType.Text)
        {
            Mistakes.Add(name.Place, $"the column '{name}' holds numbers", "Compare it with a number, without quotes.");
        }

        return column < 0 ? Missing : row => Quoted.CodeOf(row.Texts[column]);
    }

    protected override Func<Row, double> CompileCall(Call call)
    {
        if (Aggregates.IsAggregate(call))
        {
            Mistakes.Add(
                call.Place,
                $"'{call}' sums up many rows, and only one is at hand here",
                "Compute it under 'aggregate' in a 'table' stage, and 'join' that table to use it in every row."
            );
            return Missing;
        }

        if (call.Function.Text != MissingName)
        {
            return base.CompileCall(call);
        }

        Func<Row, double> value = BuiltIns.CheckArity(call, 1, Mistakes) ? Compile(call.Arguments[0]) : Missing;
        return row => double.IsNaN(value(row)) ? 1 : 0;
    }

    /// <summary>Another letter case counts only where the name would otherwise mean nothing.</summary>
    private int Find(string name)
    {
        int exact = schema.IndexOf(name);
        if (exact >= 0 || draft.Names.Contains(name))
        {
            return exact;
        }

        Column[] alike =
        [
            .. schema.Columns.Where(column =>
                column.AnyCase && column.Name.Equals(name, StringComparison.OrdinalIgnoreCase)
            ),
        ];
        return alike.Length == 1 ? schema.IndexOf(alike[0].Name) : -1;
    }
}
