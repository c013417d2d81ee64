namespace Workflow.Tests.Files;

/// <summary>Files that are easy to misread, and results that are easy to lose.</summary>
public class LostDataTests
{
    private const string Trace = "t,v|0,-65.1|0.5,-64.2|1,-60";

    [Theory]
    [InlineData("cell,rate\n#1,12.5\n#2,4.1\n3b,8\n4a,2\n", "", "cell,rate|#1,12.5|#2,4.1|3b,8|4a,2")]
    [InlineData("# a remark\ncell rate\n#1 12.5\n# another\n#2 4.1\n", "", "cell,rate|#1,12.5|#2,4.1")]
    [InlineData("cell,rate\n#1,12.5\n3,8\n", "text: cell", "cell,rate|#1,12.5|3,8")]
    [InlineData("'Elapsed time','Fz'\n'seconds','mV'\n0.000,-0.1\n0.004,-0.3\n", "", "t,Fz|0,-0.1|0.004,-0.3")]
    [InlineData("depth;rate\nµm;Hz\n10;2\n20;3\n", "", "depth,rate|10,2|20,3")]
    [InlineData(
        "Interval=\t0.001 s\nChannelTitle=\tVm\tIm\nRange=\t10.000 V\t10.000 V\n0\t-65.1\t2\n0.001\t-65.2\t3\n",
        "",
        "t,Vm,Im|0,-65.1,2|0.001,-65.2,3"
    )]
    [InlineData(
        "ATF\t1.0\n2\t2\n\"Comment=\"\n\"Signals=\"\t\"IN 0\"\n\"Time (s)\"\t\"v (mV)\"\n"
            + "0\t-65.1\n0.5\t-64.2\n1\t-60\n",
        "",
        Trace
    )]
    [InlineData("0\t-65.1\t2\n0.5\t-64.2\t3\t#* drug on\n1\t-60\t4\n", "columns: {t: 1, v: 2}", Trace)]
    [InlineData("t\tv\n1\t0\t-65.1\n2\t0.5\t-64.2\n3\t1\t-60\n", "", Trace)]
    [InlineData("t\tv\n1\t0\t-65.1\n2\t0.5\t-64.2\n3\t1\t-60\n", "columns: {t: 1, v: 2}", Trace)]
    [InlineData("t\tv\n1\t0\t-65.1\n2\t0.5\t-64.2\n3\t1\t-60\n", "columns: {t: 2, v: 3}", Trace)]
    [InlineData("\"rate\" \"cv\"\n\"a\" 1 2\n\"b\" 3 4\n", "", "column1,rate,cv|a,1,2|b,3,4")]
    [InlineData("cell,dose\n1,control\n2,10\n3,100\n", "", "cell,dose|1,control|2,10|3,100")]
    [InlineData("t,dose\n1,control\n2,010\n3,100\n", "text: dose", "t,dose|1,control|2,010|3,100")]
    [InlineData("t;w\n0,5;1 200,5\n1;-1\u202F000\n", "", "t,w|0.5,1200.5|1,-1000")]
    [InlineData("T,rate\n22,4.1\n", "columns: {T: T, rate: rate}", "T,rate|22,4.1")]
    [InlineData("T (ms),v\n22,4.1\n", "", "t,v|22,4.1")]
    [InlineData("0\n12.5\n30.1\n", "skip: 0", "t|0|12.5|30.1")]
    [InlineData("0,1\n2,0\n", "holds: matrix, columns: W, skip: 0", "i,j,W|1,1,0|1,2,1|2,1,2|2,2,0")]
    [InlineData(",0,1\n0,0,1\n1,2,0\n", "holds: matrix, scale: 2", "i,j,value|1,1,0|1,2,2|2,1,4|2,2,0")]
    [InlineData(",a,b\na,0,1\nb,2,0\n", "holds: matrix", "i,j,value|1,1,0|1,2,1|2,1,2|2,2,0")]
    public void ItReadsAsItWasMeant(string text, string settings, string table)
    {
        using Study study = Study.Loading(text, settings);
        study.Run("--strict").Succeeded();
        Assert.Equal(table, study.Csv("d"));
    }

