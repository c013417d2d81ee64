using Workflow.Expressions.Diagnostics;

namespace Workflow.Files.Arrays;

/// <summary>Turns a vector or a matrix into columns.</summary>
internal static class ArrayLayout
{
    public const int MostColumns = 100_000;

    /// <summary>
    /// The columns of a matrix are the series, unless it has one row, or the user names as many columns as it has rows.
    /// </summary>
    /// <param name="variable">Its name, which may be empty.</param>
    /// <param name="isByColumn">
    /// Whether the rows of the stored array are the matrix's columns, as in Fortran and MATLAB.
    /// </param>
    public static SeriesTable Table(
        string file,
        string variable,
        StoredArray array,
        NumberType type,
        bool isByColumn,
        ReadOptions options
    )
    {
        long rows = isByColumn ? array.Width : array.RowCount;
        long columns = isByColumn ? array.RowCount : array.Width;
        int named = options.Matrix ? 0 : options.Names.Count;
        bool isTransposed = !options.Matrix && columns != named && ((rows == named && rows > 0) || rows == 1);
        long count = isTransposed ? rows : columns;
        if (count is 0 or > MostColumns)
        {
            throw DataFile.Fault(
                file,
                $"its array has {count} columns",
                "If its rows are the series, name each of them under 'columns'"
            );
        }

        Series SeriesAt(int n)
        {
            string name = count == 1 || variable.Length == 0 ? variable : $"{variable}_{n + 1}";
            return isByColumn == isTransposed
                ? array.Down(name, type, (long)n * type.Size)
                : array.Along(name, type, n);
        }

        var table = new SeriesTable(file, [.. Enumerable.Range(0, (int)count).Select(SeriesAt)]);
        if (!isTransposed && !options.Matrix && columns > rows && columns != named)
        {
            table.Notices.Add(
                $"the array has {Wording.Count(rows, "row")} and {columns} columns. If its rows are the series, "
                    + "name each of them under 'columns'"
            );
        }

        return table;
    }

    public static string Describe(IReadOnlyList<long> shape) =>
        shape.Count(size => size != 1) <= 1
            ? Wording.Count(shape.Aggregate(1L, (count, size) => count * size), "number")
            : $"{string.Join(" by ", shape)} numbers";
}
