namespace Workflow.Tests.Engine;

public class CacheTests
{
    private const string Pipeline = """
        seed: 1
        params: {level: 0.5, noise: 0.1}
        stages:
          wave:
            kind: simulate
            model:
              parameters: {w: 1, D: 0}
              initial: {x: 0, y: 1}
              equations: |
                dx/dt = w*y
                dy/dt = -w*x + D*xi
            set: {D: noise}
            sweep: {w: [1, 2, 3]}
            dt: 0.01
            duration: 30
            record: {variables: [x], every: 0.1}
          spikes: {kind: spikes, from: wave, variable: x, threshold: level, dead_time: 0}
          rates: {kind: intervals, from: spikes}
          chaos: {kind: lyapunov, like: wave}
          both: {kind: table, from: rates, join: chaos, derive: {twice: 2*rate} }
          figure: {kind: plot, from: both, x: w, y: twice}
          claims: {kind: check, claims: [{says: It fires, from: rates, expect: count >= 0}]}
        """;

    private static readonly string[] Stages = ["wave", "spikes", "rates", "chaos", "both", "figure", "claims"];

    [Fact]
    public void ASecondRunComputesAndWritesNothing()
    {
        using Study study = Study.Of(Pipeline);
        Dictionary<string, DateTime> Stamps() =>
            Directory
                .GetFiles(study.Folder, "*", SearchOption.AllDirectories)
                .ToDictionary(file => file, File.GetLastWriteTimeUtc);
        Dictionary<string, DateTime> before = Stamps();
        Ending again = study.Run().Succeeded();
        Assert.All(Stages, stage => Assert.Equal((0, "up to date"), (again[stage].Computed, again[stage].Reason)));
        Assert.Equal(before, Stamps());
        Assert.Contains("claims: 1 hold", again.Messages);
        Assert.Contains("Results are in results/study/ (6 tables, 1 figure).", again.Messages);
    }

    [Theory]
    [InlineData("dt: 0.01", "dt: 0.005", "wave", 3, "dt: 0.01 -> 0.005")]
    [InlineData("dt: 0.01", "dt: 0.005", "rates", 3, "input spikes changed")]
    [InlineData("[1, 2, 3]", "[1, 4, 2, 3]", "wave", 1, "1 new point")]
    [InlineData("[1, 2, 3]", "[1, 4, 2, 3]", "spikes", 1, "1 new point")]
    [InlineData("noise: 0.1", "noise: 0.2", "wave", 3, "D: 0.1 -> 0.2")]
    [InlineData("seed: 1", "seed: 2", "chaos", 3, "seed: 1 -> 2")]
    [InlineData("w*y", "w*y - x/9", "wave", 3, "equation for x changed")]
    [InlineData("y: 1}", "y: 2}", "wave", 3, "initial y: 1 -> 2")]
    [InlineData("level: 0.5", "level: 0.6", "spikes", 3, "threshold: 0.5 -> 0.6")]
    [InlineData("every: 0.1", "every: 0.2", "wave", 3, "record.every: 0.1 -> 0.2")]
    [InlineData("every: 0.1", "every: 0.2", "chaos", 0, "up to date")]
    [InlineData("y: twice", "y: rate", "figure", 1, "y: twice -> rate")]
    public void ARunAndADryRunSayWhatChanged(string before, string after, string stage, int computed, string reason)
    {
        using Study study = Study.Of(Pipeline).Edit(before, after);
        SortedDictionary<string, string> results = study.Results;
        Ending dry = study.Run("--dry-run").Succeeded();
        Assert.Equal(results, study.Results);
        Assert.All([dry, study.Run().Succeeded()], run =>
            Assert.Equal((computed, reason), (run[stage].Computed, run[stage].Reason))
        );
    }

    [Theory]
    [InlineData(
        "dx/dt = w*y\n        dy/dt = -w*x + D*xi",
        "dy/dt = (-w*x) + D * xi  # noisy\n        dx/dt = speed\n        speed = w*y"
    )]
    [InlineData("dt: 0.01", "dt: 1e-2\n    transient: 0\n    method: rk4")]
    [InlineData("wave", "renamed")]
    [InlineData("2*rate", "2 * (rate)")]
    [InlineData("{level: 0.5,", "{unused: 3, level: 1/2,")]
    public void WhatChangesNoNumberComputesNothing(string before, string after)
    {
        using Study study = Study.Of(Pipeline).Edit(before, after);
        Assert.Contains(": 0 points computed", study.Run().Succeeded().Messages);
    }

