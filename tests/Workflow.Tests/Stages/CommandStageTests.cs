using System.Diagnostics;

namespace Workflow.Tests.Stages;

public class CommandStageTests
{
    private const string Counting = """
        params: {gain: 2}
        stages:
          line: {kind: simulate, model: {parameters: {a: 1}, initial: {x: 0}, equations: x(t+1) = x + a},
            sweep: {a: [1, 2]}, duration: 2, record: {variables: [x]}}
          last:
            kind: command
            run: [sh, last.sh, "{gain}"]
            scripts: [last.sh]
            inputs: {in.csv: line}
            outputs: {out.csv: {columns: [y]}, copy.csv: {columns: [t, x]}}
          after: {kind: table, from: last, aggregate: {y: sum(y)}}
        """;

    private const string Script = "echo $(( $(tail -n 1 in.csv | cut -d, -f3) * $1 )) > out.csv; cp in.csv copy.csv\n";

    [ProgramFact]
    public void AScriptRunsForEachPointAndIsCached()
    {
        using var study = new Study(Counting);
        File.WriteAllText(study.PathOf("last.sh"), Script);
        study.Run().Succeeded();
        Assert.Equal(
            ("a,y|1,4|2,8", "y|12", study.Csv("line")),
            (study.Csv("last"), study.Csv("after"), study.Csv("last.copy"))
        );
        Assert.Equal(0, study.Run()["last"].Computed);
        Assert.Equal((2, 0, 0, "argument 2: 2 -> 3"), study.Run("--set", "gain=3")["last"]);

        File.AppendAllText(study.PathOf("last.sh"), "# a remark\n");
        Ending edited = study.Run("--set", "gain=3");
        Assert.Equal(("script last.sh changed", 0), (edited["last"].Reason, edited["after"].Computed));

        study.Edit("    inputs:", "    each: false\n    inputs:").Run().Succeeded();
        Assert.Equal("y|8", study.Csv("last"));
    }

    [ProgramFact]
    public void AProgramThatIsNamedByItsPathIsInTheKey()
    {
        using var study = new Study(
            "stages: {c: {kind: command, run: [tools/answer], outputs: {o.txt: {columns: [y]} } } }"
        );
        Directory.CreateDirectory(study.PathOf("tools"));
        foreach (int answer in new[] { 1, 2 })
        {
            // Written by another process, since a file that we hold open while a test starts a program cannot be run.
            Process
                .Start(
                    "sh",
                    [
                        "-c",
                        $"printf '#!/bin/sh\\necho {answer} > o.txt\\n' > \"$0\"; chmod +x \"$0\"",
                        study.PathOf("tools/answer"),
                    ]
                )
                .WaitForExit();
            study.Run().Succeeded();
            Assert.Equal($"y|{answer}", study.Csv("c"));
        }
    }

    [ProgramFact]
    public void ParquetGoesInAndOut()
    {
        using var study = new Study(Counting);
        study
            .Edit("[sh, last.sh, \"{gain}\"]", "[cp, in.parquet, out.parquet]")
            .Edit("scripts: [last.sh]", "")
            .Edit("in.csv", "in.parquet")
            .Edit("out.csv: {columns: [y]}, copy.csv: {columns: [t, x]}", "out.parquet: {columns: {y: x}}")
            .Run()
            .Succeeded();
        Assert.Equal("y|9", study.Csv("after"));
    }

    [ProgramFact]
    public void ValuesStayData()
    {
        using var study = new Study(
            """
            stages:
              d: {kind: load, file: "*.txt"}
              byArgument: {kind: command, run: [sh, -c, 'printf "name\n\"%s\"\n" "$1" > o.csv', sh, "{file}"],
                inputs: {i.csv: d}, outputs: {o.csv: {columns: [name], text: [name], delimiter: comma}}}
              byVariable: {kind: command, shell: 'printf "name\n\"%s\"\n" "$NAME" > o.csv', env: {NAME: "{file}"},
                inputs: {i.csv: d}, outputs: {o.csv: {columns: [name], text: [name], delimiter: comma}}}
            """
        );
        const string Name = "a b; $(echo c) 'd'.txt";
        File.WriteAllText(study.PathOf(Name), "1\n");
        study.Run().Succeeded();
        Assert.All([study.Csv("byArgument"), study.Csv("byVariable")], table =>
            Assert.Equal($"file,name|{Name},{Name}", table)
        );
    }

