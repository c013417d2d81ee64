using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Expressions.Syntax;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Tables;

/// <summary>
/// What a filter means for a table's facts. After <c>where: t > 100</c> a rate must count from 100, and after
/// <c>where: i &lt;= 3</c> the other units are gone, not silent.
/// </summary>
internal static class Narrowing
{
    /// <param name="timeIsChanged">Whether the column t was derived anew.</param>
    public static Facts Apply(Table input, SweepPoint point, Expression? where, RowEvaluator rows, bool timeIsChanged)
    {
        Facts facts = timeIsChanged ? input.Facts with { Start = null, End = null } : input.Facts;
        Row row = rows.RowOf(point);
        foreach (Expression part in RowEvaluator.Conjuncts(where).Where(part => part.Names().Contains("t")))
        {
            (bool? isLower, Expression? bound) = part switch
            {
                Binary { Operator: ">" or ">=" or "<" or "<=", Left: Name { Text: "t" } } left => (left.Operator[0] == '>', left.Right),
                Binary { Operator: ">" or ">=" or "<" or "<=", Right: Name { Text: "t" } } right => (right.Operator[0] == '<', right.Left),
                _ => ((bool?)null, (Expression?)null),
            };
            double? time = bound is not null && rows.ReadsOnly(bound, Role.Point) && facts is { Start: { } start, End: { } end } && rows.Compile(bound)(row) is not double.NaN and double value
                ? Math.Clamp(value, start, end)
                : null;
            facts = time is null ? facts with { Start = null, End = null } : isLower == true ? facts with { Start = time } : facts with { End = time };
        }

        Expression[] onUnits = [.. RowEvaluator.Conjuncts(where).Where(part => rows.ReadsOnly(part, Role.Point, Role.Index) && !rows.ReadsOnly(part, Role.Point))];
        var units = new Units(input);
        Func<Row, bool> wanted = rows.Filter(onUnits);
        return onUnits.Length == 0 ? facts : facts with
        {
            Units = [.. units.Observed.Where(unit =>
            {
                units.IndicesOf(unit, row.Numbers.AsSpan(input.Schema.PointColumns));
                return wanted(row);
            })],
        };
    }
}
