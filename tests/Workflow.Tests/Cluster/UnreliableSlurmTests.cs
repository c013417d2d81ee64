namespace Workflow.Tests.Cluster;

/// <summary>The faults that a healthy cluster cannot be made to show are put before its real commands.</summary>
public class UnreliableSlurmTests
{
    private const string TimedOut =
        "echo 'sbatch: error: Batch job submission failed: Socket timed out on send/recv operation' >&2; exit 1";

    [SlurmFact]
    public void AnSbatchThatTimesOutButWasAcceptedIsNotRepeated()
    {
        using var site = new Site();
        site.StandIn("sbatch", $"real \"$@\" > /dev/null; {TimedOut}");
        Assert.Contains("It may have accepted the jobs", Child.Run(site.Running()).Succeeded().Messages);
        Assert.Equal((1, 2), (site.Lines("sbatch").Length, site.Starts.Length));
    }

    [SlurmFact]
    public void AnSbatchThatTimesOutAndWasLostIsRepeated()
    {
        using var site = new Site();
        site.Write("profile.yaml", "latency: 1");
        site.StandIn("sbatch", $"[ $call = 1 ] && {{ {TimedOut}; }}; echo \"$(real \"$@\");far\"; exit");
        Assert.Contains(
            "never appeared in the queue (sbatch: error",
            Child.Run(site.Running("--profile", "profile.yaml")).Succeeded().Messages
        );
        Assert.Equal((2, 2), (site.Lines("sbatch").Length, site.Starts.Length));
        Assert.Contains(site.Lines("squeue"), call => call.EndsWith("--clusters=far", StringComparison.Ordinal));
    }

    [SlurmFact]
    public void ASqueueThatFailsOrMissesAJobLosesNothing()
    {
        using var site = new Site();
        site.Write("profile.yaml", "latency: 0");
        site.StandIn(
            "squeue",
            "case $call in 2|6) exit 0;; 3|4|5) echo 'slurm_load_jobs error: Socket timed out' >&2; exit 1;; esac"
        );
        using Child run = site.StartHeld("--profile", "profile.yaml");
        run.WaitUntil(() => site.Lines("squeue").Length > 7);
        site.OpenGate();
        Assert.Contains("squeue does not answer (slurm_load_jobs error", run.Wait().Succeeded().Messages);
        Assert.Single(site.Lines("sbatch"));
    }

    [SlurmFact]
    public void FilesThatComeLongAfterTheirJobHasLeftTheQueueAreWaitedFor()
    {
        using var site = new Site();
        site.StandIn("squeue", "exit 0");
        using Child run = site.StartHeld();
        run.WaitUntil(() => site.Lines("squeue").Length > 5);
        site.OpenGate();
        Assert.Equal((2, 1), (run.Wait().Succeeded()["work"].Computed, site.Lines("sbatch").Length));
    }

    /// <summary>Slurm looks at time limits only every 30 seconds.</summary>
    [SlurmFact]
    public void AJobThatTimesOutIsReportedAndSentAgain()
    {
        using var site = new Site();
        using Child run = site.StartHeld("--time", "5");
        Site.Slurm("scontrol", "update", $"JobId={site.Starts.Min(start => start[1])}", "EndTime=now+1");
        run.WaitUntil(() => site.Starts.Length > 2);
        site.OpenGate();
        Assert.Matches("(?s)timed out \\(raise 'time'.*DUE TO TIME LIMIT", run.Wait().Succeeded().Messages);
    }

    [Theory]
    [InlineData("--executor pbs", "--executor cannot be 'pbs'")]
    [InlineData("--partition long", "--partition is for a cluster. Add --executor slurm.")]
    [InlineData("--executor slurm --time 2h", "'time' cannot be '2h'")]
    [InlineData("--executor slurm --cpus 0", "It must be a whole number from 1 to 1024.")]
    [InlineData("--executor slurm --profile none.yaml", "there is no file none.yaml")]
    [InlineData("--executor slurm --profile PROFILE", "Did you mean 'partition'?")]
    [InlineData("--executor slurm --profile PROFILE", "'--array=1-9' cannot be passed to sbatch")]
    public void AWrongProfileIsRefusedBeforeAnythingIsSubmitted(string flags, string message)
    {
        using var study = new Study(Site.Gated);
        File.WriteAllText(study.PathOf("p.yaml"), "partiton: long\noptions: --array=1-9");
        Ending run = study.Run([.. flags.Split(' ').Select(word => word == "PROFILE" ? study.PathOf("p.yaml") : word)]);
        Assert.Equal((2, true), (run.Code, run.Messages.Contains(message, StringComparison.Ordinal)));
    }
}
