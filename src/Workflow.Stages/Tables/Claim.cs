using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Syntax;
using Workflow.Numerics;

namespace Workflow.Stages.Tables;

/// <summary>A condition on some rows of a table, and the values that it was judged by.</summary>
internal sealed class Claim
{
    private const int Digits = 5;

    private readonly Input input;
    private readonly Func<SweepPoint, bool> points;
    private readonly Func<Row, bool> wanted;
    private readonly Aggregates aggregates;
    private readonly Func<Row, double>? ofRow;
    private readonly Func<Group, double>? ofAll;
    private readonly (Expression What, Func<Group, double> Least, Func<Group, double> Most)[] measures;

    public Claim(Input input, Node? where, Node? expect, StageDraft draft)
    {
        var rows = new RowEvaluator(input.Schema, input.Name, draft);
        this.input = input;
        Where = rows.Parse(where);
        Expect = rows.Parse(expect);
        points = rows.PointFilter(Where);
        wanted = rows.Filter(RowEvaluator.Conjuncts(Where));
        aggregates = new Aggregates(rows, [.. input.Schema.Names], draft.Mistakes);

        int before = draft.Mistakes.Reports;
        Expression[] parts = [.. Expect?.Descendants().DistinctBy(part => part.ToString()) ?? []];
        Expression[] summaries = Array.FindAll(parts, Aggregates.IsAggregate);
        Expression[] columns = Array.FindAll(parts, part => part is Name name && input.Schema.IndexOf(name.Text) >= 0);
        Func<Group, double> Extreme(string which, Expression column) => aggregates.Compile(new Call(new Name(which, column.Place), [column], column.Place));
        ofAll = summaries.Length > 0 ? aggregates.Compile(Expect!) : null;
        ofRow = summaries.Length == 0 && Expect is not null ? rows.Compile(Expect) : null;
        measures = summaries.Length > 0
            ? [.. summaries.Select(summary => (summary, aggregates.Compile(summary), aggregates.Compile(summary)))]
            : [.. columns.Select(column => (column, Extreme("min", column), Extreme("max", column)))];

        bool isCondition = Expect is Binary { Operator: not ("+" or "-" or "*" or "/" or "^") } or Unary { Operator: "not" } or Call { Function.Text: RowEvaluator.MissingName or "if" };
        if (Expect is not null && draft.Mistakes.Reports == before && (!isCondition || measures.Length == 0))
        {
            draft.Mistakes.Add(Expect.Place, isCondition ? "this condition reads no column, so no result can change it" : "this is a value, not a condition", "Compare a column with something, as in  rate > 0.5");
        }
    }

    public Expression? Where { get; }

    public Expression? Expect { get; }

    /// <summary>Holds is null where there is nothing to judge by.</summary>
    public (bool? Holds, string Measured) Test(Job job)
    {
        Group? group = null;
        Row? against = null;
        long count = 0;
        long broken = 0;
        long undecided = 0;
        foreach (Row row in job.Read(input).Where(points).Rows().Where(wanted))
        {
            aggregates.Add(group ??= aggregates.Start(row), row);
            double verdict = ofRow?.Invoke(row) ?? 1;
            count = count + 1;
            broken = broken + (verdict == 0 ? 1 : 0);
            undecided = undecided + (double.IsNaN(verdict) ? 1 : 0);
            against ??= RowEvaluator.IsTrue(verdict) ? null : row.Copy();
        }

        if (group is null)
        {
            return (null, "no row matches");
        }

        static string Print(double value) => double.IsNaN(value) ? "missing" : Numbers.Format(value, Digits);
        string measured = string.Join(", ", measures.Select(m => $"{m.What} = {string.Join(" to ", new[] { Print(m.Least(group)), Print(m.Most(group)) }.Distinct())}"));
        string[] at = [.. input.Schema.Columns.Index().Where(c => against is not null && c.Item.Role != Role.Value).Select(c => $"{c.Item.Name} = {against!.Texts[c.Index] ?? Numbers.Format(against[c.Index])}")];
        string rows = count == 1 ? "" : against is null ? $" ({count} rows)" : $" ({broken + undecided} of {count} rows {(broken == 0 ? "missing" : "against")}{(at.Length == 0 ? "" : $", first at {string.Join(", ", at)}")})";
        double all = ofAll?.Invoke(group) ?? (broken > 0 ? 0 : undecided > 0 ? double.NaN : 1);
        return (double.IsNaN(all) ? null : all != 0, measured + rows);
    }
}
