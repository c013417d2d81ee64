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
        if (turned.Space.Size >= IWorkSharing.SmallestShared && batch.Threads?.HasHelpers() == true)
        {
            FindInParallel(batch.Threads, lane, elements);
        }
        else
        {
            batch.Memory.FindSet(turned, lane, 0, turned.Space.Size, elements);
        }
    }

    /// <summary>Each thread searches what it has just written, which saves moving it between their caches.</summary>
    private void FindInParallel(IWorkSharing threads, int lane, List<long> elements)
    {
        foundInPiece ??= [.. Enumerable.Range(0, IWorkSharing.Pieces).Select(_ => new List<long>())];
        threads.Share(piece =>
        {
            (long first, long end) = IWorkSharing.RangeOf(piece, turned.Space.Size);
            foundInPiece[piece].Clear();
            batch.Memory.FindSet(turned, lane, first, end, foundInPiece[piece]);
            return 0;
        });
        foreach (List<long> found in foundInPiece)
        {
            elements.AddRange(found);
        }
    }
}