    [Fact]
    public void AStageThatGivesTheSameBytesLeavesItsDependantsCached()
    {
        using Study study = Study.Of(Pipeline).Edit("dead_time: 0", "dead_time: 0.001");
        Ending run = study.Run();
        Assert.Equal((3, 0, 0), (run["spikes"].Computed, run["rates"].Computed, run["figure"].Computed));
    }

    [Fact]
    public void SetChangesAParamForOneRun()
    {
        using Study study = Study.Of(Pipeline);
        SortedDictionary<string, string> first = study.Results;
        Assert.Equal("threshold: 0.5 -> 0.25", study.Run("--set", "level=1/4")["spikes"].Reason);
        Assert.NotEqual(first, study.Results);
        Assert.Contains(": 0 points computed", study.Run().Messages);
        Assert.Equal(first, study.Results);
    }

    [Fact]
    public void NamedStagesRunWithTheirInputsAndForceTouchesOnlyThem()
    {
        using var study = new Study(Pipeline);
        study.Run("spikes").Succeeded();
        Assert.Equal(["spikes.parquet", "wave.parquet"], study.Results.Keys);
        Ending forced = study.Run("spikes", "--force");
        Assert.Equal(((0, 3, 0, "up to date"), (3, 0, 0, "forced")), (forced["wave"], forced["spikes"]));
    }

    [Fact]
    public void ADryRunOfANewStudyWritesNothing()
    {
        using var study = new Study(Pipeline);
        Assert.Equal((3, 0, 0, "first run"), study.Run("--dry-run")["rates"]);
        Assert.Single(Directory.GetFileSystemEntries(study.Folder));
    }

    [Fact]
    public void EditedAndDeletedResultsAreRestoredFromTheCache()
    {
        using Study study = Study.Of(Pipeline);
        SortedDictionary<string, string> first = study.Results;
        File.WriteAllText(study.ResultOf("figure.svg"), "scribbled over");
        File.Delete(study.ResultOf("rates.parquet"));
        Assert.Contains(": 0 points computed", study.Run().Messages);
        Assert.Equal(first, study.Results);
    }

    [Fact]
    public void ARemovedStageTakesItsResultAlongButNoOtherFile()
    {
        using Study study = Study.Of(Pipeline).Edit("figure: {", "picture: {");
        File.WriteAllText(study.ResultOf("notes.txt"), "mine");
        study.Run().Succeeded();
        Assert.Equal(
            (false, true, true),
            (
                study.Results.ContainsKey("figure.svg"),
                study.Results.ContainsKey("picture.svg"),
                study.Results.ContainsKey("notes.txt")
            )
        );
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void AfterRandomEditsAnIncrementalRunEqualsACleanOne(int seed)
    {
        string[][] choices =
        [
            ["seed: 1", "seed: 2"],
            ["level: 0.5", "level: 0.2", "level: 9"],
            ["noise: 0.1", "noise: 0"],
            ["= w*y", "= 1.5*w*y"],
            ["y: 1}", "y: 1 + rand()}"],
            ["{w: [1, 2, 3]}", "{w: [3, 1]}", "{w: {from: 1, to: 3, count: 11} }", "{w: [2, 3]}\n    trials: 2"],
            ["dt: 0.01", "dt: 0.02", "dt: 0.05\n    method: heun"],
            ["duration: 30", "duration: 20\n    transient: 1"],
            ["[x]", "[y, x]"],
            ["dead_time: 0}", "dead_time: 3}"],
            ["2*rate", "level*rate", "lambda1"],
            ["y: twice}", "y: [twice, mean]}", "y: cv, keep: false}"],
            ["from: spikes}", "from: spikes, period: 1/w}"],
            ["It fires", "It may fire"],
        ];
        var random = new Random(seed);
        int[] chosen = new int[choices.Length];
        using Study study = Study.Of(Pipeline);
        for (int round = 0; round < 8; round++)
        {
            foreach (int edit in random.GetItems([.. Enumerable.Range(0, choices.Length)], 2))
            {
                chosen[edit] = random.Next(choices[edit].Length);
            }

            study.Text = choices
                .Zip(chosen)
                .Aggregate(Pipeline, (text, edit) =>
                    text.Replace(edit.First[0], edit.First[edit.Second], StringComparison.Ordinal)
                );
            study.Run("--jobs", $"{1 + round % 3}").Succeeded();
            using Study clean = Study.Of(study.Text);
            Assert.Equal(clean.Results, study.Results);
        }
    }
}
