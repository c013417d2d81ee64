using DuckDB.NET.Data;

namespace Workflow.Tests.Engine;

/// <summary>DuckDB is an independent reader and writer.</summary>
public class ParquetTests
{
    [Fact]
    public void DuckDbReadsOurTables()
    {
        using Study study = Study.Of(
            """
            stages:
              long:
                kind: simulate
                model: {initial: {x: 0}, equations: "x(t+1) = x + 1; root = sqrt(x - 2)"}
                trials: 2
                duration: 150000
                record: {variables: [x, root]}
              none: {kind: spikes, from: long, variable: x, threshold: -1}
              claims: {kind: check, claims: [{says: "Ünïcode, \"quoted\"", from: long, expect: min(x) == 0}]}
            """
        );
        Assert.Equal(
            [300_002L, 299_998L, 2 * 150_000.0 * 150_001 / 2, Math.Sqrt(149_998), "BIGINT", "DOUBLE"],
            Query(
                "select count(*), count(root), sum(x), max(root), typeof(max(trial)), "
                    + $"typeof(max(t)) from '{study.ResultOf("long.parquet")}'"
            )
        );
        Assert.True(
            (long)
                Query($"select count(distinct row_group_id) from parquet_metadata('{study.ResultOf("long.parquet")}')")[
                    0
                ] > 1
        );
        Assert.Equal([0L], Query($"select count(t) from '{study.ResultOf("none.parquet")}'"));
        Assert.Equal(
            ["Ünïcode, \"quoted\"", "holds", DBNull.Value],
            Query($"select says, verdict, note from '{study.ResultOf("claims.parquet")}'")
        );
    }

    [Fact]
    public void ShowReadsDuckDbsTables()
    {
        using var study = new Study();
        Query(
            "copy (select * from (values (1::int, 0.5::float, true, 'a,b', [1]), (null, null, null, null, "
                + $"null)) v(n, x, b, s, list)) to '{study.PathOf("theirs.parquet")}'"
        );
        Ending shown = study.Call("show", study.PathOf("theirs.parquet"), "--csv");
        Assert.Equal("n,x,b,s\n1,0.5,1,\"a,b\"\n,,,\n", shown.Output);
        Assert.Contains("list", shown.Messages);
    }

    private static object[] Query(string sql)
    {
        using var connection = new DuckDBConnection("Data Source=:memory:");
        connection.Open();
        using DuckDBCommand command = connection.CreateCommand();
        command.CommandText = sql;
        using DuckDBDataReader reader = command.ExecuteReader();
        return reader.Read() ? [.. Enumerable.Range(0, reader.FieldCount).Select(reader.GetValue)] : [];
    }
}
