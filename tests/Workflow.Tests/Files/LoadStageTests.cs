using System.Runtime.InteropServices;
using System.Text;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;
using Workflow.Files.Formats;
using Workflow.Stages.Files;

namespace Workflow.Tests.Files;

public class LoadStageTests
{
    private const string Cells = """
        stages:
          cells: {kind: load, file: "data/**/cell_*.csv"}
          spikes: {kind: spikes, from: cells, variable: v, threshold: 'if(file == "data/cell_2.csv", 3, 1)'}
          firing: {kind: intervals, from: spikes}
          second: {kind: table, from: spikes, where: file == 'data/cell_2.csv'}
          figure: {kind: plot, from: cells, x: t, y: v}
        """;

    [Fact]
    public void EachFileIsAPointKeyedByItsContents()
    {
        using var study = new Study(Cells);
        void Save(string name, int peak) =>
            File.WriteAllText(study.PathOf($"data/{name}"), $"t,v\n0,0\n1,{peak}\n2,0\n");
        Directory.CreateDirectory(study.PathOf("data/old"));
        Save("cell_1.csv", 2);
        Save("cell_2.csv", 4);
        study.Run().Succeeded();
        Assert.Equal("file,t|data/cell_1.csv,0.5|data/cell_2.csv,0.75", study.Csv("spikes"));
        Assert.Equal("file,t|data/cell_2.csv,0.75", study.Csv("second"));
        Assert.Contains(">data/cell_1.csv<", File.ReadAllText(study.ResultOf("figure.svg")));

        Save("cell_1.csv", 2);
        Assert.Equal((0, 2, 0, "up to date"), study.Run()["cells"]);

        Save("old/cell_3.csv", 8);
        Ending added = study.Run();
        Assert.Equal(((1, 2, 0, "1 new point"), 1), (added["cells"], added["spikes"].Computed));

        Save("cell_1.csv", 5);
        Assert.Equal((1, 2, 0, "file changed"), study.Run()["cells"]);
        Assert.Equal([0.2, 0.75, 0.125], study.Column("spikes", "t").Select(t => Math.Round(t, 9)));
    }

    [Fact]
    public void AnotherLetterCaseYieldsOnlyToAParam()
    {
        using Study study = Study
            .Loading("TIME,VOLT,A\n0,1,2\n1,5,2\n")
            .Edit("} }", "}, s: {kind: table, from: d, where: volt > a, aggregate: {m: max(volt)} } }\nparams: {a: 7}");
        study.Run().Succeeded();
        Assert.Equal([double.NaN], study.Column("s", "m"));
        study.Run("--set", "a=4").Succeeded();
        Assert.Equal([5], study.Column("s", "m"));
        Assert.Contains("'volt' differs from row to row", study.Edit("max(volt)", "volt").Validate().Messages);
    }

    [Fact]
    public void FilesInDifferentUnitsAreNotMixed()
    {
        using Study study = Study.Loading("t (ms),v\n0,1\n").Edit("a.csv", "'*.csv'");
        File.WriteAllText(study.PathOf("b.csv"), "t (s),v\n0,1\n");
        Assert.Contains("b.csv: its column 't (s)' is in s, and that of the first file in ms", study.Run().Messages);
    }

    [Fact]
    public void AnEmptyLineAmongSamplesWithoutTimesIsNoted()
    {
        using Study study = Study.Loading("v\n1\n\n2\n", "dt: 1");
        Assert.Contains("empty lines are passed over", study.Run().Succeeded().Messages);
    }

    [Fact]
    public void AListOfOneKeepsItsColumn()
    {
        using Study study = Study.Loading("1\n").Edit("a.csv", "[a.csv]");
        study.Run().Succeeded();
        Assert.Equal("file,t|a.csv,1", study.Csv("d"));
    }

    [Fact]
    public void AFileThatChangesAfterItsKeyWasTakenIsRefused()
    {
        using Study study = Study.Loading("1\n");
        var file = new UserFile(
            new NamedFile(study.PathOf("a.csv"), "a.csv", new Scalar(Snippet.Of("a.csv", "a test"))),
            new Sources(new PlanOptions())
        );
        file.Contents("file");
        file.RequireUnchanged();
        File.WriteAllText(file.FullPath, "2\n");
        Assert.Contains(
            "a.csv changed during the run",
            Assert.Throws<StageException>(() => file.RequireUnchanged()).Message
        );
    }

