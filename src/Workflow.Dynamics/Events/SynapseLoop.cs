using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Runtime;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Events;

/// <summary>
/// One statement at the synapses of a volley, as a compiled loop that writes in place. That is the same as reading
/// everything first, since the statement reads no element of its variable but the one that it goes on from.
/// </summary>
internal sealed class SynapseLoop
{
    /// <summary>With fewer synapses, a volley is not worth sharing between threads.</summary>
    private const int SmallestShared = 8192;

    private static readonly int Pieces = Math.Min(Environment.ProcessorCount, 8);

    private readonly SynapseQueue queue;
    private readonly Code code;
    private readonly IWorkSharing? threads;
    private readonly Func<int, int> runPiece;
    private readonly int targetCount;

    private SynapseLoop(SynapseQueue queue, Code code, IWorkSharing? threads, int targetCount)
    {
        this.queue = queue;
        this.code = code;
        this.threads = threads;
        this.targetCount = targetCount;
        runPiece = RunPiece;
    }

    /// <summary>
    /// For n from first to end - 1, the synapse is order[n], or without an order n itself. False if it met a NaN, which
    /// it has written.
    /// </summary>
    private delegate bool Code(ref int order, int first, int end, int neuron);

    /// <summary>Null if it is too large to compile.</summary>
    public static SynapseLoop? Compile(Assignment action, Axis connection, SynapseQueue queue, BatchState batch)
    {
        Term Local(Term term) => queue.HoldsNeurons ? term.WithEndAsIndex(connection, queue.End) : term;

        Assignment local = action with
        {
            Value = Local(action.Value),
            Unless = action.Unless is null ? null : Local(action.Unless),
            Subscripts = [.. action.Subscripts.Select(Local)],
        };
        bool isIndirect = !queue.HoldsNeurons || queue.End == End.Target;
        var compiler = new ScalarCompiler(
            batch.Interpreter,
            typeof(bool),
            [typeof(int).MakeByRefType(), typeof(int), typeof(int), typeof(int)]
        );
        EmitLoop(compiler, local, connection, Term.AxisAt(connection, queue.End), isIndirect);
        if (compiler.IsTooLarge)
        {
            return null;
        }

        // Threads take a range of targets each, so every element gets its terms in one order.
        bool isByTarget =
            action.Subscripts is [{ Args: [var only] }]
            && (only.AsEnd == End.Target || only.Equals(Term.Index(connection)));
        bool canShare = isByTarget && !isIndirect && !compiler.UsesInterpreter && Pieces > 1;
        return new SynapseLoop(
            queue,
            compiler.Finish<Code>(),
            canShare ? batch.Threads : null,
            connection.Ends!.Value.To.Size
        );
    }

    /// <summary>For the volley that has arrived. False if it made a NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Run()
    {
        Span<int> items = CollectionsMarshal.AsSpan(queue.Arrived!.Items);
        if (!queue.HoldsNeurons)
        {
            return code(ref MemoryMarshal.GetReference(items), 0, items.Length, 0);
        }

        Synapses synapses = queue.Synapses;
        bool isLarge = (double)items.Length * synapses.Count >= (double)SmallestShared * synapses.Starts.Length;
        if (isLarge && threads?.HasHelpers() == true)
        {
            return threads.Share(runPiece, Pieces) == 0;
        }

        bool isWell = true;
        foreach (int neuron in items)
        {
            (int[]? order, int first, int end) = synapses.Of(queue.End, neuron);
            isWell &= code(ref MemoryMarshal.GetArrayDataReference(order ?? synapses.Targets), first, end, neuron);
        }

        return isWell;
    }

