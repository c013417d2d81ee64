namespace Workflow.Stages.Figures;

/// <summary>The lines on which a value given on a grid is 0, by marching squares.</summary>
internal static class Contours
{
    /// <summary>Replaces a trace's grid by its lines, with a gap between one line and the next.</summary>
    public static void Trace(Trace grid)
    {
        double[] xs = [.. grid.X.Distinct().Order()];
        double[] ys = [.. grid.Y.Distinct().Order()];
        Dictionary<(int, int), double> values = [];
        for (int n = 0; n < grid.X.Count; n++)
        {
            values[(Array.BinarySearch(xs, grid.X[n]), Array.BinarySearch(ys, grid.Y[n]))] = grid.Extra[n];
        }

        // A line enters and leaves each cell through two of its sides.
        Dictionary<Side, List<Side>> links = [];
        double At(int column, int row) => values.GetValueOrDefault((column, row), double.NaN);
        double Share(Side side) => At(side.Column, side.Row) / (At(side.Column, side.Row) - At(side.EndColumn, side.EndRow));
        foreach ((int column, int row) in values.Keys.Where(cell => double.IsFinite(At(cell.Item1, cell.Item2) + At(cell.Item1 + 1, cell.Item2) + At(cell.Item1, cell.Item2 + 1) + At(cell.Item1 + 1, cell.Item2 + 1))))
        {
            Side[] sides = [new(column, row, false), new(column + 1, row, true), new(column, row + 1, false), new(column, row, true)];
            foreach (Side[] pair in sides.Where(side => At(side.Column, side.Row) > 0 != At(side.EndColumn, side.EndRow) > 0).Chunk(2))
            {
                (links[pair[0]], links[pair[1]]) = ([.. links.GetValueOrDefault(pair[0], []), pair[1]], [.. links.GetValueOrDefault(pair[1], []), pair[0]]);
            }
        }

        Array.ForEach(grid.Columns, list => list.Clear());
        foreach (Side start in links.Keys.OrderBy(side => links[side].Count).ToList().Where(side => links[side].Count > 0))
        {
            for (Side? side = start; side is not null; side = Follow(links, side))
            {
                grid.X.Add(xs[side.Column] + (xs[side.EndColumn] - xs[side.Column]) * Share(side));
                grid.Y.Add(ys[side.Row] + (ys[side.EndRow] - ys[side.Row]) * Share(side));
            }

            grid.X.Add(double.NaN);
            grid.Y.Add(double.NaN);
        }
    }

    /// <summary>Takes a link that has not been used yet.</summary>
    private static Side? Follow(Dictionary<Side, List<Side>> links, Side from)
    {
        if (links[from] is not [var next, ..])
        {
            return null;
        }

        links[from].Remove(next);
        links[next].Remove(from);
        return next;
    }

    private sealed record Side(int Column, int Row, bool Upright)
    {
        public int EndColumn => Upright ? Column : Column + 1;

        public int EndRow => Upright ? Row + 1 : Row;
    }
}
