using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Publishing.Audits;

/// <summary>Says how far a table has moved.</summary>
internal static class Movement
{
    /// <summary>A table with more rows is no summary.</summary>
    public const int MostRows = 100_000;

    public static Row[] Rows(Table table) => [.. table.Rows().Take(MostRows + 1).Select(row => row.Copy())];

    /// <summary>The column that moves most, against the largest size that it has.</summary>
    public static string Between(Schema schema, Row[] before, Row[] after)
    {
        if (before.Length != after.Length)
        {
            return $"{Wording.Count(after.Length, "row")} in place of {before.Length}";
        }

        var moved = schema
            .Columns.Select((column, n) => (column.Name, Move: Of(n, before, after)))
            .MaxBy(column => column.Move.Share);
        return moved.Move.Share switch
        {
            0 => "unchanged",
            double.PositiveInfinity => $"{moved.Name} changes in a text, or in what is missing",
            var share => $"{moved.Name} moves by {Numbers.Format(moved.Move.Distance, 2)}, "
                + $"{Numbers.Format(100 * share, 2)}% of its largest value",
        };
    }

    private static (double Share, double Distance) Of(int column, Row[] before, Row[] after)
    {
        double distance = 0;
        double size = 0;
        foreach ((Row one, Row other) in before.Zip(after))
        {
            double gap = Math.Abs(one[column] - other[column]);
            if (
                one.Texts[column] != other.Texts[column]
                || (!one[column].Equals(other[column]) && !double.IsFinite(gap))
            )
            {
                return (double.PositiveInfinity, double.PositiveInfinity);
            }

            if (double.IsFinite(gap))
            {
                distance = Math.Max(distance, gap);
                size = Math.Max(size, Math.Max(Math.Abs(one[column]), Math.Abs(other[column])));
            }
        }

        return (distance == 0 ? 0 : distance / size, distance);
    }
}
