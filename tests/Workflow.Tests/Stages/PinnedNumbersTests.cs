using Workflow.Engine.Storage;
using Workflow.Stages;

namespace Workflow.Tests.Stages;

/// <summary>
/// Users' caches are trusted by the revision of each kind. If a hash here changes, the kind's numbers have: raise its
/// <c>Revision</c>, then pin the new pair. The hashes also show that every machine gives the same bits.
/// </summary>
public class PinnedNumbersTests
{
    /// <summary>Each kind has a stage of its own name.</summary>
    private const string Pipeline = """
        seed: 7
        stages:
          simulate:
            kind: simulate
            model:
              parameters: {I: 0}
              indices: {i: {size: 3, edge: wrap}, j: 3}
              initial: {"v[i]": rand(), "w[i]": 0}
              equations: |
                dv[i]/dt = I - v[i] + 0.3*sin(2*t) + tanh(v[i+1] - v[i])/9 + sum(j, exp(-w[j]))/30 + 0.1*xi
                dw[i]/dt = -w[i]/2
              events: {spike: {when: "v[i] >= 1", do: "v[i] = 0; w[i] += 1"} }
            sweep: {I: [1.1, 1.5]}
            dt: 0.02
            transient: 5
            duration: 200
            record: {every: 0.1}
          lyapunov: {kind: lyapunov, like: simulate, exponents: 2}
          spikes: {kind: spikes, from: simulate, variable: v, threshold: 0.7, dead_time: 0.5}
          intervals: {kind: intervals, from: spikes, period: pi}
          cycle-histogram: {kind: cycle-histogram, from: simulate.spike, period: pi, bins: 12}
          response: {kind: response, from: cycle-histogram}
          correlation-time: {kind: correlation-time, from: simulate, variable: w, max_lag: 20}
          table: {kind: table, from: intervals, join: response, group: I, aggregate: {m: mean(log(cv)), s: sd(rate), c: max(correlation)} }
          check: {kind: check, claims: [{says: It varies, from: table, expect: s > 0}]}
          plot: {kind: plot, from: cycle-histogram, x: phase, y: count, style: histogram}
        """;

    private const string Pins = """
        simulate 1 bba87deef991c105
        lyapunov 1 424ea6471f46a392
        spikes 1 08702a140f0572b0
        intervals 1 2110df0284d42b27
        cycle-histogram 1 49a37ed8fb7984b5
        response 1 c07769c111150cff
        correlation-time 1 052ec3f38e33462b
        table 1 68d2b95784989f02
        check 1 6bd1c95344d892cd
        plot 1 03a51cc5b2035a0b
        """;

    [Fact]
    public void NumbersChangeOnlyWithTheRevision()
    {
        using Study study = Study.Of(Pipeline);
        string Contents(string kind) => kind == "plot" ? File.ReadAllText(study.ResultOf("plot.svg")) : study.Csv(kind);
        string found = string.Join('\n', StageKinds.All.Select(kind => $"{kind.Name} {kind.Revision} {Digest.Of(Contents(kind.Name)).ToString()[..16]}"));
        Assert.True(Pins == found, $"The revisions and hashes are now:\n{found}");
    }
}
