namespace Workflow.Dynamics.Events;

/// <summary>
/// The latest reading of an event's condition, for each of its elements. Elements are found in ascending order.
/// </summary>
internal interface IConditionReadings
{
    bool Holds(int lane, long element);

    /// <summary>Corrects the reading, which the next is compared with.</summary>
    void SetHolds(int lane, long element, bool holds);

    /// <summary>Whether it holds, and did not at the reading before.</summary>
    bool HasTurned(int lane, long element);

    void FindHolding(int lane, List<long> elements);

    void FindTurned(int lane, List<long> elements);
}
