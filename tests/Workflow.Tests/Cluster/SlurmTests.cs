using System.Diagnostics;
using Workflow.Tests.Faults;

namespace Workflow.Tests.Cluster;

public class SlurmTests
{
    [SlurmFact]
    public void TheBytesAreThoseOfALocalRun()
    {
        const string Second =
            "\n  again: {like: long, from: long.final, sweep: {D: [0, 1]}, set: {w: 2}, duration: 10}";
        string pipeline =
            Overnight
                .Pipeline.Replace("count: 256", "count: 300", StringComparison.Ordinal)
                .Replace("stream: false", "stream: false, final: true", StringComparison.Ordinal) + Second;
        using var site = new Site(pipeline);
        using Study local = Study.Of(pipeline);
        Ending run = Child.Run(site.Running()).Succeeded();
        Assert.Equal(local.Snapshot(), site.Study.Snapshot());
        Assert.Equal((300, 300), (run["sweep"].Computed, run["spikes"].Computed));

        // Five batches of whole vectors, in arrays of at most four; and nothing for the cheap stages.
        Assert.Matches("(?s)sweep: submitted 256 points as 4 jobs.*sweep: submitted 44 points as 1 job,", run.Messages);
        Assert.Equal(4, site.Lines("sbatch").Length);
        Assert.Empty(Directory.GetDirectories(site.Study.PathOf("cache/v1/jobs")));
    }

    [SlurmFact]
    public void AnAuditsVariantsReachTheJobs()
    {
        const string Pipeline =
            "stages: {s: {kind: simulate, model: {initial: {x: 1}, equations: dx/dt = -x + xi}, method: heun, "
            + "dt: 0.01, duration: 1, final: true} }";
        using var site = new Site(Pipeline);
        using var local = new Study(Pipeline);
        string AuditBy(ProcessStartInfo run)
        {
            run.ArgumentList[run.ArgumentList.IndexOf("run")] = "audit";
            return Child.Run(run).Succeeded().Output;
        }

        Assert.Equal(AuditBy(local.Running("--seeds", "1")), AuditBy(site.Running("--seeds", "1")));
        Assert.Equal(3, site.Lines("sbatch").Length);
    }

    [SlurmFact]
    public void AProfileAndFlagsReachSlurmAndNoKey()
    {
        using var site = new Site();
        site.Write(
            "profile.yaml",
            "partition: main\ncpus: 2\ntime: 1-12\nmemory: 500M\naccount: lab\noptions: [--comment=a b]"
        );
        Child.Run(site.Running("--profile", "profile.yaml", "--partition", "other")).Succeeded();
        Assert.Equal(["other 2", "other 2"], site.Starts.Select(start => $"{start[2]} {start[3]}"));
        Assert.Equal(
            "1-12:00:00 500M lab a b",
            Site.Slurm("squeue", "--noheader", "--states=all", "--format=%l %m %a %k", $"--jobs={site.Starts[0][1]}")
        );
        site.Study.Text += "\n";
        Assert.Equal(
            (0, 2),
            (Child.Run(site.Running("--cpus", "3"))["work"].Computed, site.Study.Run()["work"].Cached)
        );
    }

    [SlurmFact]
    public void ARefusalAndAPointsOwnFailureAreNotTriedAgain()
    {
        using var site = new Site();
        Ending refused = Child.Run(site.Running("--partition", "nowhere"));
        Assert.Equal(
            (1, true),
            (refused.Code, refused.Messages.Contains("invalid partition specified: nowhere", StringComparison.Ordinal))
        );

        site.Write("fault", "[ $X = 1 ] || { echo bad data; exit 3; }");
        Ending run = Child.Run(site.Running());
        Assert.Equal(
            (1, 1, 1, 2, 2),
            (run.Code, run["work"].Computed, run["work"].Failed, site.Starts.Length, site.Lines("sbatch").Length)
        );
        Assert.Contains(
            "error: work at x = 2: sh ended with the exit code 3. Its log ends:\n  | bad data",
            run.Messages
        );
    }

