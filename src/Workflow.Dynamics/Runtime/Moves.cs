using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Terms;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Runtime;

// The instructions that move numbers without computing. A machine that needs them has one frame.

internal sealed unsafe class Clearing(Clear clear, Memory memory) : Instruction
{
    public override int Run(int firstLane, int endLane)
    {
        Buffer buffer = clear.Target;
        long length = (buffer.Rows - 1) * buffer.RowLength + Layout.WholeVectors((long)buffer.Columns * buffer.Pitch);
        NativeMemory.Clear(memory.Start + buffer.Start, (nuint)length * sizeof(double));
        return 0;
    }
}

internal sealed unsafe class HaloFill : Instruction
{
    private readonly List<(long To, long From)> cells = [];
    private readonly double* first;
    private readonly long rows;
    private readonly long rowLength;
    private readonly bool zero;
    private readonly bool wide;

    public HaloFill(FillHalo halo, double* frame, long firstRow, long endRow)
    {
        Buffer buffer = halo.Target;
        first = frame + buffer.Start + firstRow * buffer.RowLength;
        rows = endRow - firstRow;
        rowLength = buffer.RowLength;
        zero = halo.Edge is Edge.Zero or Edge.None;
        wide = buffer.Pitch > 1;

        long paddedLength = Layout.WholeVectors((long)buffer.Columns * buffer.Pitch);
        IEnumerable<int> positions = Enumerable
            .Range(1, buffer.Halo)
            .SelectMany(distance => new[] { 1 - distance, buffer.Columns + distance });
        foreach (int position in positions)
        {
            // Zeros stay, except in the padding of a row's last vector, which passes overwrite.
            long to = (position - 1L) * buffer.Pitch;
            bool isPadding = position > 0 && to < paddedLength;
            if (buffer.HasCopiesInHalo || isPadding)
            {
                long source = zero ? 0 : (long)buffer.Space.Inner!.Land(position, halo.Edge) - 1;
                cells.Add((to, source * buffer.Pitch));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override int Run(int firstLane, int endLane)
    {
        double* end = first + rows * rowLength;
        foreach ((long to, long from) in CollectionsMarshal.AsSpan(cells))
        {
            for (double* row = first; row < end; row += rowLength)
            {
                if (wide)
                {
                    Vector512<double> value = zero ? Vector512<double>.Zero : Vector512.Load(row + from);
                    value.Store(row + to);
                }
                else
                {
                    row[to] = zero ? 0 : row[from];
                }
            }
        }

        return 0;
    }
}

internal sealed unsafe class Gathering : Instruction
{
    private const long Outside = -1;

    private readonly (long To, long From)[] cells;
    private readonly double* memory;

    public Gathering(Gather gather, BatchState batch)
    {
        memory = batch.Memory.Start;
        int lanes = batch.Count;
        cells = new (long, long)[gather.Target.Space.Size * lanes];
        Span<int> source = stackalloc int[batch.Interpreter.Indices.Length];
        for (long cell = 0; cell < cells.Length; cell++)
        {
            long element = cell / lanes;
            int lane = (int)(cell % lanes);
            bool isInside = true;
            gather.Target.Space.Locate(element, batch.Interpreter.Indices);
            foreach (Term subscript in gather.Subscripts)
            {
                int position = (int)batch.EvaluateForSetup(subscript, lane);
                source[subscript.Axis!.Order] = position;
                isInside &= position > 0;
            }

            long from = isInside ? gather.Source.OffsetAt(source) + lane : Outside;
            cells[cell] = (gather.Target.OffsetOf(element) + lane, from);
        }
    }

    public override int Run(int firstLane, int endLane)
    {
        foreach ((long to, long from) in cells)
        {
            memory[to] = from == Outside ? 0 : memory[from];
        }

        return 0;
    }
}
