using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Terms;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Running;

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
    private readonly (long To, long From)[] cells;
    private readonly double* first;
    private readonly long rows, rowLength;
    private readonly bool zero, wide;

    public HaloFill(FillHalo halo, Memory memory)
    {
        Buffer buffer = halo.Target;
        first = memory.Start + buffer.Start;
        (rows, rowLength, zero, wide) = (buffer.Rows, buffer.RowLength, halo.Edge is Edge.Zero or Edge.None, buffer.Pitch > 1);

        // Zeros stay, except in the padding of a row's last vector.
        cells = [.. Enumerable.Range(1, buffer.Halo)
            .SelectMany(distance => new[] { 1 - distance, buffer.Columns + distance })
            .Where(position => buffer.HasCopiesInHalo || (position > 0 && (position - 1L) * buffer.Pitch < Layout.WholeVectors((long)buffer.Columns * buffer.Pitch)))
            .Select(position => ((position - 1L) * buffer.Pitch, zero ? 0 : ((long)buffer.Space.Inner!.Land(position, halo.Edge) - 1) * buffer.Pitch))];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override int Run(int firstLane, int endLane)
    {
        foreach ((long to, long from) in cells)
        {
            for (double* row = first, end = first + rows * rowLength; row < end; row += rowLength)
            {
                if (wide)
                {
                    (zero ? Vector512<double>.Zero : Vector512.Load(row + from)).Store(row + to);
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

    public Gathering(Gather gather, Machine machine)
    {
        memory = machine.Memory.Start;
        int lanes = machine.Points.Count;
        cells = new (long, long)[gather.Target.Space.Size * lanes];
        Span<int> source = stackalloc int[machine.Interpreter.Indices.Length];
        for (long cell = 0; cell < cells.Length; cell++)
        {
            (long element, int lane, bool inside) = (cell / lanes, (int)(cell % lanes), true);
            gather.Target.Space.Locate(element, machine.Interpreter.Indices);
            foreach (Term subscript in gather.Subscripts)
            {
                inside &= (source[subscript.Axis!.Order] = (int)machine.EvaluateForSetup(subscript, lane)) > 0;
            }

            cells[cell] = (gather.Target.OffsetOf(element) + lane, inside ? gather.Source.OffsetAt(source) + lane : Outside);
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
