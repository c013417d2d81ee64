using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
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

    /// <summary>
    /// A volley is delivered to one block of targets after another, which then stays in the cache. That pays while a
    /// neuron has about so many synapses into each block.
    /// </summary>
    private const int SynapsesIntoBlock = 300;

    private readonly SynapseQueue queue;
    private readonly Code code;
    private readonly IWorkSharing? threads;
    private readonly Func<int, int, int> runBlock;
    private readonly double meanDegree;
    private readonly int usualBlocks;
    private int[] startsOfBlocks = [];

    /// <param name="isByTarget">Whether synapses with different targets write to different elements.</param>
    private SynapseLoop(SynapseQueue queue, Code code, bool isByTarget, IWorkSharing? threads)
    {
        this.queue = queue;
        this.code = code;
        this.threads = isByTarget ? threads : null;
        runBlock = RunBlock;
        meanDegree =
            (double)queue.Synapses.Count
            / queue.Synapses.Starts.Zip(queue.Synapses.Starts.Skip(1)).Count(row => row.Second > row.First);
        usualBlocks =
            isByTarget && meanDegree > SynapsesIntoBlock ? (int)Math.Min(meanDegree / SynapsesIntoBlock, 16) : 1;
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

        // However the targets are cut into blocks, every element gets its terms in one order.
        bool isByTarget =
            action.Subscripts is [{ Args: [var only] }]
            && (only.AsEnd == End.Target || only.Equals(Term.Index(connection)));
        return new SynapseLoop(
            queue,
            compiler.Finish<Code>(),
            isByTarget && !isIndirect,
            compiler.UsesInterpreter ? null : batch.Threads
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

        if (queue.End == End.Source)
        {
            return RunAlong(items.Length * meanDegree);
        }

        bool isWell = true;
        (int[] starts, int[] incoming) = queue.Synapses.Incoming;
        foreach (int neuron in items)
        {
            isWell &= code(
                ref MemoryMarshal.GetArrayDataReference(incoming),
                starts[neuron],
                starts[neuron + 1],
                neuron
            );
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

    /// <summary>Asks for a stretch of targets, which a processor would take long to fetch by itself.</summary>
    private static unsafe void Prefetch(int[] targets, int first, int end)
    {
        const int IntsInCacheLine = 16;
        int* start = LargePages.AddressOf(targets);
        for (int n = first; n < Math.Min(end, first + 2 * SynapsesIntoBlock) && Sse.IsSupported; n += IntsInCacheLine)
        {
            Sse.Prefetch0(start + n);
        }
    }

    private bool RunAlong(double synapses)
    {
        int workers = synapses < SmallestShared ? 1 : threads?.CountThreads() ?? 1;
        int blocks = Math.Min(Math.Max(usualBlocks / workers, 1) * workers, IWorkSharing.MostPieces);
        if (startsOfBlocks.Length != (queue.Synapses.Starts.Length - 1L) * blocks + 1)
        {
            startsOfBlocks = queue.Synapses.StartsOfBlocks(blocks);
        }

        if (workers > 1)
        {
            return threads!.Share(runBlock, blocks) == 0;
        }

        int alarm = 0;
        for (int block = 0; block < blocks; block++)
        {
            alarm |= RunBlock(block, blocks);
        }

        return alarm == 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int RunBlock(int block, int blocks)
    {
        int[] starts = startsOfBlocks;
        int[] targets = queue.Synapses.Targets;
        Span<int> neurons = CollectionsMarshal.AsSpan(queue.Arrived!.Items);
        bool isWell = true;
        for (int n = 0; n < neurons.Length; n++)
        {
            if (n + 1 < neurons.Length)
            {
                int next = neurons[n + 1] * blocks + block;
                Prefetch(targets, starts[next], starts[next + 1]);
            }

            int entry = neurons[n] * blocks + block;
            isWell &= code(
                ref MemoryMarshal.GetArrayDataReference(targets),
                starts[entry],
                starts[entry + 1],
                neurons[n]
            );
        }

        return isWell ? 0 : 1;
    }
}
