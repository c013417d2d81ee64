using Workflow.Dynamics.Runtime;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Running;

/// <summary>Takes a point's results as they are made, so that none of them piles up in memory.</summary>
public interface IRecorder
{
    void Sample(double time, Readings readings);

    /// <param name="index">The event's place in the system.</param>
    void Firing(int index, long element, double time, ReadOnlySpan<double> records);

    void Finish(double time, Readings readings);
}

/// <summary>The observables of one point. They are valid only during the call that is given them.</summary>
public readonly struct Readings
{
    private readonly Memory memory;
    private readonly Buffer[] buffers;
    private readonly int lane;

    internal Readings(Memory memory, Buffer[] buffers, int lane)
    {
        this.memory = memory;
        this.buffers = buffers;
        this.lane = lane;
    }

    /// <param name="indices">The value of each index, at its axis's order.</param>
    public unsafe double Read(int observable, ReadOnlySpan<int> indices) =>
        memory.Lane(lane)[buffers[observable].OffsetAt(indices)];
}