    [Fact]
    public void ASilentUnitKeepsItsRow()
    {
        using Study study = Study
            .Loading("n,t\n1,1\n1,2\n", "unit: n, units: [0, 1], window: [0, 4]")
            .Edit("} }", "}, f: {kind: intervals, from: d} }");
        study.Run().Succeeded();
        Assert.Equal("n,count,rate,mean,cv|1,0,0,,|2,2,0.5,1,", study.Csv("f"));
    }

    [Fact]
    public void OurOwnParquetLoads()
    {
        using Study study = Study.Loading("t,v,name\n0,,a\n1,2,b\n");
        study.Run().Succeeded();
        File.Copy(study.ResultOf("d.parquet"), study.PathOf("b.parquet"));
        study.Edit("a.csv", "b.parquet").Run().Succeeded();
        Assert.Equal("t,v,name|0,,a|1,2,b", study.Csv("d"));

        File.WriteAllBytes(study.PathOf("b.parquet"), File.ReadAllBytes(study.PathOf("b.parquet"))[..^9]);
        Assert.Contains("b.parquet cannot be read as Parquet", study.Run().Messages);
    }

    [Theory]
    [InlineData("'<f8'", false, "(3, 2)", "columns: [t, v]", "t,v|1,2|3,4|5,6")]
    [InlineData("'<f8'", true, "(3, 2)", "columns: [t, v]", "t,v|1,4|2,5|3,6")]
    [InlineData("'<f8'", false, "(2, 3)", "columns: [t, v]", "t,v|1,4|2,5|3,6")]
    [InlineData("'<f8'", false, "(6,)", "", "t|1|2|3|4|5|6")]
    [InlineData("'>i2'", false, "(3,)", "columns: [v], dt: 2", "t,v|0,1|2,2|4,3")]
    [InlineData("[('v', '<f8'), ('time', '<f8')]", false, "(3,)", "", "t,v|2,1|4,3|6,5")]
    [InlineData("'<f8'", false, "(7,)", "", "a.csv: it is cut short")]
    [InlineData("'|O'", false, "(1,)", "", "no real number")]
    [InlineData("'<f8'", false, "(1, 2, 3)", "", "no table of plain numbers")]
    public void NumpyArraysLoad(string type, bool fortran, string shape, string settings, string expected)
    {
        using Study study = Study.Loading("", settings);
        byte[] header = Encoding.ASCII.GetBytes(
            $"{{'descr': {type}, 'fortran_order': {fortran}, 'shape': {shape}, }}".PadRight(117) + "\n"
        );
        byte[] data = type == "'>i2'" ? [0, 1, 0, 2, 0, 3] : [.. MemoryMarshal.AsBytes<double>([1, 2, 3, 4, 5, 6])];
        File.WriteAllBytes(study.PathOf("a.csv"), [.. NumpyFile.Magic, 1, 0, 118, 0, .. header, .. data]);
        Ending ending = study.Run();
        Assert.Contains(expected, ending.Code == 0 ? study.Csv("d") : ending.Messages);
    }

    [Theory]
    [InlineData("utf-16", "stages:\r\n  s: {kind: table, from: d, where: \"t > -1\"}\r\n")]
    [InlineData("shift-jis", "# 膜電位\nstages:\n  s: {kind: table, from: d, where: t > -1}\n")]
    [InlineData("windows-1252", "# é\nstages:\n  s: {kind: table, from: d, where: “max(t, –2) > –1”}\n")]
    [InlineData("utf-8", "stages:\n\ts:\n\t\tkind: table\n\t\tfrom: ‘d’\n\t\tcolumns:\n\t\t\t– t\n")]
    public void PipelinesAreReadAsTheyAreSavedAndPasted(string encoding, string text)
    {
        using Study study = Study.Loading("1\n");
        string indent = text.Contains('\t', StringComparison.Ordinal) ? "\t" : "  ";
        File.WriteAllBytes(
            study.PathOf("study.yaml"),
            Workflow.Engine.TextEncodings.Named(encoding).GetBytes($"{text}{indent}d: {{kind: load, file: a.csv}}\n")
        );
        study.Run().Succeeded();
        Assert.Equal("t|1", study.Csv("s"));
    }
}
