using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Expressions.Syntax;
using Workflow.Stages.Evaluating;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Tables;

/// <summary>
/// What a filter means for a table's facts. After <c>where: t > 100</c> a rate must count from 100, and after
/// <c>where: i &lt;= 3</c> the other units are gone, not silent.
/// </summary>
internal static class FilteredFacts
{
    /// <param name="timeIsChanged">Whether the column t was derived anew.</param>
    public static Facts Apply(Table input, SweepPoint point, Expression? where, RowEvaluator rows, bool timeIsChanged)
    {
        Facts facts = timeIsChanged ? WithUnknownTime(input.Facts) : input.Facts;
        Row row = rows.RowOf(point);
        Expression[] conditions = [.. RowEvaluator.Conjuncts(where)];
        foreach (Expression onTime in conditions.Where(part => part.Names().Contains("t") || rows.IsFromTime(part)))
        {
            facts = NarrowTime(facts, onTime, rows, row);
        }

        Expression[] onUnits =
        [
            .. conditions.Where(part =>
                rows.ReadsOnly(part, Role.Point, Role.Index) && !rows.ReadsOnly(part, Role.Point)
            ),
        ];
        return onUnits.Length == 0
            ? facts
            : facts with
            {
                Units = [.. UnitsThatPass(input, rows.Filter(onUnits), row)],
            };
    }

    private static Facts WithUnknownTime(Facts facts) => facts with { Start = null, End = null, Gaps = [] };

    /// <summary>
    /// A bound on t moves an end, and another condition on t alone may leave gaps. After one that reads more, the
    /// observed time is not known.
    /// </summary>
    private static Facts NarrowTime(Facts facts, Expression condition, RowEvaluator rows, Row point)
    {
        if (facts is not { Start: { } start, End: { } end } || !rows.ReadsOnlyTime(condition))
        {
            return WithUnknownTime(facts);
        }

        if (BoundIn(condition) is not (var bound, var isLower) || !rows.ReadsOnly(bound, Role.Point))
        {
            int t = rows.Column("t", condition.Place);
            return t < 0
                ? WithUnknownTime(facts)
                : WithSpans(facts, new TimeCondition(rows, point, t, start, end).Spans(condition));
        }

        double time = rows.Compile(bound)(point);
        if (double.IsNaN(time))
        {
            return WithUnknownTime(facts);
        }

        time = Math.Clamp(time, start, end);
        return isLower ? facts with { Start = time } : facts with { End = time };
    }

    private static Facts WithSpans(Facts facts, List<(double Start, double End)>? spans)
    {
        if (spans is not [var first, ..])
        {
            return WithUnknownTime(facts);
        }

        IEnumerable<Gap> gaps = spans.Zip(spans.Skip(1), (before, after) =>
            new Gap(Gap.AllUnits, before.End, after.Start)
        );
        return facts with { Start = first.Start, End = spans[^1].End, Gaps = [.. facts.Gaps, .. gaps] };
    }

    private static (Expression Bound, bool IsLower)? BoundIn(Expression condition)
    {
        if (condition is not Binary { Operator: ">" or ">=" or "<" or "<=" } comparison)
        {
            return null;
        }

        bool isGreater = comparison.Operator.StartsWith('>');
        if (comparison.Left is Name { Text: "t" })
        {
            return (comparison.Right, isGreater);
        }

        return comparison.Right is Name { Text: "t" } ? (comparison.Left, !isGreater) : null;
    }

    /// <param name="row">Holds the values of the point. Each unit's indices are written into it.</param>
    private static IEnumerable<int> UnitsThatPass(Table input, Func<Row, bool> wanted, Row row)
    {
        var units = new Units(input);
        foreach (int unit in units.Observed)
        {
            units.Name(unit, row, input.Schema.PointColumns);
            if (wanted(row))
            {
                yield return unit;
            }
        }
    }
}
