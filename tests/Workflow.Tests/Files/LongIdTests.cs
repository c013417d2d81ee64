namespace Workflow.Tests.Files;

/// <summary>Whole numbers beyond 2^53. A, B and C all round to one double.</summary>
public class LongIdTests
{
    private const string A = "720575940600000001";
    private const string B = "720575940600000002";
    private const string C = "720575940600000030";
    private const string Edges = $"pre,post,n\n{C},{A},9\n{A},{A},1\n{B},7,5\n{A},{B},2\n";

    [Theory]
    [InlineData("group: pre, aggregate: {m: sum(n)}", $"pre,m|{C},9|{A},3|{B},5")]
    [InlineData($"where: pre == {B}", $"pre,post,n|{B},7,5")]
    [InlineData("where: pre > post and post > 7, columns: n", "n|9")]
    [InlineData("sort: [pre, n], columns: n", "n|1|2|5|9")]
    [InlineData("derive: {low: 'min(pre, post)'}, columns: low", $"low|{A}|{A}|7|{A}")]
    [InlineData($"derive: {{k: pre - {A}, m: 'mod(pre, 7)'}}, columns: [k, m]", "k,m|29,0|0,6|1,0|0,6")]
    [InlineData("aggregate: {k: distinct(post), top: max(pre), least: 'argmin(pre, n)'}", $"k,top,least|3,{C},{A}")]
    [InlineData("join: d, on: pre, where: n == 5, columns: [pre, d_post]", $"pre,d_post|{B},7")]
    public void ATableKeepsEveryDigit(string settings, string table)
    {
        using Study study = Study.Loading(Edges, $"}}, s: {{kind: table, from: d, {settings}");
        study.Run("--strict").Succeeded();
        Assert.Equal(table, study.Csv("s"));
    }

    [Fact]
    public void AParamThatHasLostDigitsIsNotComparedWithAnId()
    {
        using Study study = Study.Loading(Edges, "}, s: {kind: table, from: d, where: pre == id");
        study.Text += $"\nparams: {{id: {B}}}";
        Assert.Contains("the other side has lost its last digits", study.Run().Messages);
    }

    [Fact]
    public void IdsAreUnitsThroughTheAnalyses()
    {
        using Study study = Study.Loading(
            $"id,t\n0,1\n{B},2\n{A},2\n{B},4\n",
            $"unit: id}}, some: {{kind: table, from: d, where: id != {A}}}, i: {{kind: intervals, from: some}}, "
                + "r: {kind: population-rate, from: d, bin: 4, by: id"
        );
        study.Run("--strict").Succeeded();
        Assert.Equal($"id,count,rate,mean,cv|0,1,0.25,,|{B},2,0.5,2,", study.Csv("i"));
        Assert.Equal($"id,t,rate|0,2,0.25|{A},2,0.25|{B},2,0.5", study.Csv("r"));
    }

    [Fact]
    public void AnIdFarDownAFileReachesOtherProgramsAsAnInteger()
    {
        string small = string.Concat(Enumerable.Range(0, 200_000).Select(n => $"{n},a\n"));
        using Study study = Study.Loading($"id,name\n{small}{A},b\n{small}-{B},c\n");
        study.Run("--strict").Succeeded();
        using var database = new DuckDB.NET.Data.DuckDBConnection("DataSource=:memory:");
        database.Open();
        using var query = database.CreateCommand();
        query.CommandText =
            $"SELECT concat_ws(' ', count(*), min(id), max(id), arg_max(name, id)) "
            + $"FROM '{study.ResultOf("d.parquet")}'";
        Assert.Equal($"400002 -{B} {A} b", query.ExecuteScalar());
        File.Copy(study.ResultOf("d.parquet"), study.PathOf("a.csv"), overwrite: true);
        study.Edit("} }", "}, s: {kind: table, from: d, where: abs(id) > 1e6} }").Run("--strict").Succeeded();
        Assert.Equal($"id,name|{A},b|-{B},c", study.Csv("s"));
    }

    [ProgramFact]
    public void AScriptGetsAndGivesExactCells()
    {
        using Study study = Study.Loading(
            $"id,note\n{A},=1+1\n",
            "}, c: {kind: command, shell: cp i.csv o.csv, inputs: {i.csv: d}, "
                + "outputs: {o.csv: {columns: [id, note], text: note} }"
        );
        study.Run("--strict").Succeeded();
        Assert.Equal(
            $"id,note\n{A},=1+1\n",
            study.Call("show", study.ResultOf("c.parquet"), "--csv", "--exact").Output
        );
        Assert.Equal($"id,note|{A},'=1+1", study.Csv("c"));
    }
}
