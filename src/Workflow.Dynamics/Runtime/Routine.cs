using Workflow.Dynamics.Kernels;

namespace Workflow.Dynamics.Runtime;

/// <summary>An operation, bound to the memory of one batch.</summary>
internal abstract class Instruction
{
    /// <summary>Gives 0 unless an alarm was raised.</summary>
    public abstract int Run(int firstLane, int endLane);
}

/// <summary>A list of operations, such as a step. It is bound to the memory of one batch on first use.</summary>
internal sealed unsafe class Routine(List<Operation> operations, BatchState batch)
{
    private Instruction[]? instructions;

    public bool IsEmpty { get; } = operations.Count == 0;

    /// <summary>For all points. True if an alarm was raised.</summary>
    public bool Run() => Run(0, batch.Count);

    /// <summary>For the vector that holds a lane.</summary>
    public bool Run(int lane)
    {
        // The width is a power of two, so this rounds down to a multiple of it.
        int firstLane = lane & -batch.Compiler.Target.Width;
        return Run(firstLane, lane + 1);
    }

    public bool Run(int firstLane, int endLane)
    {
        instructions ??= BindAll();
        int alarm = 0;
        foreach (Instruction instruction in instructions)
        {
            alarm |= instruction.Run(firstLane, endLane);
        }

        return alarm != 0;
    }

    private Instruction[] BindAll()
    {
        List<Instruction> bound = [];
        for (int n = 0; n < operations.Count; )
        {
            TilePlan? plan = batch.Memory.Layout.LanesPerFrame == 1 ? TilePlan.From(operations, n) : null;
            bound.Add(plan is null ? Bind(operations[n]) : new TiledPasses(plan, batch));
            bound.AddRange(plan?.HalosReadLater.Select(Bind) ?? []);
            n += plan?.Operations.Length ?? 1;
        }

        return [.. bound];
    }

    private Instruction Bind(Operation operation) =>
        operation switch
        {
            Pass pass => new CompiledPass(pass, batch),
            Reduce reduce => new Reduction(reduce, batch),
            FillHalo halo => new HaloFill(halo, batch.Memory.Start, 0, halo.Target.Rows),
            LookUp lookUp => new LookingUp(lookUp, batch),
            DrawCounts draw => new Counting(draw, batch),
            Gather gather when SynapseGathering.Suits(gather) => new SynapseGathering(gather, batch),
            Gather gather => new Gathering(gather, batch),
            AddToNeurons sum => new SynapseAdding(sum, batch),
            _ => new Clearing((Clear)operation, batch.Memory),
        };
}
