using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Runtime;

namespace Workflow.Dynamics.Events;

/// <summary>Takes the readings of all conditions.</summary>
internal sealed class ConditionReader(EventRoutines routines, BatchState batch, EventTracker[] trackers)
{
    private readonly Routine inLane = new(routines.DetectInLane, batch);
    private readonly Routine afterStep = new(routines.DetectAfterStep, batch);
    private readonly Routine atStart = new(routines.Detect, batch);
    private readonly BitReadings[] packed = [.. trackers.Select(tracker => tracker.Readings).OfType<BitReadings>()];

    /// <summary>A condition that holds from the start has not turned true.</summary>
    public void ReadAtStart()
    {
        atStart.Run();
        CommitBits();
    }

    /// <summary>True if an event may have fired.</summary>
    public bool ReadAfterStep()
    {
        bool hasFired = !afterStep.IsEmpty && afterStep.Run();
        return CommitBits() || hasFired;
    }

    public void ReadInLane(int lane, double position)
    {
        batch.RunInLane(inLane, lane, position);
        CommitBits();
    }

    private bool CommitBits()
    {
        bool hasFired = false;
        foreach (BitReadings readings in packed)
        {
            hasFired |= readings.Commit();
        }

        return hasFired;
    }
}
