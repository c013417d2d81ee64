namespace Workflow.Tests.Stages;

public class BurstTests
{
    /// <summary>The first run may have begun before the recording, and the last may go on after it.</summary>
    [Fact]
    public void WholeBurstsAreFound()
    {
        using Study study = OneStage.Strictly(
            """
            stages:
              s:
                kind: simulate
                model: {initial: {x: 0}, equations: dx/dt = 0,
                  events: {e: {at: [0.05, 0.1, 1.1, 1.2, 1.3, 3, 5, 5.05, 9.9, 9.95]}}}
                duration: 10
              bursts: {kind: bursts, from: s.e, max_interval: 0.1}
              all: {like: bursts, min_spikes: 1}
              rhythm: {kind: intervals, from: bursts}
            """
        );
        Near.Equal([1.1, 5], study.Column("bursts", "t"), 1e-12);
        Near.Equal([0.2, 0.05], study.Column("bursts", "duration"), 1e-12);
        Assert.Equal([3, 1, 2], study.Column("all", "spikes"));
        Near.Equal([3.9], study.Column("rhythm", "mean"), 1e-12);
    }
}
