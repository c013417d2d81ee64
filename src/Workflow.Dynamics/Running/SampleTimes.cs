using Workflow.Dynamics.Integration;

namespace Workflow.Dynamics.Running;

/// <summary>
/// The positions at which a run is sampled. Without a grid they are as round as those on one: 0.3, not 3 times 0.1.
/// </summary>
internal sealed class SampleTimes
{
    private readonly (double Start, double End) observed;
    private readonly Clock clock;

    /// <summary>The start, in samples.</summary>
    private readonly double first;
    private long taken;

    public SampleTimes(Run run)
    {
        observed = run.Observed;
        double every = run.Times?.Every ?? run.Every;
        clock = new Clock(every > 0 ? every : 1);
        first = clock.Steps(observed.Start);
        Next = every > 0 ? observed.Start : double.PositiveInfinity;
    }

    public double Next { get; private set; }

    public void Advance()
    {
        taken++;
        double next = double.IsInteger(first) ? clock.TimeAt(first + taken) : observed.Start + clock.TimeAt(taken);
        Next = Math.Abs(next - observed.End) <= 1e-9 * clock.Step && Next < observed.End ? observed.End : next;
    }
}
