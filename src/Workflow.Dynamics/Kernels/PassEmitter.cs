using System.Reflection.Emit;

namespace Workflow.Dynamics.Kernels;

/// <summary>Runs a pass over some lanes and rows, and gives 0 unless its alarm was raised.</summary>
/// <param name="rows">For each row its length, then an offset for each of <see cref="Pass.Pointers"/>, then that of its weights; in bytes.</param>
internal unsafe delegate int PassCode(double* memory, nint firstLane, nint endLane, long* rows, long* rowsEnd);

/// <summary>Compiles a pass: the loops over lanes, rows and columns around its <see cref="PassBody"/>.</summary>
internal sealed class PassEmitter
{
    private readonly Pass pass;
    private readonly Layout layout;
    private readonly int width;
    private readonly ILGenerator il;
    private readonly VectorInstructions vector;
    private readonly PassBody body;
    private readonly LocalBuilder frame, column, alarm;
    private readonly Dictionary<string, LocalBuilder> pointers = [];
    private readonly bool hasRows;

    private PassEmitter(Pass pass, Layout layout, KernelOptions options, ILGenerator il)
    {
        (this.pass, this.layout, width, this.il, vector) = (pass, layout, options.VectorBits / 64, il, new VectorInstructions(il, options.VectorBits));
        (frame, column, alarm) = (il.DeclareLocal(typeof(nint)), il.DeclareLocal(typeof(nint)), il.DeclareLocal(vector.Vector));
        hasRows = pass.Pointers().Count > 0;

        // Only the widest vectors come with registers to spare.
        long turns = pass.IsShared ? 1 : hasRows ? (long)(pass.Along?.Size ?? 1) * layout.LanesPerFrame / Layout.Vector : Math.Min(options.Points, Kernel.MostPoints) / Layout.Vector;
        body = new PassBody(pass, il, vector, alarm, new PassBody.Loop(width == Layout.Vector ? turns : 1, IsInvariant, Load, Address));
    }

    private bool LanesAreUnits => layout.LanesPerFrame == 1;

    /// <summary>The bytes from one turn of the innermost loop to the next.</summary>
    private long Stride => (!hasRows ? (long)layout.FrameLength : LanesAreUnits ? width : Layout.Vector) * sizeof(double);

    public static PassCode Compile(Pass pass, Layout layout, KernelOptions options)
    {
        // The unused first argument makes the delegate a closed one, which is called without a thunk.
        Type[] parameters = [typeof(object), typeof(double*), typeof(nint), typeof(nint), typeof(long*), typeof(long*)];
        var method = new DynamicMethod("Pass", typeof(int), parameters, typeof(PassEmitter).Module, skipVisibility: true);
        new PassEmitter(pass, layout, options, method.GetILGenerator()).EmitMethod();
        return method.CreateDelegate<PassCode>(pass);
    }

    private void EmitMethod()
    {
        LocalBuilder lane = il.DeclareLocal(typeof(nint));
        il.Emit(OpCodes.Ldarg_2);
        il.Emit(OpCodes.Stloc, lane);
        if (hasRows)
        {
            Loop(lane, width, 1, () => il.Emit(OpCodes.Ldarg_3), () =>
            {
                FindFrame(lane);
                EmitRows();
            });
        }
        else
        {
            InnermostLoop(lane, width, () => il.Emit(OpCodes.Ldarg_3), () => FindFrame(lane));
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
        string[] keys = [.. pass.Pointers().Select(operand => operand.RowKey), .. pass.WeightedSum is null ? [] : new[] { Pass.Weight.Name }];
        (LocalBuilder row, LocalBuilder length) = (il.DeclareLocal(typeof(nint)), il.DeclareLocal(typeof(nint)));
        il.Emit(OpCodes.Ldarg_S, (byte)4);
        il.Emit(OpCodes.Stloc, row);
        Loop(row, (keys.Length + 1) * sizeof(long), 1, () => il.Emit(OpCodes.Ldarg_S, (byte)5), () =>
        {
            LoadEntry(row, 0);
            il.Emit(OpCodes.Stloc, length);
            foreach ((int index, string key) in keys.Index())
            {
                il.Emit(OpCodes.Ldloc, frame);
                LoadEntry(row, index + 1);
                il.Emit(OpCodes.Add);
                il.Emit(OpCodes.Stloc, pointers[key] = il.DeclareLocal(typeof(nint)));
            }

            Constant(0);
            il.Emit(OpCodes.Stloc, column);
            InnermostLoop(column, Stride, () => il.Emit(OpCodes.Ldloc, length), () => { });
        });
    }

    /// <summary>Takes as many turns at once as the body can, and then the rest singly.</summary>
    private void InnermostLoop(LocalBuilder counter, long step, Action end, Action beginTurn)
    {
        body.EmitInvariants();
        foreach (int turns in new[] { body.TurnsAtOnce, 1 }.Distinct())
        {
            Loop(counter, step, turns, end, () =>
            {
                beginTurn();
                body.Emit(turns);
            });
        }
    }

    private bool IsInvariant(Operand operand) => operand.Buffer.IsShared || (hasRows && (!operand.Streams || pass.Space.IsScalar));

    /// <param name="operand">Null for the weight of a weighted sum.</param>
    private void Load(Operand? operand, int turn)
    {
        Address(operand, turn);
        (LanesAreUnits && operand is { Streams: false } ? vector.Broadcast : (Action)vector.Load)();
    }

    private void Address(Operand? operand, int turn)
    {
        if (operand is { Buffer.IsShared: true })
        {
            il.Emit(OpCodes.Ldarg_1);
        }
        else
        {
            il.Emit(OpCodes.Ldloc, operand is { Buffer.Space.IsScalar: true } ? frame : pointers[operand?.RowKey ?? Pass.Weight.Name]);
        }

        bool moves = operand is null || !IsInvariant(operand);
        if (moves && hasRows)
        {
            il.Emit(OpCodes.Ldloc, column);
            il.Emit(OpCodes.Add);
        }

        Constant((operand is null ? 0 : (operand.Buffer.Start + (long)operand.Shift * operand.Buffer.Pitch) * sizeof(double)) + (moves ? turn * Stride : 0));
        il.Emit(OpCodes.Add);
    }

    /// <summary>Repeats while so many steps of the counter all begin before the end.</summary>
    private void Loop(LocalBuilder counter, long step, int steps, Action end, Action turn)
    {
        (Label top, Label test) = (il.DefineLabel(), il.DefineLabel());
        il.Emit(OpCodes.Br, test);
        il.MarkLabel(top);
        turn();
        LoadPlus(counter, step * steps);
        il.Emit(OpCodes.Stloc, counter);
        il.MarkLabel(test);
        LoadPlus(counter, step * (steps - 1));
        end();
        il.Emit(OpCodes.Blt_Un, top);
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
}