    [ProgramFact]
    public void NamedVariablesAndSeedsAreInTheKey()
    {
        using var study = new Study(
            """
            stages: {c: {kind: command, run: [sh, -c, 'echo $WORKFLOW_TEST_LEVEL $1 > o.txt', sh, "{seed}"],
              env: [WORKFLOW_TEST_LEVEL], trials: 2, outputs: {o.txt: {columns: [level, drawn]}}}}
            """
        );
        Environment.SetEnvironmentVariable("WORKFLOW_TEST_LEVEL", "1");
        study.Run().Succeeded();
        Environment.SetEnvironmentVariable("WORKFLOW_TEST_LEVEL", "2");
        Assert.Equal("variable WORKFLOW_TEST_LEVEL changed", study.Run()["c"].Reason);
        Assert.Equal([2, 2], study.Column("c", "level"));
        Assert.Distinct(study.Column("c", "drawn"));
        Assert.Equal(2, study.Run("--set", "seed=5")["c"].Computed);
    }

    [ProgramFact]
    public void AFailureShowsTheEndOfTheLogAndStoresNothing()
    {
        (string Settings, string Message)[] failures =
        [
            ("shell: 'echo 1 > o.csv; seq 100000 >&2; exit 3'", "exit code 3. Its log ends:\n  | 99986"),
            ("shell: echo done", "wrote no o.csv. Its log ends:\n  | done"),
            ("shell: 'echo 1 > o.csv; echo waiting; sleep 60', timeout: 0.5", "'timeout' of 0.5 s"),
            ("shell: 'printf \"1\\n2\\nx\\n\" > o.csv'", "o.csv, line 3"),
            ("run: [no-such-program]", "no-such-program cannot be started"),
        ];
        foreach ((string settings, string message) in failures)
        {
            using var study = new Study(
                $"stages: {{c: {{kind: command, {settings}, outputs: {{o.csv: {{columns: [y]}} }} }} }}"
            );
            Assert.Contains(message, study.Run().Messages);
            Assert.Equal((1, 0), (study.Run("--dry-run")["c"].Computed, study.Results.Count));
        }
    }

    [ProgramFact]
    public void CtrlCEndsTheProgramsChildren()
    {
        using var study = new Study();
        study.Text =
            $"stages: {{c: {{kind: command, shell: 'sleep 100 & echo $! > \"$NOTE.part\"; "
            + $"mv \"$NOTE.part\" \"$NOTE\"; wait', env: {{NOTE: '{study.PathOf("pid")}'}}, outputs: {{o.csv: "
            + $"{{columns: [y]}} }} }} }}";
        using var run = Child.Interruptible(study.Program("run", "study.yaml"));
        run.WaitUntil(() => File.Exists(study.PathOf("pid")));
        run.Interrupt();
        Assert.Equal(130, run.Wait().Code);

        // A process that has ended but was not collected has no command line.
        string commandLine = $"/proc/{File.ReadAllText(study.PathOf("pid")).Trim()}/cmdline";
        Assert.True(
            SpinWait.SpinUntil(
                () => !File.Exists(commandLine) || File.ReadAllText(commandLine).Length == 0,
                TimeSpan.FromSeconds(10)
            )
        );
    }

    [Theory]
    [InlineData("scripts: [last.sh]", "", "there is no last.sh", "List it under 'scripts'")]
    [InlineData("[sh, last.sh, \"{gain}\"]", "sh last.sh", "no shell splits this", "[sh, last.sh]")]
    [InlineData("[sh, last.sh, \"{gain}\"]", "[sh, -c, \"echo {gain}\"]", "a value would become code", "'env'")]
    [InlineData("{gain}", "{gian}", "unknown name 'gian'", "Did you mean 'gain'")]
    [InlineData("in.csv", "../in.csv", "cannot be the name", "letters")]
    [InlineData("in.csv", "in.xlsx", "no ending that will do", ".parquet or .csv")]
    [InlineData("copy.csv", "in.csv", "would be named in.csv", "Rename")]
    [InlineData("{columns: [y]}", "{}", "needs 'columns'", "Name them")]
    public void MistakesAreFoundBeforeAnythingRuns(string before, string after, string cause, string remedy)
    {
        using var study = new Study(Counting);
        File.WriteAllText(study.PathOf("last.sh"), Script);
        Ending ending = study.Edit(before, after).Validate();
        Assert.Equal(2, ending.Code);
        Assert.Contains(cause, ending.Messages);
        Assert.Contains(remedy, ending.Messages);
    }

    [ProgramFact("python3")]
    public void TheExamplesRun()
    {
        using var study = new Study();
        Array.ForEach(Directory.GetFiles(Path.Combine(Study.Repository, "examples")), file =>
            File.Copy(file, study.PathOf(Path.GetFileName(file)))
        );
        Process.Start("python3", [study.PathOf("make_recordings.py")]).WaitForExit();
        study.Text = File.ReadAllText(study.PathOf("recordings.yaml"));
        study.Run().Succeeded();
        Assert.True(
            study.Column("firing", "rate") is [> 0 and var weak, var middle, var strong]
                && weak < middle
                && middle < strong
        );

        study.Text = File.ReadAllText(study.PathOf("script.yaml"));
        study.Run().Succeeded();
        Assert.True(study.Column("bursts", "size") is [1, .., > 3]);
    }
}