    [Theory]
    [InlineData("0\n12.5\n30.1\n", "", "line 1 is read as data, but may be a header of column numbers")]
    [InlineData("0,1\n0.0,-65.1\n0.5,-64.2\n", "columns: [t, v]", "Write 'skip: 1' if it is")]
    [InlineData("label:spikes\n3\n12.5\n30.1\n77\n", "columns: [t]", "line 2 is read as data, but may be the count")]
    [InlineData("T,rate\n22,4.1\n30,8\n", "", "the column 'T' is read as the time")]
    [InlineData("cell,rate\n#1,12.5\n3,8\n", "", "passed over as comments, in line 2")]
    [InlineData("id\n340282366920938463463374607431768211455\n", "", "more than 64 bits are rounded")]
    [InlineData("id\n720575940600000001\n0.5\n", "", "so the results round them")]
    [InlineData("cell,condition\n1,Контроль\n", "", "is read as windows-1251")]
    public void ADoubtfulGuessGetsAWarning(string text, string settings, string warning)
    {
        using Study study = Study.Loading(text, settings, "windows-1251");
        Assert.Contains(warning, Assert.Single(study.Run().Succeeded().Warnings()));
        Assert.Equal(
            text.Contains("Контроль", StringComparison.Ordinal),
            study.Csv("d").Contains("Контроль", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void EveryLineThatIsPassedOverIsNamed()
    {
        using Study study = Study.Loading("My cell\n# settings\n\nt,v\nms,mV\n0,1\n#1,2\n2,3\n% end\n");
        string messages = study.Run("--strict").Succeeded().Messages;
        Assert.Contains("as titles, units or comments: lines 1 to 2 and 5.", messages);
        Assert.Contains("comments are passed over in lines 7 and 9.", messages);
    }

    [Theory]
    [InlineData("version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n", "git lfs pull")]
    [InlineData("/annex/objects/MD5E-s12--4d7a.csv\n", "git annex get")]
    public void APlaceholderIsKnown(string text, string remedy)
    {
        using Study study = Study.Loading(text);
        Assert.Contains(remedy, study.Validate().Messages);
    }

    [Fact]
    public void ColumnsThatAreChosenByPlaceFollowTheirHeaders()
    {
        using Study study = Study.Loading("t,Vm,Im\n0,-65,5\n", "columns: [t, v, c]").Edit("a.csv", "'?.csv'");
        File.WriteAllText(study.PathOf("b.csv"), "t,Im,Vm\n0,5,-65\n");
        study.Run().Succeeded();
        Assert.Equal("file,t,v,c|a.csv,0,-65,5|b.csv,0,-65,5", study.Csv("d"));
        File.WriteAllText(study.PathOf("b.csv"), "t,Im,U\n0,5,-65\n");
        Assert.Contains("b.csv: its columns stand in another order", study.Run().Messages);
    }

    [LinuxFact]
    public void TwoStarsFollowLinksOnce()
    {
        using var study = new Study("stages: {d: {kind: load, file: 'data/**/*.csv'} }");
        foreach (string folder in new[] { "data/day1", "disk" })
        {
            Directory.CreateDirectory(study.PathOf(folder));
            File.WriteAllText(study.PathOf($"{folder}/a.csv"), "v\n1\n");
        }

        Directory.CreateSymbolicLink(study.PathOf("data/day2"), "../disk");
        Directory.CreateSymbolicLink(study.PathOf("data/best"), "day1");
        Directory.CreateSymbolicLink(study.PathOf("disk/up"), "..");
        study.Run().Succeeded();
        Assert.Equal("file,v|data/day1/a.csv,1|data/day2/a.csv,1", study.Csv("d"));
        File.CreateSymbolicLink(study.PathOf("disk/b.csv"), "../.git/annex/objects/x/MD5E-s12.csv");
        Assert.Contains("b.csv is a placeholder of git-annex", study.Validate().Messages);
    }

    [Fact]
    public void OurOwnSpikesKeepTheirObservedTimeAndSilentUnits()
    {
        using Study study = Study.Of(
            OneStage.Text(
                "indices: {i: 2}, initial: {'x[i]': 0}, equations: 'dx[i]/dt = 2 - i', "
                    + "events: {e: {when: 'x[i] >= 3', do: 'x[i] = 0'} }",
                "dt: 0.5, duration: 10"
            )
        );
        File.Copy(study.ResultOf("s.e.parquet"), study.PathOf("e.parquet"));
        study.Text = "stages: {d: {kind: load, file: e.parquet, unit: i}, r: {kind: intervals, from: d} }";
        study.Run("--strict").Succeeded();
        Assert.Equal([0.3, 0], study.Column("r", "rate"));
    }

    [Fact]
    public void AMatrixFeedsAModelAndAnEdgeListFromZeroSaysSo()
    {
        const string Model =
            "indices: {i: 2, j: 2}, parameters: {'W[i,j]': 0}, initial: {'x[i]': 0}, "
            + "equations: 'x[i](t+1) = sum(j, W[i,j])'";
        using Study study = Study.Loading(
            "0 3\n2 5\n",
            $"holds: matrix, columns: W}}, s: {{kind: simulate, from: d, duration: 1, final: true, model: {{{Model}}}"
        );
        study.Run("--strict").Succeeded();
        Assert.Equal([3, 7], study.Column("s.final", "x"));
        File.WriteAllText(study.PathOf("a.csv"), "i,j,W\n0,1,3\n");
        Assert.Contains("seems to be counted from 0", study.Edit("holds: matrix, columns: W", "").Run().Messages);
    }

    [Fact]
    public void APipelineOfTheSameNameLeavesTheResultsAlone()
    {
        using Study study = Study.Of(OneStage.Text("initial: {x: 0}, equations: dx/dt = 1", "dt: 1, duration: 1"));
        string[] before = study.Snapshot();
        Directory.CreateDirectory(study.PathOf("b"));
        File.WriteAllText(
            study.PathOf("b/study.yaml"),
            study.Text.Replace("  s:", "  other:", StringComparison.Ordinal)
        );
        Ending Other() =>
            study.Call(
                "run",
                study.PathOf("b/study.yaml"),
                "--results",
                study.PathOf("results"),
                "--cache",
                study.PathOf("cache")
            );

        Assert.Contains("another pipeline of the same name", Other().Messages);
        study.Call("gc", "--cache", study.PathOf("cache")).Succeeded();
        Assert.Equal(before, study.Snapshot());
        Assert.Equal(1, study.Run()["s"].Cached);
        File.Delete(study.PathOf("study.yaml"));
        Other().Succeeded();
    }

    [Fact]
    public void AStaleFigureIsRemovedDespiteItsLineEndsAndAnEditedOneIsNamed()
    {
        const string Figures = "}, old: {kind: plot, from: d, x: t, y: v}, mine: {like: old";
        using Study study = Study.Loading("t,v\n0,1\n1,2\n", Figures);
        study.Run().Succeeded();
        foreach (string file in new[] { "old.svg", "index.html", ".written" }.Select(study.ResultOf))
        {
            File.WriteAllText(file, File.ReadAllText(file).ReplaceLineEndings("\r\n"));
        }

        File.AppendAllText(study.ResultOf("mine.svg"), "<!-- mine -->");
        Assert.Contains(
            "mine.svg is no longer a result, but stays",
            study.Edit(Figures, "").Run().Succeeded().Messages
        );
        Assert.Equal(["d.parquet", "mine.svg"], study.Results.Keys);
    }

    [Fact]
    public void AHeaderOfAnyLengthIsReadWhole()
    {
        string[] names = [.. Enumerable.Range(0, 600).Select(n => $"c{n}_{new string('x', 500)}")];
        string row = string.Join(',', Enumerable.Range(0, names.Length));
        using Study study = Study.Loading(
            $"t,{string.Join(',', names)}\n0,{row}\n1,{row}\n",
            "columns: {t: 1, v: 601}"
        );
        study.Run().Succeeded();
        Assert.Equal("t,v|0,599|1,599", study.Csv("d"));
    }

    [ProgramFact]
    public void AScriptsFiguresReachTheResultsTheReportAndTheArchive()
    {
        using Study study = Study.Of(
            """
stages:
  one: {kind: command, shell: echo a > fig.svg, outputs: {fig.svg: {}}}
  each: {kind: command, shell: echo $X > x.png, env: {X: "{x}"}, sweep: {x: [1, 2]}, outputs: {x.png: {}}}
"""
        );
        Assert.Equal(["fig.svg", "x.x=1.png", "x.x=2.png"], study.Results.Keys);
        Assert.Equal("2\n", File.ReadAllText(study.ResultOf("x.x=2.png")));
        Assert.Contains("<img src=\"fig.svg\"", File.ReadAllText(study.ResultOf("index.html")));
        study.Archive().Succeeded();
        study.Call("verify", study.PathOf("study.zip"), "--rerun", "--allow-commands").Succeeded();
        study.Edit("[1, 2]", "[2]").Run().Succeeded();
        Assert.Equal(["fig.svg", "x.x=2.png"], study.Results.Keys);
        study.Text += "\n  again: {like: one}";
        Assert.Contains("another file in the results is named like this stage's fig.svg", study.Validate().Messages);
    }
}
