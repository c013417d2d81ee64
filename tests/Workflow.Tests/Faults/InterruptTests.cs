using System.Diagnostics;

namespace Workflow.Tests.Faults;

/// <summary>These have a deadline, so no other test may compete with them.</summary>
[Collection(nameof(InterruptTests))]
[CollectionDefinition(nameof(InterruptTests), DisableParallelization = true)]
public class InterruptTests
{
    [LinuxFact]
    public void CtrlCEndsTheRunAndKeepsTheFinishedPoints()
    {
        using var study = new Study(Overnight.Pipeline);
        using Child run = Child.Interruptible(study.Running("--jobs", "1"));
        run.WaitUntil(() => Overnight.IsUnderWay(study));
        int finished = Interrupt(run)["spikes"].Computed;
        Assert.InRange(finished, 1, Overnight.Points);
        Assert.Equal(finished, Overnight.Finish(study)["spikes"].Cached);
    }

    [LinuxFact]
    public void CtrlCAlsoEndsWorkThatDoesNotLookUp()
    {
        using var study = new Study();
        File.Delete(study.PathOf("study.yaml"));
        Child.Run(new("mkfifo", [study.PathOf("study.yaml")])).Succeeded();
        using Child run = Child.Interruptible(study.Running());

        // Opening returns once the program has opened its end, from which it then reads for ever.
        using var pipe = new FileStream(
            study.PathOf("study.yaml"),
            FileMode.Open,
            FileAccess.Write,
            FileShare.ReadWrite
        );
        Interrupt(run);
    }

    private static Ending Interrupt(Child run)
    {
        run.Interrupt();
        var clock = Stopwatch.StartNew();
        Ending ending = run.Wait();
        Assert.Equal((130, true), (ending.Code, clock.Elapsed < TimeSpan.FromSeconds(2)));
        return ending;
    }
}
