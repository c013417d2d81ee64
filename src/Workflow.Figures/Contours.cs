namespace Workflow.Figures;

/// <summary>
/// The lines on which a value given on a grid is 0, by marching squares: a line crosses each side of a cell whose ends
/// differ in sign, at the place where a straight line through the two values is 0.
/// </summary>
internal sealed class Contours
{
    private readonly double[] xs;
    private readonly double[] ys;
    private readonly Dictionary<(int Column, int Row), double> values = [];

    /// <summary>For each side that a line crosses, the sides at which it goes on.</summary>
    private readonly Dictionary<Side, List<Side>> links = [];

    private Contours(Trace grid)
    {
        xs = [.. grid.X.Distinct().Order()];
        ys = [.. grid.Y.Distinct().Order()];
        for (int n = 0; n < grid.X.Count; n++)
        {
            values[(Array.BinarySearch(xs, grid.X[n]), Array.BinarySearch(ys, grid.Y[n]))] = grid.Extra[n];
        }

        foreach ((int column, int row) in values.Keys)
        {
            LinkSides(column, row);
        }
    }

    /// <summary>Replaces a trace's grid by its lines, with a gap between one line and the next.</summary>
    public static void Trace(Trace grid)
    {
        var contours = new Contours(grid);
        grid.Clear();
        contours.AddLinesTo(grid);
    }

    private double At(int column, int row) => values.GetValueOrDefault((column, row), double.NaN);

    private double StartOf(Side side) => At(side.Column, side.Row);

    private double EndOf(Side side) => At(side.EndColumn, side.EndRow);

    /// <summary>A line enters and leaves a cell through two of its sides.</summary>
    private void LinkSides(int column, int row)
    {
        double corners = At(column, row) + At(column + 1, row) + At(column, row + 1) + At(column + 1, row + 1);
        if (!double.IsFinite(corners))
        {
            return;
        }

        Side[] sides =
        [
            new(column, row, IsVertical: false),
            new(column + 1, row, IsVertical: true),
            new(column, row + 1, IsVertical: false),
            new(column, row, IsVertical: true),
        ];
        foreach (Side[] pair in sides.Where(side => (StartOf(side) > 0) != (EndOf(side) > 0)).Chunk(2))
        {
            Link(pair[0], pair[1]);
            Link(pair[1], pair[0]);
        }
    }

    private void Link(Side from, Side to)
    {
        links.TryAdd(from, []);
        links[from].Add(to);
    }

    /// <summary>Open lines come first, from one of their ends. What is then left are closed loops.</summary>
    private void AddLinesTo(Trace trace)
    {
        foreach (Side start in links.Keys.OrderBy(side => links[side].Count).ToList())
        {
            if (links[start].Count == 0)
            {
                continue;
            }

            for (Side? side = start; side is not null; side = Follow(side))
            {
                double share = StartOf(side) / (StartOf(side) - EndOf(side));
                trace.X.Add(xs[side.Column] + (xs[side.EndColumn] - xs[side.Column]) * share);
                trace.Y.Add(ys[side.Row] + (ys[side.EndRow] - ys[side.Row]) * share);
            }

            trace.X.Add(double.NaN);
            trace.Y.Add(double.NaN);
        }
    }

    /// <summary>Takes a link that has not been used yet.</summary>
    private Side? Follow(Side from)
    {
        if (links[from] is not [var next, ..])
        {
            return null;
        }

        links[from].Remove(next);
        links[next].Remove(from);
        return next;
    }

    private sealed record Side(int Column, int Row, bool IsVertical)
    {
        public int EndColumn => IsVertical ? Column : Column + 1;

        public int EndRow => IsVertical ? Row + 1 : Row;
    }
}
