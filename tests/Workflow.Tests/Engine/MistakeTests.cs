using System.Text;

namespace Workflow.Tests.Engine;

public class MistakeTests
{
    private const string Pipeline = """
        params: {f: 0.5}
        stages:
          wave:
            kind: simulate
            model:
              parameters: {gamma: 0.2}
              initial: {x: 1, y: 0}
              equations: |  # dx, dy
                dx/dt = y
                dy/dt = (gamma - x^2)*y - x
            sweep:
              gamma: {from: 0.1, to: 0.3, step: 0.1}
            dt: 0.01
            duration: 50
            record: {variables: [x], every: 0.1}
          spikes: {kind: spikes, from: wave, variable: x, threshold: f}
          rates: {kind: intervals, from: spikes}
          figure: {kind: plot, from: rates, x: gamma, y: rate}
        """;

    [Fact]
    public void AllMistakesAreReportedAtOnceAndNothingRuns()
    {
        using Study study = new Study(Pipeline)
            .Edit("(gamma -", "(gama -")
            .Edit("dt: 0.01", "dt: -1")
            .Edit("threshold", "treshold")
            .Edit("y: rate", "y: rates");
        Ending run = study.Run();
        Assert.Equal(
            """
            study.yaml:10:18: unknown name 'gama' in the equation for y
               10 |         dy/dt = (gama - x^2)*y - x
                  |                  ^^^^
            Did you mean 'gamma'?

            study.yaml:13:9: 'dt' is -1
               13 |     dt: -1
                  |         ^^
            It must be a number above 0.

            study.yaml:16:51: unknown key 'treshold' in 'spikes'
               16 |   spikes: {kind: spikes, from: wave, variable: x, treshold: f}
                  |                                                   ^^^^^^^^
            Did you mean 'threshold'?

            study.yaml:18:50: unknown column 'rates' in 'rates'
               18 |   figure: {kind: plot, from: rates, x: gamma, y: rates}
                  |                                                  ^^^^^
            Did you mean 'rate'?

            4 mistakes found. Nothing was run.

            """,
            run.Messages
        );
        Assert.Equal((2, ""), (run.Code, run.Output));
        Assert.Single(Directory.GetFileSystemEntries(study.Folder));
    }

    [Theory]
    [InlineData("from: spikes", "from: spike", "17:34: unknown stage 'spike'", "Did you mean 'spikes'?")]
    [InlineData("kind: intervals", "kind: interval", "17:17: unknown kind 'interval'", "Did you mean 'intervals'?")]
    [InlineData(
        "    duration: 50",
        "    duration: 50\n    dt: 1",
        "15:5: 'dt' is given twice",
        "first given on line 13"
    )]
    [InlineData(
        "from: wave",
        "from: rates",
        "17:34: these stages form a cycle: spikes reads rates reads spikes",
        "cannot depend on itself"
    )]
    [InlineData(
        "kind: intervals",
        "like: rates",
        "17:17: these stages form a cycle: rates is like rates",
        "cannot depend on itself"
    )]
    [InlineData("{x: 1, y: 0}", "{x: 1}", "10:10: 'y' has no initial value", "initial: {y: 0}")]
    [InlineData("{x: 1, y: 0}", "{x: 1, y: 0, z: 2}", "7:29: 'z' has an initial value but is no variable", "equation")]
    [InlineData("{x: 1, y: 0}", "{x: y, y: x}", "7:17: the initial value of 'x' depends on itself", "number")]
    [InlineData("dt: 0.01", "dt: 0", "13:9: 'dt' is 0", "above 0")]
    [InlineData("dt: 0.01", "dt: gamma - 0.1", "13:9: 'dt' is 0 at gamma = 0.1", "above 0")]
    [InlineData("    dt: 0.01\n", "    method: heun\n", "3:3: 'wave' needs 'dt'", "Add it")]
    [InlineData("    duration: 50\n", "", "3:3: 'wave' needs 'duration'", "Add it")]
    [InlineData("duration: 50", "duration:", "14:5: 'duration' has no value", "a number above 0")]
    [InlineData("duration: 50", "duration: 1e-9", "14:15: 'duration' is shorter than one step", "'dt'")]
    [InlineData("every: 0.1", "every: 0.025", "15:37: 'every' is 0.025, which is no multiple of the step 0.01", "0.02")]
    [InlineData("step: 0.1", "step: -0.1", "12:35: this range is empty", "Turn the sign")]
    [InlineData("step: 0.1", "step: 0", "12:35: this range never ends", "other than 0")]
    [InlineData("step: 0.1", "step: 1e-300", "12:35: this range has more than 10000000 values", "larger step")]
    [InlineData("to: 0.3", "to: 1/0", "12:30: 'to' is inf", "finite")]
    [InlineData("{from: 0.1, to: 0.3, step: 0.1}", "[]", "12:14: the sweep of 'gamma' is empty", "at least one")]
    [InlineData(
        "      gamma: {from",
        "      gamma: 1\n      gama: {from",
        "13:7: 'gama' is swept, but it is no parameter",
        "Did you mean 'gamma'?"
    )]
    [InlineData("threshold: f", "threshold: max(f, 1)", "16:62: a comma splits this value", "quotes")]
    [InlineData("threshold: f", "threshold: 0,5", "16:62: a comma splits this value", "0.5, not 0,5")]
    [InlineData("threshold: f", "threshold:f", "16:51: unknown key 'threshold:f'", "space after the colon")]
    [InlineData("{x: 1, y: 0}", "{x[i]: 1, y: 0}", "7:18: inside {...} or [...], YAML takes this '['", "quotes")]
    [InlineData("    dt: 0.01", "\tdt: 0.01", "13:1: a tab indents this line", "spaces")]
    [InlineData(
        "    dt: 0.01",
        "    set: {gama: 1}\n    dt: 0.01",
        "13:11: the model has no parameter 'gama'",
        "Did you mean 'gamma'?"
    )]
    [InlineData(
        "    dt: 0.01",
        "    method: rk5\n    dt: 0.01",
        "13:13: 'method' cannot be 'rk5'",
        "Did you mean 'rk4'?"
    )]
    [InlineData("dx/dt = y", "dx/dt = y + x*xi", "3:3: rk4 takes additive noise only", "heun")]
    [InlineData(
        "dx/dt = y",
        "dx/dt = y + xi^2",
        "9:17: the equation for x is not linear in its white noise",
        "randn()"
    )]
    [InlineData("dx/dt = y", "x(t+1) = y", "10:10: a model is either a flow or a map", "every")]
    [InlineData("dx/dt = y", "dx/dt = a; a = b; b = a", "9:20: 'a' is defined by itself: a -> b -> a", "Break")]
    [InlineData("dx/dt = y", "dx/dt = gamma(y + 1)", "9:17: 'gamma' is not a function", "gamma*(...)")]
    [InlineData("dx/dt = y", "dx/dt = y; gamma = 1", "9:20: 'gamma' is defined twice", "study.yaml:6:20")]
    [InlineData(
        "from: spikes",
        "from: wave",
        "17:34: 'wave' is a trace, and this stage reads spike times",
        "'spikes' stage"
    )]
    [InlineData("from: spikes", "from: wave.spike", "17:34: there is no table 'wave.spike'", "wave")]
    [InlineData(
        "  rates:",
        "  ../rates: {kind: intervals, from: spikes}\n  rates:",
        "17:3: '../rates' cannot be the name of a stage",
        "file name"
    )]
    [InlineData("{f: 0.5}", "{f: g, g: f}", "1:13: 'f' is defined by itself", "number")]
    [InlineData("y: rate}", "y: rate, yrange: [2, 1]}", "18:64: 'yrange' is no range", "lesser first")]
    public void EachMistakeIsReportedOnceWithItsPlaceAndRemedy(
        string before,
        string after,
        string message,
        string remedy
    )
    {
        using Study study = new Study(Pipeline).Edit(before, after);
        Ending ending = study.Validate();
        Assert.StartsWith($"study.yaml:{message}", ending.Messages);
        Assert.Contains(remedy, ending.Messages.Split('\n')[3]);
        Assert.EndsWith("\n1 mistake found. Nothing was run.\n", ending.Messages);
        Assert.Equal(2, ending.Code);
    }

