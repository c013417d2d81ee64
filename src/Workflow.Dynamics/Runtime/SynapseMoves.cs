using System.Runtime.CompilerServices;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Runtime;

// Between neurons and synapses. A machine with connections has one point.

/// <summary>Gives each synapse a value of the neuron at one of its ends.</summary>
internal sealed unsafe class SynapseGathering(Gather gather, BatchState batch) : Instruction
{
    private readonly int[] neurons = batch
        .Points[0]
        .SynapsesOf(gather.Target.Space.Inner!)
        .NeuronsAt(gather.Subscripts[0].Args[0].AsEnd!.Value);

    public static bool Suits(Gather gather) =>
        gather.Subscripts is [{ Args: [{ AsEnd: { } end } neuron], Axis: { } axis }]
        && Term.AxisAt(neuron.Space.Inner!, end).Size <= axis.Size;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override int Run(int firstLane, int endLane)
    {
        double* from = batch.Memory.Start + gather.Source.Start;
        double* to = batch.Memory.Start + gather.Target.Start;
        foreach (int neuron in neurons)
        {
            *to = from[neuron];
            to++;
        }

        return 0;
    }
}

internal sealed unsafe class SynapseAdding : Instruction
{
    private readonly List<(long Terms, long Sums)> rows = [];
    private readonly int[] neurons;
    private readonly double* memory;
    private readonly long stride;

    public SynapseAdding(AddToNeurons sum, BatchState batch)
    {
        memory = batch.Memory.Start;
        neurons = batch.Points[0].SynapsesOf(sum.Connection).NeuronsAt(sum.End);
        Axis axis = Term.AxisAt(sum.Connection, sum.End);
        stride = sum.Target.Strides.First(entry => entry.Order == axis.Order).Stride;
        Space others = sum.Source.Space.Without(sum.Connection);
        int[] indices = [.. batch.Interpreter.Indices.Select(_ => 1)];
        for (long row = 0; row < others.Size; row++)
        {
            others.Locate(row, indices);
            rows.Add((sum.Source.OffsetAt(indices), sum.Target.OffsetAt(indices)));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override int Run(int firstLane, int endLane)
    {
        foreach ((long firstTerm, long firstSum) in rows)
        {
            double* term = memory + firstTerm;
            double* sums = memory + firstSum;
            foreach (int neuron in neurons)
            {
                sums[neuron * stride] += *term;
                term++;
            }
        }

        return 0;
    }
}
