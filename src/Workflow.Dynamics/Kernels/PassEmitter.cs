using System.Reflection.Emit;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Kernels;

/// <summary>Runs a pass over some lanes and rows, and gives 0 unless its alarm was raised.</summary>
/// <param name="rows">For each row its length, then an offset for each of <see cref="Pass.Pointers"/>, then that of its weights; in bytes.</param>
internal unsafe delegate int PassCode(double* memory, nint firstLane, nint endLane, long* rows, long* rowsEnd);

/// <summary>Compiles a pass: loops over lanes, rows and columns, around straight-line vector arithmetic.</summary>
internal sealed class PassEmitter
{
    /// <summary>Deeper expressions go through locals, which bounds the recursion here and in the JIT.</summary>
    private const int TallestTree = 24;

    private readonly Pass pass;
    private readonly Layout layout;
    private readonly int width;
    private readonly ILGenerator il;
    private readonly VectorInstructions vector;
    private readonly LocalBuilder frame, column, alarm;
    private readonly Dictionary<string, LocalBuilder> pointers = [];
    private readonly Dictionary<Term, LocalBuilder> computed = [];

    private PassEmitter(Pass pass, Layout layout, int bits, ILGenerator il)
    {
        (this.pass, this.layout, width, this.il, vector) = (pass, layout, bits / 64, il, new VectorInstructions(il, bits));
        (frame, column, alarm) = (il.DeclareLocal(typeof(nint)), il.DeclareLocal(typeof(nint)), il.DeclareLocal(vector.Vector));
    }

    private bool LanesAreUnits => layout.LanesPerFrame == 1;

    public static PassCode Compile(Pass pass, Layout layout, int bits)
    {
        // The unused first argument makes the delegate a closed one, which is called without a thunk.
        Type[] parameters = [typeof(object), typeof(double*), typeof(nint), typeof(nint), typeof(long*), typeof(long*)];
        var method = new DynamicMethod("Pass", typeof(int), parameters, typeof(PassEmitter).Module, skipVisibility: true);
        new PassEmitter(pass, layout, bits, method.GetILGenerator()).EmitMethod();
        return method.CreateDelegate<PassCode>(pass);
    }

    private void EmitMethod()
    {
        LocalBuilder lane = il.DeclareLocal(typeof(nint));
        il.Emit(OpCodes.Ldarg_2);
        Loop(lane, width, () => il.Emit(OpCodes.Ldarg_3), () =>
        {
            // frame = memory + lane / 8 * frame length + lane % 8
            il.Emit(OpCodes.Ldarg_1);
            AddScaled(lane, OpCodes.Shr, 3, (long)layout.FrameLength);
            AddScaled(lane, OpCodes.And, 7, 1);
            il.Emit(OpCodes.Stloc, frame);
            (pass.Pointers().Count == 0 ? EmitBody : (Action)EmitRows)();
        });

        il.Emit(OpCodes.Ldloc, alarm);
        vector.AnySet();
        il.Emit(OpCodes.Ret);
    }

