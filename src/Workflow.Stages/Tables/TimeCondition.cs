using Workflow.Engine.Tables;
using Workflow.Expressions.Syntax;
using Workflow.Numerics;
using Workflow.Stages.Evaluating;

namespace Workflow.Stages.Tables;

/// <summary>
/// The stretches of time in which a condition on t holds. They are exact where each side of a comparison is straight
/// between known times: sums, multiples, abs, min, max, mod and floor.
/// </summary>
/// <param name="point">A row with the values of the point.</param>
internal sealed class TimeCondition(RowEvaluator rows, Row point, int t, double start, double end)
{
    private const int MostBreaks = 1_000_000;

    /// <summary>An expression with the derived columns written out.</summary>
    public static Expression Inline(Expression expression, IReadOnlyDictionary<string, Expression> derived) =>
        expression switch
        {
            Name name => derived.GetValueOrDefault(name.Text, name),
            Unary unary => unary with { Operand = Inline(unary.Operand, derived) },
            Binary binary => binary with { Left = Inline(binary.Left, derived), Right = Inline(binary.Right, derived) },
            Call call => call with { Arguments = [.. call.Arguments.Select(argument => Inline(argument, derived))] },
            _ => expression,
        };

    /// <summary>In order; null for a condition whose stretches cannot be known.</summary>
    public List<(double Start, double End)>? Spans(Expression condition)
    {
        if (Breaks(condition) is not { } breaks)
        {
            return null;
        }

        Func<double, double> holds = AsFunction(condition);
        List<(double Start, double End)> spans = [];
        foreach (
            (double from, double to) in Pieces(breaks)
                .Where(piece => RowEvaluator.IsTrue(holds((piece.From + piece.To) / 2)))
        )
        {
            if (spans.Count > 0 && spans[^1].End == from)
            {
                spans[^1] = (spans[^1].Start, to);
            }
            else
            {
                spans.Add((from, to));
            }
        }

        return spans;
    }

    private static IEnumerable<(double From, double To)> Pieces(SortedSet<double> breaks) => breaks.Zip(breaks.Skip(1));

    private bool ReadsTime(Expression expression) => expression.Names().Any(name => rows.SpellingOf(name) == "t");

    private Func<double, double> AsFunction(Expression expression)
    {
        Func<Row, double> compiled = rows.Compile(expression);
        return time =>
        {
            point.Numbers[t] = time;
            return compiled(point);
        };
    }

    /// <summary>
    /// The times between which an expression is straight, the ends among them; null if there are no such.
    /// </summary>
    private SortedSet<double>? Breaks(Expression expression)
    {
        SortedSet<double> breaks = [start, end];
        foreach (Expression child in expression.Children.Where(ReadsTime))
        {
            if (Breaks(child) is not { } inner)
            {
                return null;
            }

            breaks.UnionWith(inner);
        }

        return expression switch
        {
            Name or Unary or Binary { Operator: "+" or "-" or "and" or "or" } => breaks,
            Binary { Operator: "*" } product => ReadsTime(product.Left) && ReadsTime(product.Right) ? null : breaks,
            Binary { Operator: "/" } quotient => ReadsTime(quotient.Right) ? null : breaks,
            Binary { Operator: not "^" } comparison => WithCrossings(
                breaks,
                comparison with
                {
                    Operator = "-",
                },
                everyWhole: false
            ),
            Call { Function.Text: "abs", Arguments: [var x] } => WithCrossings(breaks, x, everyWhole: false),
            Call { Function.Text: "min" or "max", Arguments: [var a, var b] } => WithCrossings(
                breaks,
                new Binary("-", a, b),
                everyWhole: false
            ),
            Call { Function.Text: "floor" or "ceil", Arguments: [var x] } => WithCrossings(breaks, x, everyWhole: true),
            Call { Function.Text: "mod", Arguments: [var a, var b] } when !ReadsTime(b) => WithCrossings(
                breaks,
                new Binary("/", a, b),
                everyWhole: true
            ),
            _ => null,
        };
    }

    /// <summary>Adds the times at which an expression is 0, or any whole number.</summary>
    private SortedSet<double>? WithCrossings(SortedSet<double> breaks, Expression straight, bool everyWhole)
    {
        Func<double, double> value = AsFunction(straight);
        List<double> crossings = [];
        foreach ((double from, double to) in Pieces(breaks))
        {
            // It may jump at the ends, so its line is taken through two places within.
            double quarter = (to - from) / 4;
            double inside = value(from + quarter);
            double slope = (value(to - quarter) - inside) / (2 * quarter);
            double atStart = inside - slope * quarter;
            double atEnd = inside + 3 * slope * quarter;
            double last = everyWhole ? Math.Floor(Math.Max(atStart, atEnd)) : 0;
            for (double level = everyWhole ? Math.Ceiling(Math.Min(atStart, atEnd)) : 0; level <= last; level++)
            {
                // Rounded, since the typed edge was a short decimal.
                double time = Numbers.Round(from + quarter + (level - inside) / slope, 14);
                if (time > from && time < to)
                {
                    crossings.Add(time);
                }

                if (crossings.Count > MostBreaks || last - level > MostBreaks)
                {
                    return null;
                }
            }
        }

        breaks.UnionWith(crossings);
        return breaks;
    }
}
