using System.Diagnostics;
using Workflow.Engine.Cluster;
using Workflow.Engine.Storage;
using Workflow.Tests.Faults;

namespace Workflow.Tests.Cluster;

/// <summary>What real sites configure, and a plain cluster does not.</summary>
public class SiteRulesTests
{
    private const string Policy =
        "sbatch: error: Batch job submission failed: Job violates accounting/QOS policy "
        + "(job submit limit, user's size and/or time limits)";

    [SlurmFact]
    public void ASitesVariablesChangeNeitherThePathNorTheLog()
    {
        using var site = new Site();
        site.Write("fault", "echo \"$PATH\" > \"$SITE/path\"");
        ProcessStartInfo start = site.Running();
        start.Environment["SBATCH_EXPORT"] = "NONE";
        start.Environment["SBATCH_ERROR"] = Path.Combine(Path.GetTempPath(), $"diverted-{Guid.NewGuid():N}");
        Child.Run(start).Succeeded();

        // The stand-in for sbatch takes its own folder off the path.
        Assert.Equal([Environment.GetEnvironmentVariable("PATH")!], site.Lines("path"));
        Assert.False(File.Exists(start.Environment["SBATCH_ERROR"]));
    }

    [SlurmFact]
    public void ALimitOnSubmittedJobsIsWaitedFor()
    {
        using var site = new Site();
        site.StandIn(
            "sbatch",
            $"[ $call -le 4 ] && {{ echo \"sbatch: error: AssocMaxSubmitJobLimit\n{Policy}\" >&2; exit 1; }}"
        );
        Ending run = Child.Run(site.Running("--retries", "0")).Succeeded();
        Assert.Contains("the site's limit on submitted jobs is reached", run.Messages);
        Assert.Equal(2, site.Starts.Length);
    }

    [SlurmFact]
    public void ALimitOnTimeIsNotWaitedFor()
    {
        using var site = new Site();
        site.StandIn("sbatch", $"echo \"sbatch: error: QOSMaxWallDurationPerJobLimit\n{Policy}\" >&2; exit 1");
        Assert.Contains("QOSMaxWallDurationPerJobLimit", Child.Run(site.Running()).Messages);
        Assert.Single(site.Lines("sbatch"));
    }

    [SlurmFact]
    public void AJobThatCanNeverStartFailsWithItsReason()
    {
        using var site = new Site();
        Site.Slurm("scontrol", "create", "PartitionName=brief", "Nodes=ALL", "MaxTime=1");
        Ending run = Child.Run(site.Running("--partition", "brief", "--time", "30"));
        Assert.Contains("cannot start (PartitionTimeLimit). Lower 'time'", run.Messages);
        Assert.Equal((1, 1), (run.Code, site.Lines("sbatch").Length));
        Assert.Empty(Site.Slurm("squeue", "--noheader", "--partition=brief"));
        Site.Slurm("scontrol", "delete", "PartitionName=brief");
    }

    [SlurmFact]
    public void AHeldJobIsShownAndThenGivenUp()
    {
        using var site = new Site();
        site.Write("profile.yaml", "options: [--hold]");
        string messages = Child.Run(site.Running("--profile", "profile.yaml")).Messages;
        Assert.Contains("jobs are pending, for the reason JobHeldUser", messages);
        Assert.Contains("cannot start (JobHeldUser)", messages);
    }

    [SlurmFact]
    public void TheOtherClusterIsAskedForItsLimits()
    {
        using var site = new Site();
        site.Write("profile.yaml", "options: [--clusters=far]");
        site.StandIn("scontrol", "case \"$*\" in *--clusters=far) echo 'MaxArraySize = 0'; exit;; esac");
        Assert.Contains("allows no job arrays", Child.Run(site.Running("--profile", "profile.yaml")).Messages);
    }

    [SlurmFact]
    public void WithoutLocksGcSparesRunningJobsAndNoSecondRunAdoptsThem()
    {
        using var site = new Site();
        site.Write("gate", "");
        using Child run = Child.Interruptible(NoLocksTests.For(site.Running()));
        run.WaitUntil(() => site.Starts.Length == 2);
        Child.Run(NoLocksTests.For(site.Study.Program("gc", "--cache", "cache"))).Succeeded();
        using (Submission seen = Assert.Single(Submission.Open(new CacheFolder(site.Study.PathOf("cache")))))
        {
            seen.Adopt();
            Assert.False(seen.IsOurs);
        }

        site.OpenGate();
        Assert.Equal((2, 1), (run.Wait().Succeeded()["work"].Computed, site.Lines("sbatch").Length));
    }
}