    private static void EmitLoop(
        ScalarCompiler compiler,
        Assignment action,
        Axis connection,
        Axis neurons,
        bool isIndirect
    )
    {
        ILGenerator il = compiler.IL;
        LocalBuilder Argument(byte number)
        {
            il.Emit(OpCodes.Ldarg_S, number);
            il.Emit(OpCodes.Conv_I);
            return compiler.Keep(typeof(nint));
        }

        LocalBuilder n = Argument(2);
        LocalBuilder end = Argument(3);
        var scope = new ElementScope();
        scope.Indices[neurons.Order] = Argument(4);
        foreach (Term invariant in Invariants(action, connection))
        {
            compiler.Value(invariant, scope);
        }

        Label top = il.DefineLabel();
        Label next = il.DefineLabel();
        Label test = il.DefineLabel();
        Label failed = il.DefineLabel();
        il.Emit(OpCodes.Br, test);
        il.MarkLabel(top);
        scope.Indices[connection.Order] = n;
        if (isIndirect)
        {
            il.Emit(OpCodes.Ldarg_1);
            compiler.LoadInt(n);
            scope.Indices[connection.Order] = compiler.Keep(typeof(nint));
        }

        EmitAssignment(compiler, action, scope, next, failed);
        il.MarkLabel(next);
        il.Emit(OpCodes.Ldloc, n);
        compiler.Add(1);
        il.Emit(OpCodes.Stloc, n);
        il.MarkLabel(test);
        il.Emit(OpCodes.Ldloc, n);
        il.Emit(OpCodes.Ldloc, end);
        il.Emit(OpCodes.Blt, top);
        il.Emit(OpCodes.Ldc_I4_1);
        il.Emit(OpCodes.Ret);
        il.MarkLabel(failed);
        il.Emit(OpCodes.Ldc_I4_0);
        il.Emit(OpCodes.Ret);
    }

    private static void EmitAssignment(
        ScalarCompiler compiler,
        Assignment action,
        ElementScope scope,
        Label skipped,
        Label failed
    )
    {
        ILGenerator il = compiler.IL;
        ElementScope target = compiler.Follow(action.Subscripts, scope, skipped);

        // A branch around the refractory targets could not be predicted.
        Term kept = Term.At(action.Variable, action.Subscripts);
        Term written = action.Unless is null
            ? action.Value
            : Term.Select(Term.Equal(action.Unless, 0.0), action.Value, kept);
        LocalBuilder value = compiler.Value(written, scope);
        compiler.AddressOf(action.Variable, target);
        il.Emit(OpCodes.Ldloc, value);
        il.Emit(OpCodes.Stind_R8);
        il.Emit(OpCodes.Ldloc, value);
        il.Emit(OpCodes.Ldloc, value);
        il.Emit(OpCodes.Bne_Un, failed);
    }

    /// <summary>What is the same for all of one neuron's synapses.</summary>
    private static IEnumerable<Term> Invariants(Assignment action, Axis connection)
    {
        bool Varies(Term term) => term.Space.Contains(connection) || term.StoredValues().Contains(action.Variable);

        return Walk.PostOrder([action.Value], term => term.Op.IsElementwise() && Varies(term))
            .Where(term => !Varies(term));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int RunPiece(int piece)
    {
        int[] starts = queue.Synapses.Starts;
        int[] targets = queue.Synapses.Targets;
        bool isWell = true;
        foreach (int neuron in CollectionsMarshal.AsSpan(queue.Arrived!.Items))
        {
            int first = FirstOfPiece(piece, starts[neuron], starts[neuron + 1], targets);
            int end = FirstOfPiece(piece + 1, starts[neuron], starts[neuron + 1], targets);
            isWell &= code(ref MemoryMarshal.GetArrayDataReference(targets), first, end, neuron);
        }

        return isWell ? 0 : 1;
    }

    /// <summary>Targets ascend, and are mostly spread evenly, so the search starts at a guess.</summary>
    private int FirstOfPiece(int piece, int first, int end, int[] targets)
    {
        if (piece == 0 || piece == Pieces)
        {
            return piece == 0 ? first : end;
        }

        long lowest = (long)targetCount * piece / Pieces;
        int at = first + (int)((long)(end - first) * piece / Pieces);
        while (at > first && targets[at - 1] >= lowest)
        {
            at--;
        }

        while (at < end && targets[at] < lowest)
        {
            at++;
        }

        return at;
    }
}
