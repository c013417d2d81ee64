using System.Numerics;
using System.Runtime.CompilerServices;
using Workflow.Numerics;

namespace Workflow.Dynamics.Linear;

/// <summary>
/// Vectors, and matrices as arrays of rows. Every sum has one order and nothing is fused, so the bits are the same on
/// any processor, which a library's are not.
/// </summary>
internal static class Dense
{
    public static double[][] Zeros(int rows, int columns)
    {
        var matrix = new double[rows][];
        for (int row = 0; row < rows; row++)
        {
            matrix[row] = new double[columns];
        }

        return matrix;
    }

    public static double[][] Identity(int size)
    {
        double[][] matrix = Zeros(size, size);
        for (int n = 0; n < size; n++)
        {
            matrix[n][n] = 1;
        }

        return matrix;
    }

    /// <summary>Over the length of the first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int n = 0; n < a.Length; n++)
        {
            sum += a[n] * b[n];
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Largest(ReadOnlySpan<double> values)
    {
        double largest = 0;
        foreach (double value in values)
        {
            largest = Math.Max(largest, Math.Abs(value));
        }

        return largest;
    }

    public static double Distance(double[] a, double[] b) => Largest(Plus(a, -1, b));

    /// <summary>y += factor x, over the length of y.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining | MethodImplOptions.AggressiveOptimization)]
    public static void Add(Span<double> y, double factor, ReadOnlySpan<double> x)
    {
        int n = 0;
        for (; n + Vector<double>.Count <= y.Length; n += Vector<double>.Count)
        {
            (new Vector<double>(y[n..]) + factor * new Vector<double>(x[n..])).CopyTo(y[n..]);
        }

        for (; n < y.Length; n++)
        {
            y[n] += factor * x[n];
        }
    }

    public static double[] Plus(double[] y, double factor, ReadOnlySpan<double> x)
    {
        double[] sum = [.. y];
        Add(sum, factor, x);
        return sum;
    }

    public static double[] Scaled(double[] x, double factor) => Plus(new double[x.Length], factor, x);

    public static double[] Unit(double[] x) => Scaled(x, 1 / Math.Sqrt(Dot(x, x)));

    /// <summary>Columns beyond the vector's length are left out.</summary>
    public static double[] Times(double[][] matrix, double[] x) => Array.ConvertAll(matrix, row => Dot(x, row));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[][] Times(double[][] a, double[][] b)
    {
        double[][] product = Zeros(a.Length, b[0].Length);
        for (int row = 0; row < a.Length; row++)
        {
            for (int k = 0; k < b.Length; k++)
            {
                Add(product[row], a[row][k], b[k]);
            }
        }

        return product;
    }

    /// <summary>Of the leading square.</summary>
    public static double[][] Transposed(double[][] matrix) =>
        [.. matrix.Select((_, column) => Array.ConvertAll(matrix, row => row[column]))];

    /// <summary>The leading square, less a multiple of the identity.</summary>
    public static double[][] Shifted(double[][] matrix, double shift)
    {
        double[][] square = Array.ConvertAll(matrix, row => row[..matrix.Length]);
        for (int n = 0; n < square.Length; n++)
        {
            square[n][n] -= shift;
        }

        return square;
    }

    /// <summary>Gaussian elimination of the first columns, with partial pivoting. False if they are singular.</summary>
    /// <param name="candidates">Only so many of the first rows may become pivots.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Eliminate(double[][] rows, int columns, int candidates)
    {
        for (int k = 0; k < columns; k++)
        {
            int best = k;
            for (int row = k + 1; row < candidates; row++)
            {
                best = Math.Abs(rows[row][k]) > Math.Abs(rows[best][k]) ? row : best;
            }

            (rows[k], rows[best]) = (rows[best], rows[k]);
            double[] pivot = rows[k];
            if (!(Math.Abs(pivot[k]) is > 0 and < double.PositiveInfinity))
            {
                return false;
            }

            for (int row = k + 1; row < rows.Length; row++)
            {
                if (rows[row][k] != 0)
                {
                    Add(rows[row].AsSpan(k), -rows[row][k] / pivot[k], pivot.AsSpan(k));
                }
            }
        }

        return true;
    }

    /// <summary>Of eliminated rows: leaves the solutions in the columns after the square.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Substitute(double[][] rows, int size)
    {
        for (int k = size - 1; k >= 0; k--)
        {
            Span<double> sides = rows[k].AsSpan(size);
            for (int later = k + 1; later < size; later++)
            {
                if (rows[k][later] != 0)
                {
                    Add(sides, -rows[k][later], rows[later].AsSpan(size));
                }
            }

            foreach (ref double side in sides)
            {
                side /= rows[k][k];
            }
        }
    }

    /// <summary>
    /// Rows of a square matrix with right sides after it, which are replaced by their solutions. False if it is
    /// singular.
    /// </summary>
    public static bool SolveInPlace(double[][] rows)
    {
        if (!Eliminate(rows, rows.Length, rows.Length))
        {
            return false;
        }

        Substitute(rows, rows.Length);
        return true;
    }

    /// <summary>With the leading square of a matrix; null if that is singular.</summary>
    public static double[]? Solve(double[][] matrix, double[] side)
    {
        double[][] rows = [.. matrix.Select((row, n) => (double[])[.. row.AsSpan(0, matrix.Length), side[n]])];
        return SolveInPlace(rows) ? Array.ConvertAll(rows, row => row[^1]) : null;
    }

    /// <summary>
    /// The real form of the leading square less i omega, for a vector of real parts and then imaginary ones.
    /// </summary>
    public static double[][] LessImaginary(double[][] matrix, double omega)
    {
        int size = matrix.Length;
        double[][] real = Zeros(2 * size, 2 * size);
        for (int n = 0; n < size; n++)
        {
            matrix[n].AsSpan(0, size).CopyTo(real[n]);
            matrix[n].AsSpan(0, size).CopyTo(real[size + n].AsSpan(size));
            real[n][size + n] = omega;
            real[size + n][n] = -omega;
        }

        return real;
    }

    /// <summary>A unit vector that the leading square nearly takes to 0, by inverse iteration.</summary>
    public static double[] NullVector(double[][] matrix)
    {
        double[][] shifted = Shifted(matrix, 1e-14 * matrix.Max(row => Largest(row)) + 1e-100);
        double[] vector = [.. matrix.Select((_, n) => Function.Cos.Of(1.0 + n * (n + 0.7)))];
        for (int round = 0; round < 3; round++)
        {
            vector = Unit(Solve(shifted, vector) ?? vector);
        }

        return vector;
    }
}
