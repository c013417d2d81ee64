namespace Workflow.Tests.Stages;

public class FreshNoiseTests
{
    private const string TwoModels = """
        stages:
          a: {kind: simulate, model: {initial: {x: 0}, equations: dx/dt = -x + xi}, dt: 0.01, duration: 500}
          b: {kind: simulate, model: {initial: {v: 0}, equations: dv/dt = -2*v + xi}, dt: 0.01, duration: 500}
          out: {kind: table, from: a, join: b, aggregate: {c: "corr(x, v)"} }
        """;

    [Fact]
    public void AContinuedRunDrawsFreshNoiseAndKeepsItsParameters()
    {
        using Study study = OneStage.Strictly(
            """
            stages:
              one:
                kind: simulate
                model:
                  indices: {i: 4000}
                  parameters: {"w[i]": randn()}
                  initial: {"x[i]": 0, "y[i]": 0}
                  equations: dx[i]/dt = xi
                  events: {e: {at: 0.5, for: i, do: "y[i] += randn()", table: false} }
                dt: 0.1
                duration: 1
                final: {x: x, y: y, drawn: w}
              two: {like: one, from: one.final}
              three: {like: one, from: two.final}
            """
        );
        Near.Equal(2, study.Column("two.final", "x").Variance(), 0.15);
        Near.Equal(3, study.Column("three.final", "x").Variance(), 0.22);
        Near.Equal(3, study.Column("three.final", "y").Variance(), 0.22);
        Assert.Equal(study.Column("one.final", "drawn"), study.Column("three.final", "drawn"));
    }

    [Fact]
    public void APointThatContinuesAQuietRunDrawsAsIfItWereAlone()
    {
        const string Pipeline = """
            stages:
              one:
                kind: simulate
                model: {parameters: {D: 1}, initial: {x: 0}, equations: dx/dt = D*xi}
                set: {D: early}
                sweep: {early: [0, 1]}
                dt: 0.1
                duration: 1
                final: true
              two: {like: one, from: one.final, set: {D: 1}, sweep: {} }
              alone: {like: one, set: {D: 1 + 0*early} }
            """;
        using Study study = OneStage.Strictly(Pipeline);
        double[] continued = study.Column("two.final", "x");
        double[] alone = study.Column("alone.final", "x");
        Assert.Equal(alone[0], continued[0]);
        Assert.True(Math.Abs(2 * alone[1] - continued[1]) > 1e-6);
    }

    [Fact]
    public void TwoModelsWithOneNoiseAreToldWhereTheyMeetAndASeedPartsThem()
    {
        using var study = new Study(TwoModels);
        Assert.StartsWith(
            "'a' and 'b' run different models with the same noise",
            Assert.Single(study.Run().Warnings())
        );
        study.Edit("b: {kind: simulate,", "b: {kind: simulate, seed: 7,").Run("--strict").Succeeded();
        Near.Equal([0], study.Column("out", "c"), 0.15);
    }

    [Fact]
    public void AStagesSeedIsThatOfThePipelineInItsPlace()
    {
        const string Model = "initial: {x: 0}, equations: dx/dt = xi";
        using Study study = OneStage.Strictly("seed: 7\n" + OneStage.Text(Model, "dt: 0.1, duration: 1"));
        Assert.Equal(study.Column("s.final", "x"), OneStage.Final(Model, "seed: 7, dt: 0.1, duration: 1", "x"));
    }

    [Fact]
    public void CuttingAStepKeepsItosReading()
    {
        const string Model = """indices: {i: 50}, initial: {"x[i]": 1}, equations: "dx[i]/dt = x[i]*xi" """;
        const string Settings = "method: euler, dt: 0.01, duration: 1";
        const string Cutting = ", initial: {n: 0}, events: {e: {every: 0.00137, do: n += 1} }";
        Near.Equal(OneStage.Final(Model, Settings, "x"), OneStage.Final(Model, Settings + Cutting, "x"), 1e-10);
    }

    [Theory]
    [InlineData("e: {when: v >= 1, do: v = 0; y += randn()}")]
    [InlineData("e: {when: v >= 1, do: v = 0}, kick: {rate: 3, do: y += randn()}")]
    public void ATwinDrawsWhatItsOrbitDraws(string events)
    {
        string model = $"initial: {{v: 0, y: 0}}, equations: dv/dt = 1; dy/dt = -y, events: {{{events}}}";
        const string Settings = "when: v >= 0.5, variable: y, offset: 1e-6, dt: 0.01, transient: 2, duration: 50";
        using Study study = OneStage.Run(model, Settings, "section-exponent");
        Near.Equal([-1], study.Column("s", "lambda"), 1e-4);
    }
}
