using System.Numerics;
using System.Reflection.Emit;

namespace Workflow.Dynamics.Kernels;

/// <summary>Runs a pass over some lanes and rows, and gives 0 unless its alarm was raised.</summary>
/// <param name="rows">
/// For each row its length, then an offset for each of <see cref="Pass.Pointers"/>, then that of its weights; in bytes.
/// </param>
internal unsafe delegate int PassCode(double* memory, nint firstLane, nint endLane, long* rows, long* rowsEnd);

/// <summary>Compiles a pass: the loops over lanes, rows and columns around its <see cref="PassBody"/>.</summary>
internal sealed class PassEmitter : IInnerLoop
{
    // The places of the arguments of PassCode, after the delegate's own target and the memory.
    private const byte FirstLaneArgument = 2;
    private const byte EndLaneArgument = 3;
    private const byte RowsArgument = 4;
    private const byte RowsEndArgument = 5;

    private readonly Pass pass;
    private readonly Layout layout;
    private readonly int width;
    private readonly ILGenerator il;
    private readonly VectorInstructions vector;
    private readonly PassBody body;
    private readonly LocalBuilder frame;
    private readonly LocalBuilder column;
    private readonly LocalBuilder alarm;
    private readonly Dictionary<string, LocalBuilder> pointers = [];
    private readonly bool hasRows;

    private PassEmitter(Pass pass, Layout layout, VectorTarget target, ILGenerator il)
    {
        this.pass = pass;
        this.layout = layout;
        width = target.Width;
        this.il = il;
        vector = new VectorInstructions(il, target.VectorBits);
        frame = il.DeclareLocal(typeof(nint));
        column = il.DeclareLocal(typeof(nint));
        alarm = il.DeclareLocal(vector.Vector);
        hasRows = pass.Pointers().Count > 0;

        // Only the widest vectors come with registers to spare.
        Turns = width == Layout.VectorLength ? UsualTurns(target) : 1;
        body = new PassBody(pass, il, vector, alarm, this);
    }

    public long Turns { get; }

    private bool LanesAreUnits => layout.LanesPerFrame == 1;

    /// <summary>The bytes from one turn of the innermost loop to the next.</summary>
    private long Stride
    {
        get
        {
            // Without rows, the innermost loop goes from frame to frame.
            if (!hasRows)
            {
                return (long)layout.FrameLength * sizeof(double);
            }

            return (LanesAreUnits ? width : Layout.VectorLength) * sizeof(double);
        }
    }

    public static PassCode Compile(Pass pass, Layout layout, VectorTarget target)
    {
        // The unused first argument makes the delegate a closed one, which is called without a thunk.
        Type[] parameters = [typeof(object), typeof(double*), typeof(nint), typeof(nint), typeof(long*), typeof(long*)];
        var method = new DynamicMethod(
            "Pass",
            typeof(int),
            parameters,
            typeof(PassEmitter).Module,
            skipVisibility: true
        );
        new PassEmitter(pass, layout, target, method.GetILGenerator()).EmitMethod();
        return method.CreateDelegate<PassCode>(pass);
    }

    public bool IsInvariant(Operand operand) =>
        operand.Buffer.IsShared || (hasRows && (!operand.Streams || pass.Space.IsScalar));

    public void Load(Operand? operand, int turn)
    {
        Address(operand, turn);
        if (LanesAreUnits && operand is { Streams: false })
        {
            vector.Broadcast();
        }
        else
        {
            vector.Load();
        }
    }

    public void Address(Operand? operand, int turn)
    {
        if (operand is { Buffer.HoldsBits: true })
        {
            AddressOfBits(operand, turn);
            return;
        }

        if (operand is { Buffer.IsShared: true })
        {
            il.Emit(OpCodes.Ldarg_1);
        }
        else if (operand is { Buffer.Space.IsScalar: true })
        {
            il.Emit(OpCodes.Ldloc, frame);
        }
        else
        {
            il.Emit(OpCodes.Ldloc, pointers[operand?.RowKey ?? Pass.Weight.Name]);
        }

        bool moves = operand is null || !IsInvariant(operand);
        if (moves && hasRows)
        {
            il.Emit(OpCodes.Ldloc, column);
            il.Emit(OpCodes.Add);
        }

        long start = operand is null ? 0 : operand.Buffer.Start + (long)operand.Shift * operand.Buffer.Pitch;
        long ahead = moves ? turn * Stride : 0;
        Constant(start * sizeof(double) + ahead);
        il.Emit(OpCodes.Add);
    }

    /// <summary>frame + start + (pointer + column - frame) / the bytes of a vector</summary>
    private void AddressOfBits(Operand operand, int turn)
    {
        il.Emit(OpCodes.Ldloc, pointers[operand.RowKey]);
        il.Emit(OpCodes.Ldloc, column);
        il.Emit(OpCodes.Add);
        il.Emit(OpCodes.Ldloc, frame);
        il.Emit(OpCodes.Sub);
        il.Emit(OpCodes.Ldc_I4, BitOperations.Log2((ulong)Stride));
        il.Emit(OpCodes.Shr);
        LoadPlus(frame, operand.Buffer.Start * sizeof(double) + turn);
        il.Emit(OpCodes.Add);
    }

