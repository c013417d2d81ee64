using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Runtime;
using Workflow.Numerics;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Events;

/// <summary>Readings that are kept as a mask for each element and lane. The kernel compares them itself.</summary>
internal sealed class MaskReadings(EventDetector detector, BatchState batch) : IConditionReadings
{
    private readonly Buffer holding = batch.Memory.Layout[detector.Holds];
    private readonly Buffer turned = batch.Memory.Layout[detector.Fired];
    private List<long>[]? foundInPiece;

    public bool Holds(int lane, long element) => batch.Memory[holding, lane, element] != 0;

    public void SetHolds(int lane, long element, bool holds) =>
        batch.Memory[holding, lane, element] = Real.Mask(holds).Value;

    public bool HasTurned(int lane, long element) => batch.Memory[turned, lane, element] != 0;

    public void FindHolding(int lane, List<long> elements) =>
        batch.Memory.FindSet(holding, lane, 0, holding.Space.Size, elements);

    public void FindTurned(int lane, List<long> elements)
    {
        if (batch.PiecesFor(turned.Space.Size) is > 1 and int pieces)
        {
            FindInParallel(pieces, lane, elements);
        }
        else
        {
            batch.Memory.FindSet(turned, lane, 0, turned.Space.Size, elements);
        }
    }

    /// <summary>Each thread searches what it has just written, which saves moving it between their caches.</summary>
    private void FindInParallel(int pieces, int lane, List<long> elements)
    {
        foundInPiece ??= [.. Enumerable.Range(0, IWorkSharing.MostPieces).Select(_ => new List<long>())];
        int Find(int piece, int all)
        {
            (long first, long end) = IWorkSharing.RangeOf(piece, all, turned.Space.Size);
            foundInPiece[piece].Clear();
            batch.Memory.FindSet(turned, lane, first, end, foundInPiece[piece]);
            return 0;
        }

        batch.Threads!.Share(Find, pieces);
        foreach (List<long> found in foundInPiece.AsSpan(0, pieces))
        {
            elements.AddRange(found);
        }
    }
}
