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
          coherence: {kind: coherence, from: simulate.spike, bin: 0.5}
          cross-correlation: {kind: cross-correlation, from: simulate, variable: v, with: w, max_lag: 1}
          spectrum: {kind: spectrum, from: simulate, variable: v, segment: 30, window: hann}
          snr: {kind: snr, from: spectrum, frequency: 1/pi, background: 0.2}
          residence: {kind: residence, from: simulate, variable: v, threshold: 0.5, hysteresis: 0.1}
          histogram: {kind: histogram, from: residence, variable: duration, log: true, bins: 7}
          section: {kind: section, from: simulate, period: pi}
          return-map: {kind: return-map, from: section, variable: v}
          orbit-diagram: {kind: orbit-diagram, from: section, variable: w, tolerance: 0.05}
          phase-plane: {kind: phase-plane, model: izhikevich, x: v, y: u, xrange: [-80, 0], yrange: [-20, 0], grid: 4}
          equilibria: {kind: equilibria, model: izhikevich, set: {I: 0} }
          bifurcations: {kind: bifurcations, model: izhikevich, vary: {I: [3.79, 5]} }
          phase-response: {kind: phase-response, model: izhikevich, variable: v, phases: 5}
          section-exponent: {kind: section-exponent, model: izhikevich, when: v >= -50, variable: u, offset: 0.01,
            dt: 0.02, duration: 500}
          population-rate: {kind: population-rate, from: simulate.spike, bin: 7}
          mutual-information: {kind: mutual-information, from: simulate, variable: v, with: w, max_lag: 0.2,
            estimator: kraskov}
          peaks: {kind: peaks, from: simulate, variable: w, margin: 0.1}
          envelope: {kind: envelope, from: population-rate, variable: rate, window: 20}
          cycle: {kind: cycle, from: section, tolerance: 0.9}
          fit: {kind: fit, from: peaks, x: t, y: value, form: power}
          load: {kind: load, file: a.csv, scale: 1e-3}
          command: {kind: command, run: [cp, in.csv, out.csv], inputs: {in.csv: load},
            outputs: {out.csv: {columns: [t, v]} } }
          resample: {kind: resample, from: gapped, every: 0.7}
          gapped: {kind: table, from: simulate, where: v > 0.2, keep: false}
          psth: {kind: psth, from: simulate.spike, onsets: section, window: [-1, 2], bin: 0.5}
          spike-triggered-average: {kind: spike-triggered-average, from: simulate.spike, stimulus: simulate,
            variable: w, window: [-1, 1]}
          fano: {kind: fano, from: simulate.spike, bin: 9}
          bursts: {kind: bursts, from: simulate.spike, max_interval: 1.5}
          spike-distance: {kind: spike-distance, from: simulate.spike}
          series-lyapunov: {kind: series-lyapunov, from: simulate, variable: v, dimension: 3, horizon: 3, fit: [0, 1]}
          table: {kind: table, from: intervals, join: response, group: I,
            aggregate: {m: mean(log(cv)), s: sd(rate), c: max(correlation)} }
          check: {kind: check, claims: [{says: It varies, from: table, expect: s > 0}]}
          plot: {kind: plot, from: cycle-histogram, x: phase, y: count, style: histogram}
        """;

    private const string Pins = """
        simulate 2 bba87deef991c105
        lyapunov 2 424ea6471f46a392
        section-exponent 2 dc341052cdcca648
        phase-plane 1 678fd625874fdd15
        equilibria 1 e32932d054d37099
        bifurcations 1 2be9b625a8d2d648
        phase-response 1 9d74dcfd289c5f08
        load 2 4e36ca11d4c73ed4
        command 2 4e36ca11d4c73ed4
        resample 2 ee4cc33a1c8bb6d4
        spikes 2 08702a140f0572b0
        intervals 2 2110df0284d42b27
        cycle-histogram 1 49a37ed8fb7984b5
        response 1 c07769c111150cff
        coherence 2 bf2d893ddf5bf1d0
        population-rate 2 98dd6ccd72a1677b
        psth 2 9069ea2c11208fe5
        spike-triggered-average 1 b451f89bff35d0b7
        fano 2 da3d4a9adbcfab9a
        bursts 1 12d5161f5226456e
        spike-distance 1 a31f49e1704ab49a
        series-lyapunov 2 2f26bb9ce57e4547
        correlation-time 1 052ec3f38e33462b
        cross-correlation 1 9ed116b1dc6a987a
        mutual-information 1 139c51cf2ccc71c1
        spectrum 1 5cb13fccef87466e
        snr 1 525b2de7b9aee5d4
        residence 2 4b5b1a7c349b59e3
        peaks 2 b15e2acebbccae9e
        envelope 2 e7ab2f62ff8064ee
        histogram 1 4a7d999cd8a2c7b3
        section 2 9c0ab7ef0231cd46
        return-map 1 0af3f718ad49a86f
        orbit-diagram 1 c441d5d7e789599e
        cycle 1 3ede0d98a925a9e9
        fit 1 9186e3e9321758f3
        table 2 68d2b95784989f02
        check 1 6bd1c95344d892cd
        plot 3 03a51cc5b2035a0b
        """;

    [Fact]
    public void NumbersChangeOnlyWithTheRevision()
    {
        using var study = new Study(Pipeline);
        File.WriteAllText(study.PathOf("a.csv"), "Time;v\n0;1,5\n13,9;-2e-3\n");
        study.Run().Succeeded();
        string Contents(string kind) => kind == "plot" ? File.ReadAllText(study.ResultOf("plot.svg")) : study.Csv(kind);
        string found = string.Join(
            '\n',
            StageKinds.All.Select(kind =>
                $"{kind.Name} {kind.Revision} {Digest.Of(Contents(kind.Name)).ToString()[..16]}"
            )
        );
        Assert.True(Pins == found, $"The revisions and hashes are now:\n{found}");
    }
}
