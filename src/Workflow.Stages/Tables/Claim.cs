using Workflow.Engine.Planning;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;
using Workflow.Numerics;
using Workflow.Stages.Evaluating;

namespace Workflow.Stages.Tables;

/// <summary>A condition on some rows of a table, and the values that it was judged by.</summary>
internal sealed class Claim : IClaim
{
    private const int Digits = 5;

    private readonly Input input;
    private readonly Func<SweepPoint, bool> points;
    private readonly Func<Row, bool> wanted;
    private readonly Aggregates aggregates;
    private readonly Func<Row, double>? ofRow;
    private readonly Func<Group, double>? ofAll;
    private readonly Measure[] measures = [];

    public Claim(Input input, Node? where, Node? expect, StageDraft draft)
    {
        var rows = new RowEvaluator(input.Schema, input.Name, draft);
        this.input = input;
        Where = rows.Parse(where);
        Expect = rows.Parse(expect);
        points = rows.PointFilter(Where);
        wanted = rows.Filter(RowEvaluator.Conjuncts(Where));
        aggregates = new Aggregates(rows, [.. input.Schema.Names], draft.Mistakes);

        if (Expect is null)
        {
            return;
        }

        int before = draft.Mistakes.Reports;
        Expression[] parts = [.. Expect.Descendants().DistinctBy(part => part.ToString())];
        Expression[] summaries = Array.FindAll(parts, Aggregates.IsAggregate);
        if (summaries.Length > 0)
        {
            ofAll = aggregates.Compile(Expect);
            measures = [.. summaries.Select(ValueOf)];
        }
        else
        {
            ofRow = rows.Compile(Expect);
            measures = [.. parts.OfType<Name>().Where(name => input.Schema.IndexOf(name.Text) >= 0).Select(RangeOf)];
        }

        if (draft.Mistakes.Reports == before)
        {
            CheckIsCondition(Expect, draft.Mistakes);
        }
    }

    public required string Says { get; init; }

    public string? Source { get; init; }

    /// <summary>Why the source's claim is expected not to hold.</summary>
    public string? Differs { get; init; }

    public IReadOnlyList<string> DependsOn { get; init; } = [];

    public Input Input => input;

    public Expression? Where { get; }

    public Expression? Expect { get; }

    public Judgement Judge(Table table)
    {
        (bool? holds, string measured) = Test(table);
        return (holds, Differs) switch
        {
            (true, null) => new("holds", measured, null),
            (false, not null) => new("differs", measured, Differs),
            (true, _) => new("fails", measured, "It is marked 'differs', but it holds."),
            _ => new("fails", measured, null),
        };
    }

    /// <summary>Holds is null where there is nothing to judge by.</summary>
    private (bool? Holds, string Measured) Test(Table table)
    {
        Group? group = null;
        var tally = new Tally();
        foreach (Row row in table.Where(points).Rows().Where(wanted))
        {
            group ??= aggregates.Start(row);
            aggregates.Add(group, row);
            tally.Add(row, ofRow?.Invoke(row) ?? 1);
        }

        if (group is null)
        {
            return (null, "no row matches");
        }

        string measured = string.Join(", ", measures.Select(measure => measure.Describe(group)));
        double verdict = ofAll?.Invoke(group) ?? tally.Verdict;
        return (double.IsNaN(verdict) ? null : verdict != 0, measured + DescribeRows(tally));
    }

    private Measure ValueOf(Expression summary)
    {
        Func<Group, double> value = aggregates.Compile(summary);
        return new Measure(summary, value, value);
    }

    private Measure RangeOf(Name column)
    {
        Func<Group, double> Extreme(string which) =>
            aggregates.Compile(new Call(new Name(which, column.Place), [column], column.Place));
        return new Measure(column, Extreme("min"), Extreme("max"));
    }

    private void CheckIsCondition(Expression expect, Mistakes mistakes)
    {
        const string Remedy = "Compare a column with something, as in  rate > 0.5";
        bool isCondition = expect switch
        {
            Binary binary => binary.Operator is not ("+" or "-" or "*" or "/" or "^"),
            Unary unary => unary.Operator == "not",
            Call call => call.Function.Text is RowEvaluator.MissingName or "if",
            _ => false,
        };
        if (!isCondition)
        {
            mistakes.Add(expect.Place, "this is a value, not a condition", Remedy);
        }
        else if (measures.Length == 0)
        {
            mistakes.Add(expect.Place, "this condition reads no column, so no result can change it", Remedy);
        }
    }

    private string DescribeRows(Tally tally)
    {
        if (tally.Rows == 1)
        {
            return "";
        }

        if (tally.FirstNotTrue is not { } row)
        {
            return $" ({tally.Rows} rows)";
        }

        string[] keys =
        [
            .. input
                .Schema.Columns.Index()
                .Where(column => column.Item.Role != Role.Value)
                .Select(column =>
                    $"{column.Item.Name} = {row.Texts[column.Index] ?? Numbers.Format(row[column.Index])}"
                ),
        ];
        string place = keys.Length == 0 ? "" : $", first at {string.Join(", ", keys)}";
        string fault = tally.False == 0 ? "missing" : "against";
        return $" ({tally.False + tally.Missing} of {tally.Rows} rows {fault}{place})";
    }

    /// <summary>A value that the claim reads, or the range of a column.</summary>
    private sealed record Measure(Expression What, Func<Group, double> Least, Func<Group, double> Most)
    {
        public string Describe(Group group)
        {
            string least = Print(Least(group));
            string most = Print(Most(group));
            return least == most ? $"{What} = {least}" : $"{What} = {least} to {most}";
        }

        private static string Print(double value) => double.IsNaN(value) ? "missing" : Numbers.Format(value, Digits);
    }

    /// <summary>How the condition came out, row by row.</summary>
    private sealed class Tally
    {
        public long Rows { get; private set; }

        public long False { get; private set; }

        public long Missing { get; private set; }

        public Row? FirstNotTrue { get; private set; }

        /// <summary>0 if a row is against it, else NaN if one is missing, and else 1.</summary>
        public double Verdict =>
            (False, Missing) switch
            {
                (0, 0) => 1,
                (0, _) => double.NaN,
                _ => 0,
            };

        public void Add(Row row, double verdict)
        {
            Rows++;
            if (RowEvaluator.IsTrue(verdict))
            {
                return;
            }

            FirstNotTrue ??= row.Copy();
            if (double.IsNaN(verdict))
            {
                Missing++;
            }
            else
            {
                False++;
            }
        }
    }
}
