using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Terms;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Runtime;

/// <summary>Draws Poisson or binomial counts element by element, since their search is a loop.</summary>
internal sealed class Counting(DrawCounts draw, BatchState batch) : Instruction
{
    private readonly int[] indices = new int[batch.Interpreter.Indices.Length];

    public override int Run(int firstLane, int endLane)
    {
        Buffer target = draw.Target;
        for (long element = 0; element < target.Space.Size; element++)
        {
            target.Space.Locate(element, indices);
            for (int lane = firstLane; lane < endLane; lane++)
            {
                double uniform = Read(draw.Arguments[0], lane);
                double first = Read(draw.Arguments[1], lane);
                double last = Read(draw.Arguments[^1], lane);
                batch.Memory[target, lane, element] = Primitives.Apply(draw.Op, 0, uniform, first, last).Value;
            }
        }

        return 0;
    }

    private unsafe double Read(Buffer buffer, int lane) =>
        batch.Memory.Lane(buffer.IsShared ? 0 : lane)[buffer.OffsetAt(indices)];
}