    [Fact]
    public void AMistakeInAModelFileIsPlacedInThatFile()
    {
        using var study = new Study("stages: {s: {kind: simulate, model: models/mine.yaml, duration: 1} }");
        Assert.Contains(
            "study.yaml:1:37: the model cannot be read: there is no file models/mine.yaml",
            study.Validate().Messages
        );
        Directory.CreateDirectory(study.PathOf("models"));
        File.WriteAllText(study.PathOf("models/mine.yaml"), "initial: {x: 1}\nequations: 'x(t+1) = é'");
        Assert.StartsWith("models/mine.yaml:2:22: unknown name 'é'", study.Validate().Messages);
    }

    [Theory]
    [InlineData("utf-8", true, "\r\n")]
    [InlineData("utf-8", false, "\r")]
    [InlineData("utf-16", true, "\r\n")]
    [InlineData("utf-16BE", false, "\n")]
    public void APipelineMeansTheSameHoweverItIsSaved(string encoding, bool marked, string lineEnd)
    {
        using Study study = Study.Of(Pipeline.Replace("gamma", "γ", StringComparison.Ordinal));
        var saved = Encoding.GetEncoding(encoding);
        File.WriteAllBytes(
            study.PathOf("study.yaml"),
            [
                .. marked ? saved.GetPreamble() : [],
                .. saved.GetBytes(
                    study.Text.Replace(": ", ":\u00A0", StringComparison.Ordinal).ReplaceLineEndings(lineEnd)
                ),
            ]
        );
        Assert.Contains(": 0 points computed", study.Run().Succeeded().Messages);
    }

    [Fact]
    public void MutatedPipelinesEndInAResultOrAMistake()
    {
        string[] junk =
        [
            "",
            "[",
            "]",
            "{",
            "}",
            ":",
            ",",
            "-",
            "'",
            "\"",
            "*",
            "&a ",
            "\n",
            " ",
            "0",
            "t",
            "(",
            ")",
            "=",
            "|",
            "#",
            "!",
            "\0",
            "😀",
            "[x]",
            "{a: 1}",
            "~",
            "1e308*9",
        ];
        var random = new Random(5);
        using var study = new Study();
        for (int round = 0; round < 600; round++)
        {
            int at = random.Next(Pipeline.Length - 6);
            study.Text = Pipeline[..at] + junk[random.Next(junk.Length)] + Pipeline[(at + random.Next(6))..];
            Ending ending = study.Validate();
            Assert.True(
                ending.Code == 0 || ending.Messages.EndsWith("Nothing was run.\n", StringComparison.Ordinal),
                $"{study.Text}\n{ending.Messages}"
            );
        }
    }
}
