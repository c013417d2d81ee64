using Workflow.Numerics;

namespace Workflow.Dynamics.Interpreting;

/// <summary>
/// A recorded function of one argument, for each unit. A lookup takes the same time however long it is.
/// </summary>
/// <param name="argument">The name of its argument, for messages.</param>
/// <param name="holds">Whether a value holds until the next row, or a straight line joins them.</param>
internal sealed class Signal(string name, string argument, bool holds, Dictionary<long, Signal.Rows> units)
{
    /// <summary>A unit with two indices has the number first * this + second.</summary>
    public const long UnitsInRow = 1 << 26;

    private readonly Rows? only = units.GetValueOrDefault(0);

    private readonly Lazy<double[]> corners = new(() =>
        [.. units.Values.SelectMany(rows => rows.Corners()).Distinct().Order()]
    );

    /// <summary>Whether its first and last line go on beyond its rows, so that nothing is outside.</summary>
    public bool Extends { get; init; }

    /// <summary>Outside its rows it has the value at the nearer end.</summary>
    /// <param name="isLate">Whether to give the value just before a jump.</param>
    /// <param name="order">Of the derivative.</param>
    public double At(double x, long unit, bool isLate, int order, out bool isOutside)
    {
        Rows? rows = only ?? units.GetValueOrDefault(unit);
        isOutside = rows is null || (!Extends && (x < rows.X[0] - rows.Slack || x > EndOf(rows) + rows.Slack));
        if (rows is null || double.IsNaN(x))
        {
            return double.NaN;
        }

        int row = rows.Find(isLate ? x - rows.Slack : x + rows.Slack);
        if (holds)
        {
            return order == 0 ? rows.Y[row] : 0;
        }

        row = Math.Min(row, rows.X.Length - 2);
        double slope = (rows.Y[row + 1] - rows.Y[row]) / (rows.X[row + 1] - rows.X[row]);
        return order switch
        {
            0 => rows.Y[row] + slope * ((Extends ? x : Math.Clamp(x, rows.X[0], rows.X[^1])) - rows.X[row]),
            1 => slope,
            _ => 0,
        };
    }

    /// <summary>The first argument beyond this one at which some unit's value bends or jumps.</summary>
    public double NextCorner(double x)
    {
        int found = Array.BinarySearch(corners.Value, x);
        int next = found >= 0 ? found + 1 : ~found;
        return next < corners.Value.Length ? corners.Value[next] : double.PositiveInfinity;
    }

    /// <param name="end">The time at which the run ends.</param>
    public string DescribeMiss(double x, long unit, double end)
    {
        if ((only ?? units.GetValueOrDefault(unit)) is not { } rows)
        {
            string which = unit < UnitsInRow ? $"{unit}" : $"{unit / UnitsInRow},{unit % UnitsInRow}";
            return $"the signal {name} has no rows for the unit {which}. Make the sizes agree";
        }

        string span =
            $"the signal {name} runs from {argument} = {Numbers.Format(rows.X[0])} to "
            + $"{Numbers.Format(EndOf(rows), 12)}";
        return $"{span}, but is read at {Numbers.Format(x, 6)}, in a run from t = 0 to {Numbers.Format(end)}. "
            + $"Shorten the run, or guard the call, as in  if({argument} <= {Numbers.Format(rows.X[^1])}, "
            + $"{name}({argument}), 0)";
    }

    /// <summary>The last value holds for as long as the one before it.</summary>
    private double EndOf(Rows rows) => holds ? 2 * rows.X[^1] - rows.X[^2] : rows.X[^1];

    /// <summary>Two or more rows of one unit, by ascending argument.</summary>
    internal sealed class Rows
    {
        // The span is cut into as many equal cells as there are rows. Each knows the last row before it.
        private readonly int[] rowBefore;
        private readonly double cellsInUnit;

        public Rows(double[] x, double[] y)
        {
            X = x;
            Y = y;
            Slack = 1e-14 * Math.Max(Math.Abs(x[0]), Math.Abs(x[^1]));
            cellsInUnit = x.Length / (x[^1] - x[0]);
            rowBefore = new int[x.Length + 2];
            int row = 0;
            for (int cell = 0; cell < rowBefore.Length; cell++)
            {
                while (row + 1 < x.Length && CellOf(x[row + 1]) < cell)
                {
                    row++;
                }

                rowBefore[cell] = row;
            }
        }

        public double[] X { get; }

        public double[] Y { get; }

        /// <summary>Arguments that are this close differ by rounding alone.</summary>
        public double Slack { get; }

        /// <summary>The last row at or before an argument, or else the first.</summary>
        public int Find(double x)
        {
            int cell = CellOf(x);
            (int low, int high) = (rowBefore[cell], rowBefore[cell + 1]);
            while (low < high)
            {
                int middle = high - (high - low) / 2;
                if (X[middle] <= x)
                {
                    low = middle;
                }
                else
                {
                    high = middle - 1;
                }
            }

            return low;
        }

        /// <summary>All rows but those within a flat stretch.</summary>
        public IEnumerable<double> Corners() =>
            X.Where((_, n) => n == 0 || n == X.Length - 1 || Y[n - 1] != Y[n] || Y[n] != Y[n + 1]);

        private int CellOf(double x) => (int)Math.Clamp((x - X[0]) * cellsInUnit, 0, X.Length);
    }
}