    private long UsualTurns(VectorTarget target)
    {
        if (pass.IsShared)
        {
            return 1;
        }

        long doubles = hasRows
            ? (long)(pass.Along?.Size ?? 1) * layout.LanesPerFrame
            : Math.Min(target.Points, VectorTarget.MostPoints);
        return doubles / Layout.VectorLength;
    }

    private void EmitMethod()
    {
        LocalBuilder lane = FromArgument(FirstLaneArgument);
        LocalBuilder endLane = FromArgument(EndLaneArgument);
        if (hasRows)
        {
            LoopLabels lanes = BeginLoop();
            FindFrame(lane);
            EmitRows();
            EndLoop(lanes, lane, width, steps: 1, end: endLane);
        }
        else
        {
            InnermostLoop(lane, width, endLane);
        }

        il.Emit(OpCodes.Ldloc, alarm);
        vector.AnySet();
        il.Emit(OpCodes.Ret);
    }

    /// <summary>frame = memory + lane / 8 * frame length + lane % 8</summary>
    private void FindFrame(LocalBuilder lane)
    {
        il.Emit(OpCodes.Ldarg_1);
        AddScaled(lane, OpCodes.Shr, 3, (long)layout.FrameLength);
        AddScaled(lane, OpCodes.And, 7, 1);
        il.Emit(OpCodes.Stloc, frame);
    }

    private void EmitRows()
    {
        List<string> keys = [.. pass.Pointers().Select(operand => operand.RowKey)];
        if (pass.WeightedSum is not null)
        {
            keys.Add(Pass.Weight.Name);
        }

        LocalBuilder row = FromArgument(RowsArgument);
        LocalBuilder rowsEnd = FromArgument(RowsEndArgument);
        LocalBuilder length = il.DeclareLocal(typeof(nint));

        LoopLabels rows = BeginLoop();
        LoadEntry(row, 0);
        il.Emit(OpCodes.Stloc, length);
        foreach ((int index, string key) in keys.Index())
        {
            pointers[key] = il.DeclareLocal(typeof(nint));
            il.Emit(OpCodes.Ldloc, frame);
            LoadEntry(row, index + 1);
            il.Emit(OpCodes.Add);
            il.Emit(OpCodes.Stloc, pointers[key]);
        }

        Constant(0);
        il.Emit(OpCodes.Stloc, column);
        InnermostLoop(column, Stride, length);
        EndLoop(rows, row, (keys.Count + 1) * sizeof(long), steps: 1, end: rowsEnd);
    }

    /// <summary>
    /// Takes as many turns at once as the body can, and then the rest singly. It counts columns, or lanes where there
    /// are no rows.
    /// </summary>
    private void InnermostLoop(LocalBuilder counter, long step, LocalBuilder end)
    {
        body.EmitInvariants();
        for (int turns = body.TurnsAtOnce; turns >= 1; turns--)
        {
            LoopLabels loop = BeginLoop();
            if (!hasRows)
            {
                FindFrame(counter);
            }

            body.Emit(turns);
            EndLoop(loop, counter, step, turns, end);
        }
    }

    private LoopLabels BeginLoop()
    {
        var loop = new LoopLabels(Top: il.DefineLabel(), Test: il.DefineLabel());
        il.Emit(OpCodes.Br, loop.Test);
        il.MarkLabel(loop.Top);
        return loop;
    }

    /// <summary>Repeats while so many steps of the counter all begin before the end.</summary>
    private void EndLoop(LoopLabels loop, LocalBuilder counter, long step, int steps, LocalBuilder end)
    {
        LoadPlus(counter, step * steps);
        il.Emit(OpCodes.Stloc, counter);
        il.MarkLabel(loop.Test);
        LoadPlus(counter, step * (steps - 1));
        il.Emit(OpCodes.Ldloc, end);
        il.Emit(OpCodes.Blt_Un, loop.Top);
    }

    private LocalBuilder FromArgument(byte argument)
    {
        LocalBuilder local = il.DeclareLocal(typeof(nint));
        il.Emit(OpCodes.Ldarg_S, argument);
        il.Emit(OpCodes.Stloc, local);
        return local;
    }

    private void AddScaled(LocalBuilder lane, OpCode part, int operand, long doubles)
    {
        il.Emit(OpCodes.Ldloc, lane);
        il.Emit(OpCodes.Ldc_I4, operand);
        il.Emit(part);
        Constant(doubles * sizeof(double));
        il.Emit(OpCodes.Mul);
        il.Emit(OpCodes.Add);
    }

    private void LoadEntry(LocalBuilder row, int index)
    {
        LoadPlus(row, index * sizeof(long));
        il.Emit(OpCodes.Ldind_I);
    }

    private void LoadPlus(LocalBuilder local, long value)
    {
        il.Emit(OpCodes.Ldloc, local);
        Constant(value);
        il.Emit(OpCodes.Add);
    }

    private void Constant(long value)
    {
        il.Emit(OpCodes.Ldc_I8, value);
        il.Emit(OpCodes.Conv_I);
    }

    private readonly record struct LoopLabels(Label Top, Label Test);
}
