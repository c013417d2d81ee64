using Workflow.Numerics;

namespace Workflow.Tests.Stages;

public class ObservedTimeTests
{
    private const string Measures = """
          spikes: {kind: spikes, from: trace, variable: x, threshold: 0.5}
          firing: {kind: intervals, from: spikes}
          fano: {kind: fano, from: spikes, bin: 0.1}
          rate: {kind: population-rate, from: spikes, bin: 0.2}
          psth: {kind: psth, from: spikes, bin: 0.2}
          pairs: {kind: return-map, from: spikes, variable: t}
        """;

    [Theory]
    [InlineData("NaN", "1")]
    [InlineData("absent", "1")]
    [InlineData("there", "t <= 1 or t >= 3")]
    [InlineData("there", "abs(t - 2) >= 1")]
    public void AGapIsNeitherSilenceNorAnInterval(string middle, string where)
    {
        using var study = new Study(
            $"stages:\n  d: {{kind: load, file: a.csv}}\n  trace: {{kind: table, from: d, where: {where}}}\n{Measures}"
        );
        IEnumerable<int> kept = Enumerable.Range(0, 4001).Where(n => middle != "absent" || n is <= 1000 or >= 3000);
        WriteTrace(study, kept, 0, n => middle == "NaN" && n is > 1000 and < 3000 ? double.NaN : Sine(n));
        study.Run("--strict").Succeeded();

        Near.Equal([50], study.Column("firing", "rate"), 1e-9);
        Near.Equal([0], study.Column("firing", "cv"), 1e-9);
        Assert.Equal("fano,mean,counts|0,5,20", study.Csv("fano"));
        Assert.Equal(98, study.Column("pairs", "t").Length);
        foreach (string table in new[] { "rate", "psth" })
        {
            Near.Equal(Enumerable.Repeat(50.0, 10), [.. study.Column(table, "rate").Where(double.IsFinite)], 1e-9);
        }
    }

    [Theory]
    [InlineData("derive: {since: t - 2}, where: since > 0", 50)]
    [InlineData("where: 'mod(t, 1) < 0.2'", 50)]
    [InlineData("where: not 1 < t < 3", 50)]
    [InlineData("where: sin(t) > 0", double.NaN)]
    public void AFilterOnTheTimesOfSpikesNarrowsTheObservedTime(string filter, double rate)
    {
        using Study study = Study.Of(
            $$"""
            stages:
              s: {kind: simulate, model: {events: {e: {every: 0.02, start: 0.01} } }, dt: 0.001, duration: 4}
              some: {kind: table, from: s.e, {{filter}} }
              firing: {kind: intervals, from: some}
            """
        );
        Assert.Equal(rate, study.Column("firing", "rate")[0], 9);
    }

    [Fact]
    public void AFilterOnATimeThatAnEarlierStageDerivedLeavesNoRate()
    {
        using Study study = Study.Of(
            """
            stages:
              s: {kind: simulate, model: {events: {e: {every: 0.02} } }, dt: 0.001, duration: 4}
              derived: {kind: table, from: s.e, derive: {since: t - 2} }
              some: {kind: table, from: derived, where: since > 0}
              firing: {kind: intervals, from: some}
            """
        );
        Assert.Equal([double.NaN], study.Column("firing", "rate"));
    }

    [Fact]
    public void ABridgedGapIsStillAGap()
    {
        using var study = new Study(
            """
            stages:
              d: {kind: load, file: a.csv}
              even: {kind: resample, from: d, every: 0.001}
              spikes: {kind: spikes, from: even, variable: x, threshold: 0.5}
              firing: {kind: intervals, from: spikes}
              whole: {kind: spectrum, from: even, variable: x}
              early: {kind: table, from: even, where: t <= 1}
              part: {kind: spectrum, from: early, variable: x}
            """
        );
        WriteTrace(study, Enumerable.Range(0, 4001).Where(n => n is <= 1000 or >= 3000), 0, Sine);
        Assert.StartsWith("the series has 1 gap, first at t = 1,", Assert.Single(study.Run().Warnings()));
        Near.Equal([50], study.Column("firing", "rate"), 1e-9);
    }

    [Theory]
    [InlineData(0.1, 1)]
    [InlineData(0.3, 0)]
    public void AnIntervalOnTheEdgeOfP1IsOnOneSide(double interval, double share)
    {
        using Study study = Study.Of(
            $$"""
            stages:
              s: {kind: simulate, model: {events: {e: {every: {{Numbers.Format(interval)}} } } }, dt: 0.1, duration: 99}
              firing: {kind: intervals, from: s.e, period: 0.2}
            """
        );
        Assert.Equal([share], study.Column("firing", "p1"));
    }

    [Fact]
    public void EachUnitHasItsOwnGaps()
    {
        using Study study = Study.Of(
            """
            stages:
              s:
                kind: simulate
                model: {indices: {i: 2}, initial: {"y[i]": 0}, equations: "dy[i]/dt = 0"}
                record: {variables: {x: "if(i == 2 and 1 < t < 3, 0/0, sin(100*pi*t))"} }
                dt: 0.001
                duration: 4
              spikes: {kind: spikes, from: s, variable: x, threshold: 0.5}
              firing: {kind: intervals, from: spikes}
              rate: {kind: population-rate, from: spikes, bin: 0.5}
              distance: {kind: spike-distance, from: spikes}
            """
        );
        Assert.Equal([200, 100], study.Column("firing", "count"));
        Near.Equal([50, 50], study.Column("firing", "rate"), 1e-9);
        Near.Equal(Enumerable.Repeat(50.0, 8), study.Column("rate", "rate"), 1e-9);
        Assert.Equal("isi_distance,spike_synchrony|0,1", study.Csv("distance"));
    }

