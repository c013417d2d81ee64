using System.Diagnostics;
using Workflow.Engine.Storage;

namespace Workflow.Tests.Faults;

/// <summary>As on Lustre without flock, where every lock seems to succeed.</summary>
public class NoLocksTests
{
    [Fact]
    public void ALeaseLivesAsLongAsItsProcess()
    {
        using var study = new Study(Overnight.Pipeline);
        string leases = new CacheFolder(study.PathOf("cache")).Leases;
        string lease;
        using (var run = new Child(For(study.Running("--jobs", "1"))))
        {
            run.WaitUntil(() => CacheFolder.List(leases) is [var only] && Lease.KeysOf(only).Any());
            lease = CacheFolder.List(leases)[0];
            Assert.Equal((false, true), (Lease.IsLocked(lease), Lease.IsLive(lease)));
            run.Kill();
        }

        Assert.Equal((true, false), (File.Exists(lease), Lease.IsLive(lease)));
    }

    [Fact]
    public void GcBesideARunTakesNothingThatItNeeds()
    {
        using var study = new Study(Overnight.Pipeline);
        using var run = new Child(For(study.Running("--jobs", "1")));
        while (!run.HasEnded)
        {
            study.Call("gc", "--cache", study.PathOf("cache")).Succeeded();
        }

        Assert.DoesNotContain("damaged or moved", run.Wait().Succeeded().Messages);
        Assert.Equal(Overnight.Clean, study.Snapshot());
    }

    [Fact]
    public void OneGcAtATime()
    {
        using Study study = Study.Of(OneStage.Text("initial: {x: 0}, equations: dx/dt = 1", "dt: 1, duration: 1"));
        ProcessStartInfo gc = For(study.Program("gc", "--cache", "cache"));
        using (Claim.TryTake(new CacheFolder(study.PathOf("cache")).Root))
        {
            Assert.Contains("another gc is at work", Child.Run(gc).Messages);
        }

        Child.Run(gc).Succeeded();
    }

    internal static ProcessStartInfo For(ProcessStartInfo start)
    {
        start.Environment["DOTNET_SYSTEM_IO_DISABLEFILELOCKING"] = "1";
        return start;
    }
}
