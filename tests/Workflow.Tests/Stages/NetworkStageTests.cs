namespace Workflow.Tests.Stages;

public class NetworkStageTests
{
    private const string Network = """
        stages:
          net:
            kind: simulate
            model:
              parameters:
                N: 3
                W[j,i]: [[1, 2, 3], [4, 5, 6]]
              indices: {i: {size: N}, j: 2}
              initial:
                x[i]: i
              equations: |
                x[i](t+1) = x[i] + sum(j, W[j,i])
            duration: 1
            record: {}
            final: true

        """;

    [Fact]
    public void WrittenArraysFollowTheirLeftSideAndTablesAreTidy()
    {
        using Study study = Study.Of(Network);
        Assert.Equal("i,t,x|1,0,1|2,0,2|3,0,3|1,1,6|2,1,9|3,1,12", study.Csv("net"));
    }

    [Fact]
    public void FinalStatesAndTablesFeedAnotherStage()
    {
        using Study study = Study.Of(
            Network
                + """
                  more: {like: net, from: net.final}
                  edges: {kind: table, from: net.final, where: i == 2, derive: {j: 1, W: 100*x}, columns: [j, W]}
                  sparse: {like: net, from: edges}
                """
        );
        Assert.Equal([11, 16, 21], study.Column("more.final", "x"));
        Assert.Equal([1, 902, 3], study.Column("sparse.final", "x"));
        Assert.Equal(
            "input net.final changed; the array W changed",
            study.Edit("[4, 5, 6]", "[4, 5, 7]").Run()["more"].Reason
        );
    }

    [Fact]
    public void ATraceCannotPassForAState() =>
        Assert.Contains("'net' has several values for x[1]", Run(Network + "  more: {like: net, from: net}").Messages);

    [Fact]
    public void SizesCanBeSwept()
    {
        using Study study = Study.Of(
            """
            stages:
              net:
                kind: simulate
                model: {parameters: {N: 1}, indices: {i: N}, initial: {"x[i]": 0},
                  equations: "x[i](t+1) = x[N + 1 - i] + i"}
                sweep: {N: [1, 2, 300]}
                duration: 2
                final: {total: "sum(i, x[i])"}
            """
        );
        Assert.Equal("N,t,total|1,2,2|2,2,6|300,2,90300", study.Csv("net.final"));
    }

    [Theory]
    [InlineData("x[i] + sum", "x[i+1] + sum", "12:23: this subscript reaches 4, but x runs from 1 to 3 along i")]
    [InlineData("x[i] + sum", "x[0] + sum", "12:23: this subscript reaches 0")]
    [InlineData("x[i] + sum", "x[i/2 + 1] + sum", "12:23: this subscript is 1.5, not a whole number")]
    [InlineData("x[i] + sum", "x[x[i]] + sum", "12:23: a subscript must not change with time or the state")]
    [InlineData("sum(j, W[j,i])", "W[j,i]", "12:30: the index 'j' is free on the right side only")]
    [InlineData(
        "sum(j, W[j,i])",
        "sum(j, x[j])",
        "12:37: the shapes differ: j runs to 2, but x has 3 elements along i"
    )]
    [InlineData("sum(j, W[j,i])", "sum(j, W[j])", "12:35: 'W' takes 2 subscripts, not 1")]
    [InlineData("sum(j, W[j,i])", "sum(i, x[i])", "12:32: the index 'i' already has a value here")]
    [InlineData("x[i] + sum", "x + sum", "12:21: 'x' has indices")]
    [InlineData(
        "[[1, 2, 3], [4, 5, 6]]",
        "[[1, 2], [3, 4], [5, 6]]",
        "7:17: the shapes differ: this list is 3 by 2, but W is 2 by 3"
    )]
    [InlineData("[4, 5, 6]", "[4, 5]", "7:29: this row of 'W[j,i]' differs in length from the first")]
    [InlineData("x[i]: i", "x[j]: 1", "10:9: 'x' has other indices in the model")]
    [InlineData("N: 3", "N: 2.5", "8:27: the size of 'i' is 2.5")]
    public void AMistakeInIndicesIsAnErrorAtItsPlace(string before, string after, string message)
    {
        using Study study = new Study(Network).Edit(before, after);
        Assert.Contains($"study.yaml:{message}", study.Validate().Messages);
    }

    [Theory]
    [InlineData("sum(j, sin(x[j] - x[i]))", "GiB for one point")]
    [InlineData("sum(j, exp(-abs(i - j))*x[j])", "a matrix of 1000000000000 weights")]
    public void AModelTooLargeIsRefusedBeforeItAllocates(string rate, string message)
    {
        Ending ending = Run(
            $$"""
            stages: {s: {kind: simulate, model: {indices: {i: 1e6, j: 1e6}, initial: {"x[i]": 0},
              equations: "dx[i]/dt = {{rate}}"}, dt: 1, duration: 1} }
            """
        );
        Assert.Equal(2, ending.Code);
        Assert.Contains(message, ending.Messages);
    }

    [Fact]
    public void WorkersThatShareOneLargeNetworkChangeNoBit()
    {
        using var study = new Study(
            "stages: {s: {kind: simulate, model: theta-modules, set: {M: 3, N: 2777}, method: heun, dt: "
                + "0.04, resets: grid, duration: 40, final: [theta]} }"
        );
        study.Run("--jobs", "1").Succeeded();
        SortedDictionary<string, string> alone = study.Results;
        study.Run("--jobs", "3", "--force").Succeeded();
        Assert.True(study.Column("s.spike", "t").Length > 10_000);
        Assert.Equal(alone, study.Results);
    }

    /// <summary>
    /// The cycle r = 1 of dr/dt = k (1 - r) has the multiplier exp(-2 pi k) for a turn, for any offset.
    /// </summary>
    [Fact]
    public void TheSectionExponentOfALimitCycleIsItsLogMultiplier()
    {
        using Study study = Study.Of(
            """
            stages:
              s:
                kind: section-exponent
                model:
                  initial: {x: 1, y: 0}
                  equations: "dx/dt = g*x - y; dy/dt = g*y + x; g = 0.2*(1/sqrt(x^2 + y^2) - 1)"
                when: y > 0
                variable: x
                offset: delta
                sweep: {delta: [0.1, 1e-6]}
                dt: 0.01
                transient: 1
                duration: 100
            """
        );
        Near.Equal([-0.4 * Math.PI, -0.4 * Math.PI], study.Column("s", "lambda"), 1e-5);
        Assert.Equal([16, 16], study.Column("s", "returns"));
    }

    [Fact]
    public void APhasePlaneHasTheRatesOfItsModel()
    {
        using Study study = Study.Of(
            """
            stages:
              plane:
                kind: phase-plane
                model: {parameters: {k: 1}, initial: {x: 9, y: 9, z: 5},
                  equations: dx/dt = y + xi; dy/dt = z - k*x + t; dz/dt = 1}
                set: {k: 2}
                x: x
                y: y
                xrange: [0, 1]
                yrange: [-1, 1]
                grid: 2
            """
        );
        Assert.Equal("x,y,dx,dy|0,-1,-1,5|0,1,1,5|1,-1,-1,3|1,1,1,3", study.Csv("plane"));
    }

    private static Ending Run(string pipeline)
    {
        using var study = new Study(pipeline);
        return study.Run();
    }
}