    private void EmitRows()
    {
        string[] keys = [.. pass.Pointers().Select(operand => operand.RowKey), .. pass.WeightedSum is null ? [] : new[] { Pass.Weight.Name }];
        (LocalBuilder row, LocalBuilder length) = (il.DeclareLocal(typeof(nint)), il.DeclareLocal(typeof(nint)));
        il.Emit(OpCodes.Ldarg_S, (byte)4);
        Loop(row, (keys.Length + 1) * sizeof(long), () => il.Emit(OpCodes.Ldarg_S, (byte)5), () =>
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
            Loop(column, (LanesAreUnits ? width : Layout.Vector) * sizeof(double), () => il.Emit(OpCodes.Ldloc, length), EmitBody);
        });
    }

    private void EmitBody()
    {
        bool IsComputed(Term term) => !pass.Operands.ContainsKey(term) && !term.Equals(Pass.Weight);
        Term[] roots = [.. pass.Stores.Select(store => store.Value).Append(pass.Alarm).OfType<Term>()];
        List<Term> order = Walk.PostOrder(roots, IsComputed);
        Dictionary<Term, int> uses = order.Where(IsComputed).SelectMany(term => term.Args).Concat(roots).CountBy(term => term).ToDictionary();
        HashSet<Buffer> overwritten = [.. pass.Stores.Select(store => store.Target.Buffer)];

        Dictionary<Term, int> heights = [];
        foreach (Term term in order.Where(term => !IsComputed(term) && pass.Operands.TryGetValue(term, out Operand? read) && overwritten.Contains(read.Buffer)))
        {
            Remember(term);
        }

        ILookup<Term, Operand> targets = pass.Stores.ToLookup(store => store.Value, store => store.Target);
        foreach (Term term in order)
        {
            heights[term] = IsComputed(term) ? 1 + term.Args.Max(arg => computed.ContainsKey(arg) ? 0 : heights[arg]) : 0;
            if (IsComputed(term) && (uses[term] > 1 || heights[term] > TallestTree))
            {
                Remember(term);
            }

            foreach (Operand target in targets[term])
            {
                Address(target);
                Push(term);
                vector.Store();
            }
        }

        if (pass.Alarm is not null)
        {
            il.Emit(OpCodes.Ldloc, alarm);
            Push(pass.Alarm);
            vector.Apply(Op.Or, 0);
            il.Emit(OpCodes.Stloc, alarm);
        }
    }

    private void Remember(Term term)
    {
        Push(term);
        il.Emit(OpCodes.Stloc, computed[term] = il.DeclareLocal(vector.Vector));
    }

    private void Push(Term term)
    {
        if (computed.TryGetValue(term, out LocalBuilder? local))
        {
            il.Emit(OpCodes.Ldloc, local);
        }
        else if (pass.Operands.TryGetValue(term, out Operand? operand))
        {
            Address(operand);
            (LanesAreUnits && !operand.Streams ? vector.Broadcast : (Action)vector.Load)();
        }
        else if (term.Equals(Pass.Weight))
        {
            il.Emit(OpCodes.Ldloc, pointers[term.Name]);
            il.Emit(OpCodes.Ldloc, column);
            il.Emit(OpCodes.Add);
            vector.Load();
        }
        else
        {
            foreach (Term arg in term.Args)
            {
                Push(arg);
                if (VectorInstructions.IsOnIntegers(term.Op))
                {
                    vector.AsIntegers();
                }
            }

            vector.Apply(term.Op, term.Detail);
        }
    }

    private void Address(Operand operand)
    {
        Buffer buffer = operand.Buffer;
        if (buffer.IsShared)
        {
            il.Emit(OpCodes.Ldarg_1);
        }
        else
        {
            il.Emit(OpCodes.Ldloc, buffer.Space.IsScalar ? frame : pointers[operand.RowKey]);
        }

        if (operand.Streams && !pass.Space.IsScalar)
        {
            il.Emit(OpCodes.Ldloc, column);
            il.Emit(OpCodes.Add);
        }

        Constant((buffer.Start + (long)operand.Shift * buffer.Pitch) * sizeof(double));
        il.Emit(OpCodes.Add);
    }

    /// <summary>Starts the counter from the stack. The body runs at least once.</summary>
    private void Loop(LocalBuilder counter, long step, Action end, Action body)
    {
        Label top = il.DefineLabel();
        il.Emit(OpCodes.Stloc, counter);
        il.MarkLabel(top);
        body();
        il.Emit(OpCodes.Ldloc, counter);
        Constant(step);
        il.Emit(OpCodes.Add);
        il.Emit(OpCodes.Stloc, counter);
        il.Emit(OpCodes.Ldloc, counter);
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
        il.Emit(OpCodes.Ldloc, row);
        Constant(index * sizeof(long));
        il.Emit(OpCodes.Add);
        il.Emit(OpCodes.Ldind_I);
    }

    private void Constant(long value)
    {
        il.Emit(OpCodes.Ldc_I8, value);
        il.Emit(OpCodes.Conv_I);
    }
}
