using Workflow.Dynamics.Kernels;

namespace Workflow.Dynamics.Running;

/// <summary>An operation tied to one machine's memory.</summary>
internal abstract class Instruction
{
    /// <summary>Gives 0 unless an alarm was raised.</summary>
    public abstract int Run(int firstLane, int endLane);
}

/// <summary>A list of operations tied to one machine's memory, on first use.</summary>
internal sealed class Routine(List<Operation> operations, Machine machine)
{
    private Instruction[]? instructions;

    public bool IsEmpty { get; } = operations.Count == 0;

    /// <summary>For all points. True if an alarm was raised.</summary>
    public bool Run() => Run(0, machine.Points.Count);

    /// <summary>For the vector that holds a lane.</summary>
    public bool Run(int lane) => Run(lane & -(machine.Kernel.Options.VectorBits / 64), lane + 1);

    private bool Run(int firstLane, int endLane)
    {
        int alarm = 0;
        foreach (Instruction instruction in instructions ?? Tie())
        {
            alarm |= instruction.Run(firstLane, endLane);
        }

        return alarm != 0;
    }

    private Instruction[] Tie() => instructions = [.. operations.Select<Operation, Instruction>(operation => operation switch
    {
        Pass pass => new CompiledPass(pass, machine),
        Reduce reduce => new Reduction(reduce, machine),
        FillHalo halo => new HaloFill(halo, machine.Memory),
        Gather gather => new Gathering(gather, machine),
        _ => new Clearing((Clear)operation, machine.Memory),
    })];
}
