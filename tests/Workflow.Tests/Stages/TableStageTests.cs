namespace Workflow.Tests.Stages;

public class TableStageTests
{
    /// <summary>x is a, 2a, 4a at t = 0, 1, 2; y is 10a at the end.</summary>
    private const string Source = """
        params: {k: 3}
        stages:
          data:
            kind: simulate
            model: {parameters: {a: 0}, initial: {x: a}, equations: x(t+1) = 2*x}
            sweep: {a: [1, -2]}
            duration: 2
            record: {}
            final: {y: 10*a, x: x}
          ends: {kind: table, from: data.final, columns: [y, x]}

        """;

    [Theory]
    [InlineData("derive: {y: x + k, z: y*a}, where: z > 4 and a > 0", "a,t,x,y,z|1,1,2,5,5|1,2,4,7,7")]
    [InlineData(
        "derive: {x: 'if(x > 1, x, missing)', gone: missing(x)}, where: t < 2, columns: [gone, x]",
        "a,gone,x|1,1,|1,0,2|-2,1,|-2,1,"
    )]
    [InlineData("join: ends, where: t == 0", "a,t,x,y,ends_x|1,0,1,10,4|-2,0,-2,-20,-8")]
    [InlineData("join: ends, on: x, columns: [t, y]", "t,y|2,10|2,-20")]
    [InlineData(
        "group: a, aggregate: {n: count(), span: max(x) - min(x), half: span/2, mid: median(x), at: 'argmax(t, x)'}",
        "a,n,span,half,mid,at|1,3,3,1.5,2,2|-2,3,6,3,-4,0"
    )]
    [InlineData(
        "where: a == 1, aggregate: {m: mean(t), s: sd(t), r: 'corr(t, 2*t)', big: sum(x > 1), d: distinct(a)}",
        "m,s,r,big,d|1,1,1,2,1"
    )]
    [InlineData("where: x > 99, aggregate: {n: count(), m: mean(x)}", "n,m|0,")]
    [InlineData("group: a, argmax: x", "a,t,x|1,2,4|-2,0,-2")]
    [InlineData("group: t, aggregate: {m: mean(x)}, argmin: m", "t,m|2,-2")]
    [InlineData("where: t > 0, sort: [-t, x]", "a,t,x|-2,2,-8|1,2,4|-2,1,-4|1,1,2")]
    [InlineData("where: a > 5", "a,t,x")]
    public void OperationsGiveTheirTables(string settings, string expected)
    {
        using Study study = Study.Of(Source + $"  result: {{kind: table, from: data, {settings} }}");
        Assert.Equal(expected, study.Csv("result"));
    }

    [Theory]
    [InlineData("where: a == 1, expect: x >= 1", 0, "holds,x = 1 to 4 (3 rows)")]
    [InlineData("expect: x >= 1", 1, "fails,\"x = -8 to 4 (3 of 6 rows against, first at a = -2, t = 0)\"")]
    [InlineData("expect: max(x) == k + 1", 0, "holds,max(x) = 4 (6 rows)")]
    [InlineData("where: a == 7, expect: x > 0", 1, "fails,no row matches")]
    [InlineData("where: a == 7, expect: x > 0, differs: Because", 1, "fails,no row matches")]
    [InlineData("where: a == -2 and t == 0, expect: not sqrt(x) > 1", 1, "fails,x = -2")]
    [InlineData("expect: mean(x) > 0, differs: Because", 0, "differs,mean(x) = -1.1667 (6 rows)")]
    [InlineData("expect: mean(x) < 0, differs: Because", 1, "fails,mean(x) = -1.1667 (6 rows)")]
    public void ClaimsGetTheirVerdicts(string claim, int code, string row)
    {
        using var study = new Study(
            Source + $"  claims: {{kind: check, claims: [{{says: So, from: data, {claim} }}] }}"
        );
        Assert.Equal((code, code), (study.Run().Code, study.Run().Code));
        Assert.StartsWith($"says,verdict,measured,expect,where,note|So,{row},", study.Csv("claims"));
    }

    [Theory]
    [InlineData("kind: check, claims: [{says: So, expect: k > 1}]", "this condition reads no column")]
    [InlineData("kind: check, claims: [{says: So, expect: x}]", "this is a value, not a condition")]
    [InlineData("kind: check, claims: [{says: So, expect: x > mean(x)}]", "'x' differs from row to row")]
    [InlineData("kind: table, derive: {y: x - mean(x)}", "'mean(x)' sums up many rows")]
    [InlineData("kind: table, derive: {a: 1}", "'a' tells the points or units of this table apart")]
    [InlineData("kind: table, group: a", "nothing is done with these groups")]
    [InlineData("kind: table, group: A, aggregate: {n: count()}", "unknown column 'A' in 'data'")]
    public void WhatCannotBeMeantIsRefused(string settings, string message)
    {
        using var study = new Study(Source + $"  result: {{from: data, {settings} }}");
        Assert.Contains(message, study.Validate().Messages);
    }
}
