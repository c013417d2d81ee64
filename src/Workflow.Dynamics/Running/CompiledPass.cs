using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Running;

/// <summary>A pass's code with its table of rows. See <see cref="PassCode"/> for the table's form.</summary>
internal sealed unsafe class CompiledPass : Instruction
{
    /// <summary>In doubles. Longer rows are cut so that threads can share them.</summary>
    private const int LongestRow = 512;

    private readonly Pass pass;
    private readonly Machine machine;
    private readonly List<Operand> pointers;
    private readonly PassCode code;
    private readonly bool shared;
    private readonly double* memory;
    private readonly long* rows, rowsEnd;
    private readonly Func<int, int>? piece;

    public CompiledPass(Pass pass, Machine machine)
    {
        (this.pass, this.machine, pointers, code, shared) = (pass, machine, pass.Pointers(), machine.Kernel.CodeOf(pass), pass.IsShared);
        memory = machine.Memory.Start;
        List<long> table = pass.WeightedSum is null ? AllRows() : WeightedRows(pass.WeightedSum);
        rows = machine.Memory.Copy(table);
        rowsEnd = rows + table.Count;

        // The rows of a weighted sum add to the same places, so they must keep their order.
        piece = machine.Supervision.Crew is not null && pass.WeightedSum is null && pass.Space.Size * Pitch >= Crew.SmallestShared ? RunPiece : null;
    }

    private int[] Indices => machine.Interpreter.Indices;

    private int Pitch => machine.Memory.Layout.LanesPerFrame;

    public override int Run(int firstLane, int endLane) =>
        piece is not null ? machine.Supervision.Crew!.Share(piece)
        : rows == rowsEnd ? 0
        : shared ? code(memory, 0, 1, rows, rowsEnd)
        : code(memory, firstLane, endLane, rows, rowsEnd);

    private int RunPiece(int number)
    {
        long width = pointers.Count + 1, all = (rowsEnd - rows) / width, first = all * number / Crew.Pieces, end = all * (number + 1) / Crew.Pieces;
        return first == end ? 0 : code(memory, 0, machine.Points.Count, rows + first * width, rows + end * width);
    }

    private List<long> AllRows()
    {
        List<long> table = [];
        Space outer = pass.Space.Without(pass.Along);
        for (long row = 0; row < outer.Size; row++)
        {
            outer.Locate(row, Indices);
            for (int column = 0, columns = pass.Along?.Size ?? 1; column < columns; column += LongestRow / Pitch)
            {
                AddRow(table, column, Math.Min(columns - column, LongestRow / Pitch));
            }
        }

        return table;
    }

    /// <summary>
    /// A row for each stretch of vectors that have a weight other than zero. The summed axis is outermost: that is the order of
    /// every sum, and rows that follow each other add to different places.
    /// </summary>
    private List<long> WeightedRows(Term sum)
    {
        (List<long> table, List<double> weights) = ([], []);
        (Space outer, Axis along) = (sum.Space.Without(pass.Along), pass.Along!);
        int columnsPerVector = Layout.Vector / Pitch;
        Span<double> vector = stackalloc double[Layout.Vector];
        for (long n = 0; n < sum.Axis!.Size * outer.Size; n++)
        {
            machine.Supervision.Cancellation.ThrowIfCancellationRequested();
            Indices[sum.Axis.Order] = (int)(n / outer.Size) + 1;
            outer.Locate(n % outer.Size, Indices);
            for (int column = 0, stretch = 0; column < along.Size || stretch > 0; column += columnsPerVector)
            {
                for (int slot = 0; slot < Layout.Vector; slot++)
                {
                    Indices[along.Order] = column + slot / Pitch + 1;
                    vector[slot] = Indices[along.Order] <= along.Size ? machine.EvaluateForSetup(sum.Args[0], slot % Pitch) : 0;
                }

                if (vector.ContainsAnyExcept(0.0))
                {
                    weights.AddRange(vector);
                    stretch += columnsPerVector;
                }
                else if (stretch > 0)
                {
                    AddRow(table, column - stretch, stretch);
                    table.Add(weights.Count - stretch * Pitch);
                    stretch = 0;
                }
            }
        }

        double* stored = machine.Memory.Copy(weights);
        for (int entry = pointers.Count + 1; entry < table.Count; entry += pointers.Count + 2)
        {
            table[entry] = (stored + table[entry] - memory) * sizeof(double);
        }

        return table;
    }

    private void AddRow(List<long> table, int firstColumn, int columns)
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
        if (operand.Subscripts is not { } subscripts)
        {
            return operand.Buffer.OffsetAt(Indices) - operand.Buffer.Start;
        }

        Span<int> target = stackalloc int[Indices.Length];
        bool inside = true;
        for (int n = 0; n < subscripts.Count; n++)
        {
            int position = operand.Streams && n == subscripts.Count - 1 ? firstColumn + 1 : (int)machine.EvaluateForSetup(subscripts[n], 0);
            inside &= (target[subscripts[n].Axis!.Order] = position) > 0;
        }

        return inside ? operand.Buffer.OffsetAt(target) - operand.Buffer.Start : operand.Buffer.Rows * operand.Buffer.RowLength;
    }
}
