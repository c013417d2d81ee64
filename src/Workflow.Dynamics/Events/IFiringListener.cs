namespace Workflow.Dynamics.Events;

internal interface IFiringListener
{
    /// <param name="index">The event's place in the system.</param>
    /// <param name="position">When it fired, in steps.</param>
    void Fired(int lane, int index, long element, double position, ReadOnlySpan<double> records);
}
