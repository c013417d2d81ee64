using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Terms;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Runtime;

/// <summary>
/// The stretches of memory that a pass visits, in the form that <see cref="PassCode"/> states. The code follows any
/// such table, so a pass need not cover the whole product of its indices.
/// </summary>
internal readonly unsafe struct RowTable(long* start, long count, int width)
{
    public long* Start { get; } = start;

    public long* End { get; } = start + count * width;

    public long Count { get; } = count;

    public long* At(long row) => Start + row * width;
}

/// <summary>Lists the rows of a pass: all of them, or for a weighted sum those that have a weight.</summary>
internal sealed unsafe class RowTableBuilder
{
    /// <summary>In doubles. Longer rows are cut so that threads can share them.</summary>
    private const int LongestRow = 512;

    private readonly Pass pass;
    private readonly BatchState batch;
    private readonly List<Operand> pointers;
    private readonly List<long> table = [];

    private RowTableBuilder(Pass pass, BatchState batch)
    {
        this.pass = pass;
        this.batch = batch;
        pointers = pass.Pointers();
    }

    private int[] Indices => batch.Interpreter.Indices;

    private int Pitch => batch.Memory.Layout.LanesPerFrame;

    /// <summary>
    /// The entries of a row: its length, an offset for each pointer, and one for its weights if it has any.
    /// </summary>
    private int Width => 1 + pointers.Count + (pass.WeightedSum is null ? 0 : 1);

    public static RowTable Build(Pass pass, BatchState batch) =>
        Build(pass, batch, 0, pass.Space.IsScalar ? 1 : pass.Space.Axes[0].Size);

    /// <summary>For a stretch of the first axis, counted from 0. A weighted sum is always whole.</summary>
    public static RowTable Build(Pass pass, BatchState batch, int first, int end)
    {
        var builder = new RowTableBuilder(pass, batch);
        if (pass.WeightedSum is null)
        {
            builder.AddDenseRows(first, end);
        }
        else
        {
            builder.AddWeightedRows(pass.WeightedSum);
        }

        return new RowTable(batch.Memory.Copy(builder.table), builder.table.Count / builder.Width, builder.Width);
    }

    private void AddDenseRows(int first, int end)
    {
        Space outer = pass.Space.Without(pass.Along);
        long rowsInOne = outer.IsScalar ? 0 : outer.Size / outer.Axes[0].Size;
        (long firstRow, long endRow) = outer.IsScalar ? (0, 1) : (first * rowsInOne, end * rowsInOne);
        (int firstColumn, int endColumn) = outer.IsScalar ? (first, end) : (0, pass.Along!.Size);
        int mostColumns = LongestRow / Pitch;
        for (long row = firstRow; row < endRow; row++)
        {
            outer.Locate(row, Indices);
            for (int column = firstColumn; column < endColumn; column += mostColumns)
            {
                AddRow(column, Math.Min(endColumn - column, mostColumns));
            }
        }
    }

    /// <summary>
    /// The summed axis is outermost: that is the order of every sum, and rows that follow each other add to different
    /// places.
    /// </summary>
    private void AddWeightedRows(Term sum)
    {
        List<double> weights = [];
        Space outer = sum.Space.Without(pass.Along);
        for (int summed = 1; summed <= sum.Axis!.Size; summed++)
        {
            for (long row = 0; row < outer.Size; row++)
            {
                batch.Cancellation.ThrowIfCancellationRequested();
                Indices[sum.Axis.Order] = summed;
                outer.Locate(row, Indices);
                AddStretches(sum.Args[0], weights);
            }
        }

        // The last entry of each row counts in the list of weights so far. It becomes an offset from the memory, in
        // bytes.
        double* stored = batch.Memory.Copy(weights);
        for (int entry = Width - 1; entry < table.Count; entry += Width)
        {
            table[entry] = (stored + table[entry] - batch.Memory.Start) * sizeof(double);
        }
    }

    /// <summary>A row for each stretch of vectors that have a weight other than zero.</summary>
    private void AddStretches(Term weight, List<double> weights)
    {
        Axis along = pass.Along!;
        int columnsPerVector = Layout.VectorLength / Pitch;
        Span<double> vector = stackalloc double[Layout.VectorLength];
        int stretch = 0;
        for (int column = 0; column < along.Size || stretch > 0; column += columnsPerVector)
        {
            for (int slot = 0; slot < vector.Length; slot++)
            {
                Indices[along.Order] = column + slot / Pitch + 1;
                vector[slot] = Indices[along.Order] <= along.Size ? batch.EvaluateForSetup(weight, slot % Pitch) : 0;
            }

            if (vector.ContainsAnyExcept(0.0))
            {
                weights.AddRange(vector);
                stretch += columnsPerVector;
            }
            else if (stretch > 0)
            {
                AddRow(column - stretch, stretch);
                table.Add(weights.Count - stretch * Pitch);
                stretch = 0;
            }
        }
    }

    private void AddRow(int firstColumn, int columns)
    {
        if (pass.Along is not null)
        {
            Indices[pass.Along.Order] = firstColumn + 1;
        }

        table.Add((long)columns * Pitch * sizeof(double));
        table.AddRange(pointers.Select(operand => RowOffset(operand, firstColumn) * sizeof(double)));
    }

    private long RowOffset(Operand operand, int firstColumn)
    {
        Buffer buffer = operand.Buffer;
        if (operand.Subscripts is not { } subscripts)
        {
            return buffer.OffsetAt(Indices) - buffer.Start;
        }

        Span<int> target = stackalloc int[Indices.Length];
        bool isInside = true;
        for (int n = 0; n < subscripts.Count; n++)
        {
            bool streams = operand.Streams && n == subscripts.Count - 1;
            int position = streams ? firstColumn + 1 : (int)batch.EvaluateForSetup(subscripts[n], 0);
            target[subscripts[n].Axis!.Order] = position;
            isInside &= position > 0;
        }

        long zeroRow = buffer.Rows * buffer.RowLength;
        return isInside ? buffer.OffsetAt(target) - buffer.Start : zeroRow;
    }
}