    [Fact]
    public void ASpikeOnTheLastEdgeCountsInEveryKind()
    {
        using Study study = Study.Of(
            """
            stages:
              s: {kind: simulate, model: {events: {e: {every: 0.1} } }, dt: 0.0125, transient: 0.2, duration: 0.4}
              firing: {kind: intervals, from: s.e}
              rate: {kind: population-rate, from: s.e, bin: 0.1}
              psth: {kind: psth, from: s.e, bin: 0.1}
              fano: {kind: fano, from: s.e, bin: 0.1}
            """
        );
        Assert.Equal([4], study.Column("firing", "count"));
        Assert.Equal([0, 10, 10, 20], study.Column("rate", "rate"));
        Assert.Equal([0, 1, 1, 2], study.Column("psth", "count"));
        Assert.Equal([1], study.Column("fano", "mean"));
    }

    [Theory]
    [InlineData("scale: {t: 1000}", "u: t")]
    [InlineData("keep: true", "t: t*1000")]
    public void RoundingPartsNoJoinedTimes(string load, string derive)
    {
        using var study = new Study(
            $$"""
            stages:
              d: {kind: load, file: a.csv, {{load}} }
              ms: {kind: table, from: d, derive: { {{derive}} } }
              run: {kind: simulate, model: {initial: {y: 0}, equations: dy/dt = 1}, dt: 1, duration: 3999}
              out: {kind: table, from: ms, join: run, aggregate: {rows: count()} }
            """
        );
        WriteTrace(study, Enumerable.Range(0, 4000), 0, Sine);
        study.Run().Succeeded();
        Assert.Equal([4000], study.Column("out", "rows"));
    }

    [Fact]
    public void AScaledTimeIsExact()
    {
        using Study study = Study.Loading("t,x\n1.001,1\n1.003,2\n", "scale: {t: 1000}");
        study.Run().Succeeded();
        Assert.Equal([1001, 1003], study.Column("d", "t"));
    }

    [Fact]
    public void UnixTimesAreEvenlySpaced()
    {
        using var study = new Study(
            """
            stages:
              d: {kind: load, file: a.csv}
              even: {kind: resample, from: d, every: 0.001}
              spectrum: {kind: spectrum, from: even, variable: x, segment: 1}
              peak: {kind: table, from: spectrum, argmax: power}
            """
        );
        WriteTrace(study, Enumerable.Range(0, 4000), 1_700_000_000, Sine);
        study.Run().Succeeded();
        Assert.Equal([50], study.Column("peak", "frequency"));
    }

    [Fact]
    public void AWindowHoldsTheSampleOnItsEdge()
    {
        using Study study = Study.Of(
            """
            stages:
              s: {kind: simulate, model: {initial: {x: 0}, equations: dx/dt = -1}, dt: 0.1, duration: 10}
              e: {kind: envelope, from: s, variable: x, window: 0.3}
            """
        );
        Near.Equal(Enumerable.Range(-3, 101).Select(n => -0.1 * Math.Max(0, n)), study.Column("e", "value"), 1e-9);
    }

    [Fact]
    public void ASineHasNoExponent()
    {
        using Study study = Study.Of(
            """
            stages:
              s: {kind: simulate, model: {initial: {x: 0}, equations: dx/dt = cos(2*pi*t)}, dt: 0.05, duration: 200}
              out: {kind: series-lyapunov, from: s, variable: x}
            """
        );
        Assert.Equal([double.NaN], study.Column("out", "lambda1"));
    }

    [Theory]
    [InlineData("t < 2 or t > 4", 1)]
    [InlineData("mod(round(100*t), 5) == 0", 0)]
    public void ALineDoesNotCrossRowsThatWereRemoved(string where, int breaks)
    {
        using Study study = Study.Of(
            $$"""
            stages:
              s: {kind: simulate, model: {initial: {x: 0}, equations: dx/dt = cos(t)}, dt: 0.01, duration: 6}
              whole: {kind: plot, from: s, x: t, y: x}
              part: {like: whole, where: "{{where}}"}
            """
        );
        int Pieces(string figure) => File.ReadAllText(study.ResultOf($"{figure}.svg")).Count(letter => letter == 'M');
        Assert.Equal(breaks, Pieces("part") - Pieces("whole"));
    }

    private static double Sine(int n) => Math.Sin(Math.Tau * (n % 20) / 20);

    private static void WriteTrace(Study study, IEnumerable<int> milliseconds, long origin, Func<int, double> value) =>
        File.WriteAllLines(
            study.PathOf("a.csv"),
            ["t,x", .. milliseconds.Select(n => $"{origin + n / 1000}.{n % 1000:000},{Numbers.Format(value(n))}")]
        );
}