    [SlurmFact]
    public void AJobThatDiesIsTriedAgainSoOftenAndReportedWithItsLog()
    {
        using var site = new Site();
        site.Write("fault", "[ $X = 1 ] || kill -9 $PPID");
        Ending run = Child.Run(site.Running("--retries", "1"));
        Assert.Equal((1, 1, 3), (run.Code, run["work"].Computed, site.Starts.Length));
        Assert.Matches(
            @"error: work at x = 2: after 2 attempts, job \d+_0 failed\. Its log, .*/0\.log, ends:\n"
                + @"  \| Task 0 begins on ",
            run.Messages
        );

        File.Delete(site.Study.PathOf("fault"));
        Assert.Equal(
            (1, 1),
            Child.Run(site.Running()).Succeeded()["work"] is var work ? (work.Computed, work.Cached) : default
        );
    }

    [SlurmFact]
    public void ACancelledJobIsSentAgainAndARequeuedOneIsNot()
    {
        using var site = new Site();
        using Child run = site.StartHeld();
        string[] ids =
        [
            .. site.Starts.Select(start =>
                Site.Slurm("squeue", "--noheader", "--array", "--format=%A %i", $"--jobs={start[1]}")
                    .Split('\n')
                    .First(line => line.StartsWith($"{start[1]} ", StringComparison.Ordinal))
                    .Split(' ')[1]
            ),
        ];
        Site.Slurm("scancel", ids[0]);
        Site.Slurm("scontrol", "requeue", ids[1]);
        run.WaitUntil(() => Site.StateOf(ids[1]) == "PENDING");

        // Slurm would wait two minutes. A node refuses a job in the second in which it has revoked its credential.
        Thread.Sleep(2000);
        Site.Slurm("scontrol", "update", $"JobId={ids[1]}", "StartTime=now");
        run.WaitUntil(() => site.Starts.Length == 4);
        site.OpenGate();
        Assert.Contains($"since job {ids[0]} was cancelled", run.Wait().Succeeded().Messages);
        Assert.True(!run.Messages.Contains($"since job {ids[1]} ", StringComparison.Ordinal), run.Messages);
        Assert.Equal(
            ("x,y|1,1|2,2", 2, 3),
            (site.Study.Csv("work"), site.Lines("sbatch").Length, site.Starts.DistinctBy(start => start[1]).Count())
        );
    }

    [SlurmFact]
    public void CtrlCCancelsOurJobsAndNoOthers()
    {
        using Site site = new();
        using Site neighbour = new();
        using Child run = site.StartHeld();
        using Child other = neighbour.StartHeld();
        run.Interrupt();
        Assert.Equal(130, run.Wait().Code);
        other.WaitUntil(() => site.Starts.All(start => Site.StateOf(start[1]) == "CANCELLED"));
        neighbour.OpenGate();
        other.Wait().Succeeded();
        Assert.Equal(2, neighbour.Starts.Length);
    }

    [SlurmFact]
    public void AKilledDriverPicksUpItsJobs()
    {
        using var site = new Site();
        site.StartHeld().Dispose();
        site.Study.Call("gc", "--cache", site.Study.PathOf("cache")).Succeeded();
        site.Study.Edit("[1, 2]", "[1, 2, 3]");
        using var again = new Child(site.Running());
        again.WaitUntil(() => site.Starts.Length == 3 && site.Lines("squeue").Length > 4);
        site.OpenGate();
        Assert.Contains("work: picked up 2 jobs", again.Wait().Succeeded().Messages);
        Assert.Equal(("x,y|1,1|2,2|3,3", 3), (site.Study.Csv("work"), site.Starts.Length));
    }

    [SlurmFact]
    public void AJobComputesWhatWasSubmittedWhateverIsEditedMeanwhile()
    {
        using var site = new Site("stages: {s: {kind: simulate, model: map.yaml, duration: 2} }");
        site.Write("map.yaml", "{initial: {x: 1}, equations: x(t+1) = 2*x}");
        site.StandIn("sbatch", "echo broken > map.yaml; rm study.yaml");
        Child.Run(site.Running()).Succeeded();
        Assert.Equal("t,x|0,1|1,2|2,4", site.Study.Csv("s"));
    }
}
