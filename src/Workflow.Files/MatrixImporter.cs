using Workflow.Engine.Tables;
using Workflow.Files.Text;
using Workflow.Numerics;

namespace Workflow.Files;

/// <summary>Writes a bare matrix as a table with a row for each element: i, j and the value.</summary>
internal static class MatrixImporter
{
    public static void Write(DataFile file, DecimalFactor factor, TableWriter writer, CancellationToken cancellation)
    {
        bool hasHeader = file is TextFile && file.Columns.Any(column => column.Name.Length > 0);
        bool hasLabels =
            file.Columns is [var first, _, ..]
            && (first.Type == ColumnType.Text || (hasHeader && first.Name.Length == 0));
        int[] columns = [.. Enumerable.Range(0, file.Columns.Count).Skip(hasLabels ? 1 : 0)];
        if (columns.Any(column => file.Columns[column].Type == ColumnType.Text))
        {
            throw DataFile.Fault(
                file.Name,
                "it has text among the elements of its matrix",
                "Mend it, or remove 'holds: matrix'"
            );
        }

        if (hasHeader || hasLabels)
        {
            file.Notices.Add("the names of the matrix's rows and columns are left out: i and j count them from 1");
        }

        int rows = 0;
        foreach (Row row in file.Rows(columns))
        {
            cancellation.ThrowIfCancellationRequested();
            rows++;
            for (int j = 0; j < columns.Length; j++)
            {
                writer.Add(rows, j + 1, factor.Times(row[columns[j]]));
            }
        }

        if (rows == 0)
        {
            file.Notices.Add("there is no row to read");
        }

        writer.Facts = new Facts { Sizes = [rows, columns.Length] };
    }
}
