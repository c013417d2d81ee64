using System.Runtime.CompilerServices;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Terms;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Runtime;

/// <summary>Fills a buffer from the past of a variable, or from a signal. It raises its alarm at a fault.</summary>
internal sealed unsafe class LookingUp : Instruction
{
    private readonly LookUp lookUp;
    private readonly BatchState batch;
    private readonly Track? track;
    private readonly int[] indices;

    private readonly RingReader? ringReader;

    public LookingUp(LookUp lookUp, BatchState batch)
    {
        this.lookUp = lookUp;
        this.batch = batch;
        indices = new int[batch.Interpreter.Indices.Length];
        Term term = lookUp.Term;
        track = term.Op == Op.Past ? batch.Lookups.History!.TrackOf(term.Args[0]) : null;
        ringReader = RingReader.For(lookUp, track, batch.Memory);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override int Run(int firstLane, int endLane)
    {
        if (ringReader?.TryRead() == true)
        {
            return 0;
        }

        int alarm = 0;
        for (int lane = firstLane; lane < endLane; lane++)
        {
            if (batch.IsActive(lane))
            {
                ReadOneByOne(lane);
                alarm |= batch.Lookups.HasFault(lane) ? 1 : 0;
            }
        }

        return alarm;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadOneByOne(int lane)
    {
        Span<double> values = stackalloc double[6];
        Buffer[] arguments = lookUp.Arguments;
        double* own = batch.Memory.Lane(lane);
        for (long element = 0; element < lookUp.Target.Space.Size; element++)
        {
            lookUp.Target.Space.Locate(element, indices);
            for (int n = 0; n < arguments.Length; n++)
            {
                values[n] = (arguments[n].IsShared ? batch.Memory.Start : own)[arguments[n].OffsetAt(indices)];
            }

            own[lookUp.Target.OffsetOf(element)] =
                lookUp.Term.Op == Op.Past
                    ? batch.Lookups.History!.Read(track, lookUp.Term.Detail, lane, values)
                    : batch.Lookups.ReadSignal(lookUp.Term.Detail, lane, values);
        }
    }
}
