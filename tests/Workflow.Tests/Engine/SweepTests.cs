using Workflow.Engine.Sweeps;
using Workflow.Numerics;

namespace Workflow.Tests.Engine;

public class SweepTests
{
    [Fact]
    public void AValueInARangeIsTheValueTyped()
    {
        Assert.Equal(
            Enumerable.Range(0, 17).Select(n => Numbers.Parse($"-{31080 - 5 * n}e-4")),
            Ranges.Stepped(-3.108, -3.1, 0.0005)
        );
        Assert.Equal([0.3, 0.2, 0.1, 0], Ranges.Stepped(0.3, -0.05, -0.1));
        Assert.Equal([0.1, 0.3, 0.5, 0.7], Ranges.Even(0.1, 0.7, 4));
        Assert.Equal([1e-5, 1e-4, 1e-3, 1e-2], Ranges.Logarithmic(1e-5, 1e-2, 4));
        Assert.Equal(7, Ranges.Stepped(0, 1, 1.0 / 6).Count());
        Assert.Equal(10, Ranges.Stepped(0, 5, 5.0 / 9).Count());
    }

    [Theory]
    [InlineData("sweep: {a: [1, 2], b: [3, k]}", "a,b,t,x|1,3,1,13|1,5,1,15|2,3,1,23|2,5,1,25")]
    [InlineData("sweep: [{a: 1, b: 2}, {b: [4, 2], a: 1}]", "a,b,t,x|1,2,1,12|1,4,1,14")]
    [InlineData(
        "sweep: {a: [0, {from: 0, to: 1, step: 1}]}, trials: 2",
        "a,trial,t,x|0,1,1,0|0,2,1,0|1,1,1,10|1,2,1,10"
    )]
    [InlineData("sweep: {k: [1, 2]}, set: {a: k, b: 2*k}", "k,t,x|1,1,12|2,1,24")]
    [InlineData("sweep: {a: [1]}, set: {a: 7}", "a,t,x|1,1,10")]
    [InlineData("sweep: {a: [1]}, set: {a: 7*a}", "a,t,x|1,1,70")]
    [InlineData("sweep: {x0: [1, 2]}, initial: {x: x0}", "x0,t,x|1,1,1|2,1,2")]
    [InlineData("set: {a: &same 2, b: *same}", "t,x|1,22")]
    [InlineData("set: {b: k}", "t,x|1,5")]
    public void SweptNamesSetParametersOrFeedSettings(string settings, string table)
    {
        using Study study = Study.Of(
            $$"""
            params: {k: 5}
            stages:
              s: {kind: simulate, model: {parameters: {a: 0, b: 0}, initial: {x: 0}, equations: x(t+1) = x + 10*a + b},
                duration: 1, final: true, {{settings}} }
            """
        );
        Assert.Equal(table, study.Csv("s.final"));
    }

    [Fact]
    public void EachPointMayHaveItsOwnStepAndLength()
    {
        using Study study = Study.Of(
            """
            stages:
              s:
                kind: simulate
                model: {initial: {x: 0}, equations: dx/dt = 1}
                sweep: {step: [0.5, 0.25]}
                method: euler
                dt: step
                transient: step
                duration: 1 - step
                record: {every: step}
            """
        );
        Assert.Equal(
            "step,t,x|0.5,0.5,0.5|0.5,1,1|0.25,0.25,0.25|0.25,0.5,0.5|0.25,0.75,0.75|0.25,1,1",
            study.Csv("s")
        );
    }

    [Fact]
    public void LikeTakesTheSettingsThatApplyAndMergesSet()
    {
        using Study study = Study.Of(
            """
            stages:
              a: {kind: simulate, model: {parameters: {r: 0, q: 0}, initial: {x: 1}, equations: x(t+1) = r*q*x},
                set: {r: 2, q: 3}, duration: 2, record: {every: 2} }
              b: {like: a, set: {q: 5} }
              c: {kind: lyapunov, like: b, transient: 3}
            """
        );
        Assert.Equal("t,x|0,1|2,100", study.Csv("b"));
        Near.Equal([Math.Log(10)], study.Column("c", "lambda1"), 1e-14);
    }
}
