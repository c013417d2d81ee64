using Workflow.Dynamics.Kernels;

namespace Workflow.Dynamics.Runtime;

/// <summary>A pass's code, bound to its table of rows.</summary>
internal sealed unsafe class CompiledPass : Instruction
{
    private readonly BatchState batch;
    private readonly PassCode code;
    private readonly RowTable rows;
    private readonly bool isShared;

    private readonly double* memory;

    private readonly Func<int, int, int> runPiece;

    /// <summary>The doubles that threads may share.</summary>
    private readonly long divisible;

    public CompiledPass(Pass pass, BatchState batch)
    {
        this.batch = batch;
        code = batch.Compiler.CodeOf(pass);
        rows = RowTableBuilder.Build(pass, batch);
        isShared = pass.IsShared;
        memory = batch.Memory.Start;

        // The rows of a weighted sum add to the same places, so they must keep their order.
        divisible = pass.WeightedSum is null ? pass.Space.Size * batch.Memory.Layout.LanesPerFrame : 0;
        runPiece = RunPiece;
    }

    public override int Run(int firstLane, int endLane)
    {
        if (divisible >= IWorkSharing.SmallestShared && batch.PiecesFor(divisible) is > 1 and int pieces)
        {
            return batch.Threads!.Share(runPiece, pieces);
        }

        if (rows.Start == rows.End)
        {
            return 0;
        }

        return isShared
            ? code(memory, 0, 1, rows.Start, rows.End)
            : code(memory, firstLane, endLane, rows.Start, rows.End);
    }

    private int RunPiece(int piece, int pieces)
    {
        (long first, long end) = IWorkSharing.RangeOf(piece, pieces, rows.Count);
        return first == end ? 0 : code(memory, 0, batch.Count, rows.At(first), rows.At(end));
    }
}
